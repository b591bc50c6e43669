import { connect } from "nats";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { createServiceClient, OptimizeResponse, SERVICES } from "#api";
import { testBusContract } from "../bus/bus-contract.fixture.js";
import { confirmWanted } from "../bus/call-scope.js";
import { leaseLeadership } from "../leadership.js";
import { SILENT_LOG } from "../log.js";
import { createProbe, PROBE } from "../probe.fixture.js";
import { defineService } from "../service.js";
import { bytes, testStoreContract } from "../store/store-contract.fixture.js";
import { linkToNats } from "./link.js";
import { startNats, startNatsCluster } from "./server.fixture.js";

let url: string;
let suites = 0;
beforeAll(async () => {
  ({ url } = await startNats());
}, 300_000);

async function link(prefix = `s${++suites}`) {
  const opened = await linkToNats({ url, prefix }, SILENT_LOG);
  onTestFinished(() => opened.close());
  return { ...opened, prefix };
}

async function inspect(look) {
  const connection = await connect({ servers: url });
  return look(await connection.jetstreamManager(), connection).finally(() => connection.close());
}

describe("the bus", () => testBusContract(async () => (await link()).bus));

describe("the store", () => testStoreContract(async () => (await link()).openStore()));

test("on a cluster too, just one of the writers that expect a version wins", async () => {
  const { nodes, url } = await startNatsCluster();
  const linked = await linkToNats({ url, prefix: "race" }, SILENT_LOG);
  onTestFinished(() => linked.close().then(() => Promise.all(nodes.map((node) => node.kill()))));
  const store = await linked.openStore();
  let version: string | undefined;
  for (let round = 0; round < 100; round++) {
    const results = await Promise.all([..."abcd"].map((value) => store.compareAndSet("a/b", version, bytes(value))));
    expect(results.filter(Boolean)).toHaveLength(1);
    version = results.find(Boolean);
    expect(await store.get("a/b")).toEqual({ version, value: bytes("abcd"[results.indexOf(version)]) });
    if (round % 10 > 0) continue;
    await store.delete("a/b");
    version = undefined;
  }
});

test("replicas share a service's calls", async () => {
  const caller = await link();
  for (const revision of [0, 1]) {
    await (await link(caller.prefix)).bus.serve(defineService(PROBE, { hold: async () => ({ name: "", revision }) }));
  }
  await expect.poll(() => caller.bus.replicaCount(PROBE.fullName)).toBe(2);
  const client = createServiceClient(PROBE, caller.bus);
  const answers = await Promise.all(Array.from({ length: 60 }, () => client.hold({})));
  expect(new Set(answers.map(({ revision }) => revision))).toEqual(new Set([0, 1]));
});

test("a write is not confirmed for a caller whose cancellation was lost, two processes up", async () => {
  const [front, middle, back] = [await link("chain"), await link("chain"), await link("chain")];
  const calls = [];
  const hold = (_, call) => new Promise(() => calls.push(call));
  await back.bus.serve({ ...defineService(PROBE, { hold }), shards: ["2"] });
  const forward = (request, { signal }) => createServiceClient(PROBE, middle.bus, "2").hold(request, { signal });
  await middle.bus.serve({ ...defineService(PROBE, { hold: forward }), shards: ["1"] });
  const givenUp = new AbortController();
  const answer = createServiceClient(PROBE, front.bus, "1").hold({}, { signal: givenUp.signal });
  await vi.waitUntil(() => calls.length === 1, 30_000);
  await confirmWanted(calls[0]);

  vi.spyOn(front.bus.wire, "send").mockImplementationOnce(() => {});
  givenUp.abort();
  await expect(answer).rejects.toMatchObject({ code: "CANCELLED" });
  expect(calls[0].signal.aborted).toBe(false);
  await expect(confirmWanted(calls[0])).rejects.toMatchObject({ code: "CANCELLED" });
});

test("large messages and values leave nothing behind", async () => {
  const { bus, openStore, prefix } = await link();
  await bus.serve(createProbe().service);
  await createServiceClient(PROBE, bus).echo({ name: "x".repeat(3 * 2 ** 20) });
  const store = await openStore();
  const version = await store.compareAndSet("a/b", undefined, new Uint8Array(3 * 2 ** 20));
  await store.compareAndSet("a/b", version, new Uint8Array(2 * 2 ** 20));
  await store.delete("a/b");
  const left = (manager) =>
    Promise.all(
      [`${prefix}-large-requests`, `${prefix}-large-values`, `${prefix}-records`].map(
        async (name) => (await manager.streams.info(name)).state.messages,
      ),
    );
  await expect.poll(() => inspect(left), { timeout: 20_000 }).toEqual([0, 0, 0]);
});

test("a store of a newer format is refused", async () => {
  const { openStore, prefix } = await link();
  await (await openStore()).close();
  await inspect((_, connection) => connection.jetstream().publish(`$KV.${prefix}-store.format`, bytes("3")));
  await expect(openStore()).rejects.toMatchObject({
    code: "FAILED_PRECONDITION",
    message: expect.stringContaining("newer srte"),
  });
});

test("stray messages on its subjects do no harm", async () => {
  const { bus, prefix } = await link();
  await bus.serve(createProbe().service);
  await inspect(async (_, connection) => {
    for (const subject of ["call.test.Probe.any", "peer.all.0"])
      connection.publish(`${prefix}.${subject}`, Uint8Array.of(10, 200, 1));
    await connection.flush();
  });
  expect(await createServiceClient(PROBE, bus).echo({ name: "alive" })).toMatchObject({ name: "alive" });
});

describe("jobs", () => {
  async function worker(prefix, started) {
    const replica = await link(prefix);
    const optimize = ({ seed }) =>
      new Promise((resolve) =>
        started.push({ replica, seed, finish: () => resolve(OptimizeResponse.fromPartial({ iterations: seed })) }),
      );
    await replica.bus.serve({ ...defineService(SERVICES.optimizer, { optimize }), jobSlots: 1 });
    return replica;
  }

  test("go to a replica that has room, and to another when the first one stops", async () => {
    const caller = await link();
    const started = [];
    const client = createServiceClient(SERVICES.optimizer, caller.bus);
    await expect(client.optimize({})).rejects.toMatchObject({ code: "UNAVAILABLE" });
    await Promise.all([worker(caller.prefix, started), worker(caller.prefix, started)]);
    const answers = Promise.all([1, 2].map((seed) => client.optimize({ seed })));
    await vi.waitUntil(() => started.length === 2, 30_000);
    expect(started[0].replica).not.toBe(started[1].replica);
    await started[0].replica.close();
    started[1].finish();
    await vi.waitUntil(() => started.length === 3, 30_000);
    expect(started[2].seed).toBe(started[0].seed);
    started[2].finish();
    expect((await answers).map(({ iterations }) => iterations)).toEqual([1, 2]);
    await expect.poll(async () => (await caller.bus.jobCounts()).size, { timeout: 20_000 }).toBe(0);
  });

  test("outlive any number of replicas that stop in good order", async () => {
    const caller = await link();
    const started = [];
    let replica = await worker(caller.prefix, started);
    const answer = createServiceClient(SERVICES.optimizer, caller.bus).optimize({ seed: 7 });
    for (let stops = 1; stops <= 5; stops++) {
      await vi.waitUntil(() => started.length === stops, 30_000);
      const next = await worker(caller.prefix, started);
      await replica.close();
      replica = next;
    }
    await vi.waitUntil(() => started.length === 6, 30_000);
    started[5].finish();
    expect((await answer).iterations).toBe(7);
  });

  test("are refused once the queue is full, and leave it when they are cancelled", async () => {
    const caller = await link();
    await worker(caller.prefix, []);
    const client = createServiceClient(SERVICES.optimizer, caller.bus);
    const controllers = Array.from({ length: 513 }, () => new AbortController());
    const outcomes = controllers.map(({ signal }) => client.optimize({}, { signal }).catch(({ code }) => code));
    expect(await Promise.race(outcomes)).toBe("RESOURCE_EXHAUSTED");
    for (const controller of controllers) controller.abort();
    await expect.poll(async () => (await caller.bus.jobCounts()).size, { timeout: 30_000 }).toBe(0);
  });
});

test("one replica leads at a time, and another takes over from one that is cut off", async () => {
  const first = await link();
  const stores = [await first.openStore(), await (await link(first.prefix)).openStore()];
  const leading = new Set();
  const terms = [];
  const stop = new AbortController();
  const runs = stores.map((store, replica) =>
    leaseLeadership(store, 200)("leaseName", stop.signal, async (signal) => {
      terms.push({ replica, rivals: leading.size });
      leading.add(replica);
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
      leading.delete(replica);
    }),
  );
  await vi.waitUntil(() => terms.length === 1, 30_000);
  await stores[terms[0].replica].close();
  await vi.waitUntil(() => terms.length === 2, 30_000);
  expect(terms[1]).toEqual({ replica: 1 - terms[0].replica, rivals: 0 });
  stop.abort();
  await Promise.all(runs);
});
