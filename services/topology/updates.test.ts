import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { createServiceClient, SERVICES } from "#api";
import { EmbeddedBus, MemoryStore, SILENT_LOG } from "#runtime";
import { collect } from "../../packages/runtime/probe.fixture.js";
import { createTopologyServices } from "./index.js";

async function start({ store = new MemoryStore(), keep = 100 } = {}) {
  const bus = new EmbeddedBus();
  const [service] = createTopologyServices({ bus, store, log: SILENT_LOG, keep });
  await bus.serve(service);
  onTestFinished(() => bus.close().then(service.close));
  return { store, client: createServiceClient(SERVICES.topology, bus) };
}

const name = "n";
const link = (label, cost = 1) => ({ name: label, from: "a", to: "b", cost });
const parallel = (count) => ({
  nodes: [{ name: "a" }, { name: "b" }],
  links: Array.from({ length: count }, (_, at) => link(`l${at}`)),
});
const demand = (label, bandwidthMbps) => ({ name: label, from: "a", to: "b", bandwidthMbps });
const stateOf = (links) => links.map(({ name, cost, down = false }) => ({ name, cost, down }));

test("every kept revision equals a plain replay of the updates, and no content outlives its revisions", async () => {
  const { client, store } = await start({ keep: 4 });
  const change = fc.record(
    { name: fc.constantFrom("l0", "l1", "l2"), cost: fc.integer({ min: 1, max: 9 }), down: fc.boolean() },
    { requiredKeys: ["name"] },
  );
  const update = fc.record({ changes: fc.array(change, { maxLength: 3 }), adds: fc.nat(5).map((draw) => draw === 0) });
  let run = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(update, { maxLength: 14, size: "max" }), async (updates) => {
      const name = `n${run++}`;
      await client.putNetwork({ name, topology: parallel(3) });
      const states = [stateOf(parallel(3).links)];
      for (const { changes, adds } of updates) {
        const putLinks = adds ? [link(`x${states.length}`)] : [];
        const links = [...states.at(-1), ...stateOf(putLinks)];
        states.push(
          links.map((each) => Object.assign({}, each, ...changes.filter((other) => other.name === each.name))),
        );
        expect((await client.updateNetwork({ name, changes, putLinks })).revision).toBe(states.length);
      }
      for (const [at, state] of states.entries()) {
        const read = await client.getNetwork({ name, revision: at + 1 }).catch(({ code }) => code);
        expect(read.topology ? stateOf(read.topology.links) : read).toEqual(
          at < states.length - 4 ? "NOT_FOUND" : state,
        );
      }
      expect((await store.list("contents")).length).toBeLessThanOrEqual(
        1 + updates.slice(-3).filter(({ adds }) => adds).length,
      );
      await client.deleteNetwork({ name });
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("many small changes, and large ones, are folded into new content", async () => {
  const { client, store } = await start({ keep: 2 });
  const { links } = parallel(9000);
  await client.putNetwork({ name, topology: parallel(9000) });
  const [first] = await store.list("contents");
  for (let at = 0; at < 5000; at += 250)
    await client.updateNetwork({
      name,
      changes: links.slice(at, at + 250).map((each) => ({ name: each.name, cost: 2 })),
    });
  expect(await store.list("contents")).not.toContain(first);
  await client.updateNetwork({ name, changes: links.map((each) => ({ name: each.name, delayUs: 7 })) });
  const stored = (await client.getNetwork({ name })).topology.links;
  expect(stored.filter(({ cost, delayUs }) => cost === 2 && delayUs === 7)).toHaveLength(5000);
});

test.each([
  [
    {
      changes: [
        { name: "l0", cost: 5 },
        { name: "l11", down: true },
      ],
    },
    'changes[1].name: unknown link "l11"; did you mean "l1"?',
  ],
  [{ changes: [{ name: "l0", cost: 0 }] }, "changes[0].cost: must be a whole number from 1"],
  [{ changes: [{ name: "l0", capacityMbps: NaN }] }, "changes[0].capacityMbps: must be"],
  [{ removeNodes: ["b"] }, 'after this update, link "l0": to: unknown node "b"'],
  [{ removeLinks: ["nope"] }, 'removeLinks[0]: unknown link "nope"'],
  [{ expectedRevision: 2, changes: [{ name: "l0", cost: 5 }] }, 'the network "n" is at revision 1, not 2'],
])("%j is refused and changes nothing", async (request, message) => {
  const { client } = await start();
  await client.putNetwork({ name, topology: parallel(2) });
  await expect(client.updateNetwork({ name, ...request })).rejects.toThrow(message);
  expect(await client.getNetwork({ name })).toMatchObject({ revision: 1, topology: parallel(2) });
});

test("two replicas lose no update, and of writers that expect one revision just one wins", async () => {
  const first = await start();
  const clients = [first.client, (await start({ store: first.store })).client];
  await clients[0].putNetwork({ name, topology: parallel(40) });
  await Promise.all(
    parallel(40).links.map((each, at) =>
      clients[at % 2].updateNetwork({
        name,
        ...(at % 5 ? { changes: [{ name: each.name, cost: 2 }] } : { putLinks: [link(each.name, 2)] }),
      }),
    ),
  );
  const { revision, topology } = await clients[1].getNetwork({ name });
  expect([revision, topology.links.filter(({ cost }) => cost === 2).length]).toEqual([41, 40]);
  const race = [0, 1, 0, 1].map((at) =>
    clients[at].updateNetwork({ name, expectedRevision: 41 }).then(
      () => "OK",
      ({ code }) => code,
    ),
  );
  expect((await Promise.all(race)).sort()).toEqual(["ABORTED", "ABORTED", "ABORTED", "OK"]);
});

test("a watch resumes with every revision that it missed, or with the newest if those are pruned", async () => {
  const { client } = await start({ keep: 3 });
  await client.putNetwork({ name, topology: parallel(1) });
  for (const cost of [2, 3, 4, 5]) await client.updateNetwork({ name, changes: [{ name: "l0", cost }] });
  const open = (afterRevision) => client.watchNetwork({ name, afterRevision })[Symbol.asyncIterator]();
  const [resumed, late, fresh] = [open(2), open(1), open(0)];
  for (const revision of [3, 4, 5])
    expect((await resumed.next()).value).toMatchObject({ revision, replaced: false, changes: [{ cost: revision }] });
  for (const watch of [late, fresh]) expect((await watch.next()).value).toMatchObject({ revision: 5, replaced: true });
  await client.putNetwork({ name, topology: parallel(2) });
  expect((await resumed.next()).value).toMatchObject({ revision: 6, replaced: true, changes: [] });
});

test("demands are changed, added and removed, and a reader can ask for the changes alone", async () => {
  const { client } = await start();
  const network = name;
  await client.putNetwork({ name, topology: parallel(1) });
  await client.putDemandSet({ network, demands: [demand("d", 1), demand("e", 2)] });
  await client.updateDemandSet({ network, changes: [{ name: "d", bandwidthMbps: 10 }] });
  await client.updateDemandSet({ network, changes: [{ name: "d", maxDelayUs: 5 }], expectedRevision: 2 });
  expect((await client.listDemandSets({ network })).demandSets).toMatchObject([
    { revision: 3, totalBandwidthMbps: 12 },
  ]);
  const changed = { name: "d", bandwidthMbps: 10, maxDelayUs: 5 };
  expect(await client.getDemandSet({ network, knownRevision: 1 })).toMatchObject({
    partial: true,
    demands: [],
    changes: [changed],
  });
  await client.updateDemandSet({ network, removeDemands: ["e"], putDemands: [demand("f", 4)] });
  expect(await client.getDemandSet({ network, knownRevision: 1 })).toMatchObject({
    partial: false,
    demands: [changed, { name: "f" }],
  });
  await expect(client.updateDemandSet({ network, changes: [{ name: "d", bandwidthMbps: -1 }] })).rejects.toThrow(
    "changes[0].bandwidthMbps",
  );
  const watch = client.watchDemandSet({ network, afterRevision: 1 })[Symbol.asyncIterator]();
  expect((await watch.next()).value).toMatchObject({ revision: 2, changes: [{ bandwidthMbps: 10 }] });
});

test("an import refuses an index that is damaged, that names content it did not bring, or whose name is taken", async () => {
  const { client } = await start();
  await client.putNetwork({ name, topology: parallel(1) });
  const [content, { data: index }] = await collect(client.exportNetwork({ name }));
  const keys = { [content.key]: (await client.importContent(content)).key };
  await expect(client.importNetwork({ index, keys })).rejects.toThrow("already a network");
  await expect(client.importNetwork({ index: index.slice(0, -9), keys })).rejects.toThrow("index: is not that of");
  await expect(client.importNetwork({ index, keys: { [content.key]: content.key } })).rejects.toThrow(
    "is not from ImportContent",
  );
  await client.putNetwork({ name, topology: parallel(2) });
  await client.deleteNetwork({ name });
  expect(await client.importNetwork({ index, keys })).toEqual({ name, revision: 1 });
  expect((await client.updateNetwork({ name })).revision).toBe(3);
});
