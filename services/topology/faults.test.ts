import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createClient, createServiceClient, TableServiceDefinition } from "#api";
import { SrteError } from "#network";
import { EmbeddedBus, MemoryStore, openDiskStore, SILENT_LOG, STORE_FULL } from "#runtime";
import { collect } from "../../packages/runtime/probe.fixture.js";
import { scratchDirectory } from "../../packages/runtime/scratch.fixture.js";
import { copyNetwork } from "./copy-network.fixture.js";
import { createTopologyServices } from "./index.js";
import { recordKey } from "./network-record.js";

async function start(store = new MemoryStore(), keep = 100) {
  const bus = new EmbeddedBus();
  const services = createTopologyServices({ bus, store, log: SILENT_LOG, keep });
  for (const service of services) await bus.serve(service);
  const close = () => bus.close().then(services[0].close);
  onTestFinished(close);
  const tables = createServiceClient(TableServiceDefinition, bus);
  return { ...createClient(bus, close), tables, store, problems: bus.status.problems };
}

const name = "n";
const parallel = (count = 2) => ({
  nodes: [{ name: "a" }, { name: "b" }],
  links: Array.from({ length: count }, (_, at) => ({ name: `l${at}`, from: "a", to: "b", cost: 1 })),
});
const demands = (count, bandwidthMbps = 1) =>
  Array.from({ length: count }, (_, at) => ({ name: `d${at}`, from: "a", to: "b", bandwidthMbps }));
const first = (stream) => stream[Symbol.asyncIterator]().next();

test("more demand writes at once than there are threads all end, after a small update too", async () => {
  const { topology } = await start();
  await topology.putNetwork({ name, topology: parallel() });
  await topology.updateNetwork({ name, changes: [{ name: "l0", down: true }] });
  const sets = [..."abcdef"].map((set) => ({ network: name, name: set }));
  await Promise.all(sets.map((set) => topology.putDemandSet({ ...set, demands: demands(1) })));
  const updates = await Promise.all(sets.map((set) => topology.updateDemandSet({ ...set, putDemands: demands(2) })));
  expect(updates.map(({ revision }) => revision)).toEqual([2, 2, 2, 2, 2, 2]);
});

describe("a write that was given up", () => {
  const summary = { network: { name, revision: 1 }, demandSet: { revision: 1 } };
  test.each([
    ["topology", "putNetwork", { name, topology: parallel(3) }],
    ["topology", "updateNetwork", { name, changes: [{ name: "l0", down: true }] }],
    ["topology", "deleteNetwork", { name }],
    ["topology", "putDemandSet", { network: name, demands: demands(2) }],
    ["topology", "updateDemandSet", { network: name, putDemands: demands(2) }],
    ["topology", "deleteDemandSet", { network: name }],
    ["plans", "putPlan", { plan: { summary } }],
    ["plans", "approvePlan", { network: name, id: 1 }],
    ["plans", "setReaction", { network: name, reaction: { threshold: 1 } }],
  ])("never commits after a later one: %s.%s", async (service, method, request) => {
    const frozen = await start();
    const { store } = frozen;
    const other = await start(store);
    await frozen.topology.putNetwork({ name, topology: parallel() });
    await frozen.topology.putDemandSet({ network: name, demands: demands(1) });
    await frozen.plans.putPlan({ plan: { summary } });
    const contents = await store.list("contents");

    // The replica stops at the last moment, with its write on the way to the store.
    const givenUp = new AbortController();
    let later: unknown;
    let outcome: unknown;
    for (const write of ["append", "compareAndSet"]) {
      const original = store[write].bind(store);
      vi.spyOn(store, write).mockImplementation(async (key, ...rest) => {
        if (key !== recordKey(name) || givenUp.signal.aborted) return original(key, ...rest);
        givenUp.abort();
        await other.plans.setReaction({ network: name });
        later = await store.readJournal(key);
        outcome = original(key, ...rest);
        return outcome;
      });
    }
    await expect(frozen[service][method](request, { signal: givenUp.signal })).rejects.toThrow("cancelled");
    await vi.waitUntil(() => outcome !== undefined);
    // A refusal takes its turn behind whatever the replica still does with the network.
    await expect(frozen.plans.rejectPlan({ network: name, id: 9 })).rejects.toThrow("no plan 9");
    expect(await store.readJournal(recordKey(name))).toEqual(later);
    await expect.poll(() => store.list("contents")).toEqual(contents);
  });
});

describe("a full store", () => {
  class SmallStore extends MemoryStore {
    sizes = new Map();
    limit = 150_000;
    get used() {
      return [...this.sizes.values()].reduce((sum, size) => sum + size, 0);
    }
    async sized(key, size, extra, write) {
      if (this.used + extra > this.limit) throw new SrteError("RESOURCE_EXHAUSTED", "no room");
      const version = await write();
      if (version) this.sizes.set(key, size);
      return version;
    }
    compareAndSet(key, expected, value) {
      return this.sized(key, value.length, value.length, () => super.compareAndSet(key, expected, value));
    }
    append(key, expected, entry) {
      const size = this.sizes.get(key) + entry.length;
      return this.sized(key, size, entry.length, () => super.append(key, expected, entry));
    }
    delete(key) {
      this.sizes.delete(key);
      return super.delete(key);
    }
  }

  async function startFull() {
    const suite = await start(new SmallStore());
    for (const each of ["big", "small"]) await suite.topology.putNetwork({ name: each, topology: parallel() });
    await suite.topology.putDemandSet({ network: "big", demands: demands(2_000) });
    suite.store.limit = suite.store.used;
    return suite;
  }

  test("refuses writes, changes nothing, says so, and is freed by a deletion", async () => {
    const { topology, store, problems } = await startFull();
    const update = { name: "small", changes: [{ name: "l0", cost: 2 }] };
    await expect(topology.updateNetwork(update)).rejects.toMatchObject({ code: "RESOURCE_EXHAUSTED" });
    const contents = await store.list("contents");
    // Room for the content, but not for the index.
    store.limit += 60;
    await expect(topology.putDemandSet({ network: "small", demands: demands(1) })).rejects.toThrow("no room");
    expect(await store.list("contents")).toEqual(contents);
    expect(problems.has("service", STORE_FULL)).toBe(true);
    expect(await collect(topology.exportNetwork({ name: "big" }))).toHaveLength(3);

    await topology.deleteDemandSet({ network: "big" });
    expect((await topology.updateNetwork(update)).revision).toBe(2);
    await expect.poll(() => problems.of("service"), { timeout: 20_000 }).toEqual([]);
    expect(await store.list("reserved")).toHaveLength(3);
  });

  test("is freed though no room was held back", async () => {
    const { topology, store } = await startFull();
    for (const key of await store.list("reserved")) await store.delete(key);
    store.limit = store.used;
    await topology.deleteNetwork({ name: "big" });
    expect((await topology.listNetworks({})).networks).toMatchObject([{ name: "small" }]);
  });

  test("lets the rows that keep a network from being deleted go", async () => {
    const { topology, tables, store } = await start(new SmallStore());
    await topology.putNetwork({ name, topology: parallel() });
    const known = async () => (await tables.readTable({ known: { network: name, table: "policies" } })).head;
    await tables.writeTable({ known: await known(), rows: [{ key: "p", value: Uint8Array.of(1) }], pinsNetwork: true });
    store.limit = store.used;
    await tables.writeTable({ known: await known(), rows: [{ key: "p" }] });
    await topology.deleteNetwork({ name });
    expect((await topology.listNetworks({})).networks).toEqual([]);
  });

  test("is freed by force when there is no room to delete its rows one by one", async () => {
    const { topology, tables, store } = await start(new SmallStore());
    await topology.putNetwork({ name, topology: parallel() });
    const write = async (rows) => {
      const { head } = await tables.readTable({ known: { network: name, table: "policies" } });
      await tables.writeTable({ known: head, rows, pinsNetwork: true });
    };
    const keys = Array.from({ length: 1_000 }, (_, at) => `policy-${at}`);
    await write(keys.map((key) => ({ key, value: Uint8Array.of(1) })));
    store.limit = store.used;
    const deleteEach = async () => {
      for (const key of keys) await write([{ key }]);
    };
    await expect(deleteEach()).rejects.toMatchObject({ code: "RESOURCE_EXHAUSTED" });
    await expect(topology.deleteNetwork({ name })).rejects.toThrow("or force the deletion");
    await topology.deleteNetwork({ name, force: true });
    expect((await topology.putNetwork({ name, topology: parallel() })).revision).toBe(2);
  });
});

describe("an import that brings back the numbers of a deleted network", () => {
  const planOn = (revision, basePlan) => ({
    summary: { network: { name, revision }, demandSet: { revision }, basePlan },
  });

  /** Both networks have used numbers 1 and 2 for everything. */
  async function replaced() {
    const [here, elsewhere] = [await start(), await start()];
    for (const { topology, plans, tables } of [here, elsewhere]) {
      await topology.putNetwork({ name, topology: parallel() });
      await topology.putDemandSet({ network: name, demands: demands(1) });
      await topology.updateNetwork({ name, changes: [{ name: "l0", cost: 2 }] });
      await topology.updateDemandSet({ network: name, changes: [{ name: "d0", bandwidthMbps: 2 }] });
      for (const key of ["a", "b"]) {
        await plans.putPlan({ plan: planOn(2, 0) });
        const { head } = await tables.readTable({ known: { network: name, table: "t" } });
        await tables.writeTable({ known: head, rows: [{ key, value: Uint8Array.of(1) }] });
      }
    }
    const { incarnation } = await here.plans.getPlan({ network: name });
    await here.topology.deleteNetwork({ name });
    await copyNetwork(name, elsewhere.topology, here.topology);
    return { ...here, incarnation };
  }

  test("takes no plan that was computed for the other", async () => {
    const { plans, incarnation } = await replaced();
    await expect(plans.putPlan({ plan: planOn(2, 0), incarnation })).rejects.toMatchObject({ code: "ABORTED" });
    const present = await plans.getPlan({ network: name });
    expect((await plans.putPlan({ plan: planOn(2, 0), incarnation: present.incarnation })).summary.id).toBe(3);
  });

  test("gives a reader that resumes the whole state, and changes again from new numbers on", async () => {
    const { topology, plans, tables } = await replaced();
    expect((await first(topology.watchNetwork({ name, afterRevision: 1 }))).value.replaced).toBe(true);
    expect((await first(topology.watchDemandSet({ network: name, afterRevision: 1 }))).value.replaced).toBe(true);
    expect((await topology.getDemandSet({ network: name, knownRevision: 1 })).partial).toBe(false);
    expect((await first(plans.watchPlans({ network: name, afterSequence: 1 }))).value.plan.summary.id).toBe(1);
    expect((await tables.readTable({ known: { network: name, table: "t", sequence: 1 } })).whole).toBe(true);
    for (const cost of [3, 4]) await topology.updateNetwork({ name, changes: [{ name: "l0", cost }] });
    expect((await first(topology.watchNetwork({ name, afterRevision: 3 }))).value.replaced).toBe(false);
  });
});

test("an export leaves out an earlier revision whose content is lost, but never the newest", async () => {
  const store = new MemoryStore();
  const writer = (await start(store)).topology;
  await writer.putNetwork({ name, topology: parallel() });
  await writer.updateNetwork({ name, changes: [{ name: "l0", cost: 9 }] });
  for (const key of await store.list("contents")) await store.delete(key);
  const damaged = await start(store);
  await expect(collect(damaged.topology.exportNetwork({ name }))).rejects.toMatchObject({ code: "DATA_LOSS" });

  await damaged.topology.putNetwork({ name, topology: parallel(3) });
  const restored = await start();
  await copyNetwork(name, damaged.topology, restored.topology);
  expect(await restored.topology.getNetwork({ name })).toMatchObject({ revision: 3, topology: parallel(3) });
  await expect(restored.topology.getNetwork({ name, revision: 2 })).rejects.toThrow("its oldest is 3");
});

test("an export is whole though another replica prunes meanwhile, and what it kept goes afterwards", async () => {
  const { topology, store } = await start(undefined, 3);
  const writer = (await start(store, 3)).topology;
  await writer.putNetwork({ name, topology: parallel() });
  const put = (rate) => writer.putDemandSet({ network: name, demands: demands(1, rate) });
  for (const rate of [1, 2, 3]) await put(rate);
  const keys = {};
  let index: Uint8Array | undefined;
  for await (const { key, data } of topology.exportNetwork({ name })) {
    for (const rate of [7, 8, 9]) await put(rate);
    if (key) keys[key] = data;
    else index = data;
  }
  await expect.poll(() => store.list("contents"), { timeout: 20_000 }).toHaveLength(4);

  const restored = (await start()).topology;
  for (const [key, data] of Object.entries(keys)) keys[key] = (await restored.importContent({ data })).key;
  await restored.importNetwork({ index, keys });
  expect((await restored.getDemandSet({ network: name, revision: 1 })).demands).toMatchObject(demands(1, 1));
});

test("a damaged index is reported, harms no other network, and can be deleted", async () => {
  const directory = scratchDirectory();
  const before = await start(await openDiskStore(directory));
  for (const network of ["lab", "live"]) {
    await before.topology.putNetwork({ name: network, topology: parallel() });
    await before.plans.setReaction({ network, reaction: { threshold: 1 } });
  }
  const exported = await collect(before.topology.exportNetwork({ name: "lab" }));
  await before.close().then(() => before.store.close());
  const path = join(directory, "records", recordKey("lab"));
  writeFileSync(
    path,
    readFileSync(path).map((byte, at, { length }) => (at === length - 3 ? byte ^ 1 : byte)),
  );

  const { topology, plans, tables, store, problems } = await start(await openDiskStore(directory));
  onTestFinished(() => store.close());
  expect(await topology.listNetworks({})).toMatchObject({
    networks: [{ name: "live" }],
    unreadable: [expect.stringContaining(`${recordKey("lab")} in the data directory is damaged`)],
  });
  expect((await first(plans.watchReactions({}))).value.situations).toMatchObject([{ network: { name: "live" } }]);
  expect((await first(topology.watchAreas({}))).value.networks).toEqual([]);
  expect((await first(tables.watchTable({ table: "t" }))).value.heads).toEqual([]);
  expect([problems.of("damage").length, problems.of("service")]).toEqual([1, []]);
  await expect(topology.putNetwork({ name: "lab", topology: parallel() })).rejects.toMatchObject({ code: "DATA_LOSS" });

  await topology.deleteNetwork({ name: "lab" });
  const keys = { [exported[0].key]: (await topology.importContent(exported[0])).key };
  await topology.importNetwork({ index: exported[1].data, keys });
  expect(await topology.listNetworks({})).toMatchObject({ networks: [{}, {}], unreadable: [] });
  expect(problems.of("damage")).toEqual([]);
});

describe("small updates", () => {
  /** The reads of records, and the bytes written to them, for each update. */
  async function costOfUpdates({ keep, plans: planCount, others }) {
    const { topology, plans, tables, store } = await start(undefined, keep);
    for (let at = 0; at < others; at++) {
      await topology.putNetwork({ name: `other${at}`, topology: parallel() });
      if (at % 2) await topology.deleteNetwork({ name: `other${at}` });
    }
    await topology.putNetwork({ name, topology: parallel(1_000) });
    for (let at = 0; at < planCount; at++)
      await plans.putPlan({ plan: { summary: { network: { name, revision: 1 } } } });
    for (const watch of [plans.watchReactions({}), topology.watchAreas({}), tables.watchTable({ table: "t" })])
      collect(watch).catch(() => {});
    const update = (at) => topology.updateNetwork({ name, changes: [{ name: `l${at % 1_000}`, cost: 2 + at }] });
    for (let at = 0; at < keep; at++) await update(at);
    const [reads, ...writes] = ["readJournal", "append", "compareAndSet"].map((method) => vi.spyOn(store, method));
    const count = 1_500;
    for (let at = 0; at < count; at++) await update(at);
    const bytes = writes.flatMap(({ mock }) => mock.calls).reduce((sum, [, , value]) => sum + value.length, 0);
    return { reads: reads.mock.calls.length / count, bytes: bytes / count };
  }

  test("cost the same whatever the kept revisions, plans and other networks", async () => {
    const bare = await costOfUpdates({ keep: 2, plans: 0, others: 0 });
    const busy = await costOfUpdates({ keep: 1_000, plans: 200, others: 40 });
    expect([bare.reads, busy.reads]).toEqual([0, 0]);
    expect(busy.bytes).toBeLessThan(1.5 * bare.bytes);
  });

  test("are all there for a replica that starts later, and for one that follows", async () => {
    const { topology, store } = await start(undefined, 5);
    const follower = (await start(store, 5)).topology;
    await topology.putNetwork({ name, topology: parallel() });
    await topology.putDemandSet({ network: name, demands: demands(300) });
    const rates = new Array(300).fill(1);
    for (let step = 0; step < 400; step++) {
      const changed = Array.from({ length: 1 + (step % 9) }, (_, at) => (7 * step + 31 * at) % 300);
      for (const at of changed) rates[at] = step;
      const changes = changed.map((at) => ({ name: `d${at}`, bandwidthMbps: step }));
      await (step % 50 < 3 ? follower : topology).updateDemandSet({ network: name, changes });
    }
    for (const replica of [topology, follower, (await start(store, 5)).topology]) {
      const stored = await replica.getDemandSet({ network: name });
      expect(stored.demands.map(({ bandwidthMbps }) => bandwidthMbps)).toEqual(rates);
      expect((await replica.listDemandSets({ network: name })).demandSets).toMatchObject([
        { revision: 401, totalBandwidthMbps: rates.reduce((sum, rate) => sum + rate) },
      ]);
    }
  });
});
