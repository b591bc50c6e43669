import { expect, onTestFinished, test } from "vitest";
import { createServiceClient, SERVICES, Topology } from "#api";
import { EmbeddedBus, FollowedVersions, MemoryStore, NetworkLoader, SILENT_LOG, SizedCache } from "#runtime";
import { copyNetwork } from "./copy-network.fixture.js";
import { createTopologyServices } from "./index.js";

const pair = (cost) => ({ nodes: [{ name: "a" }, { name: "b" }], links: [{ name: "ab", from: "a", to: "b", cost }] });
const NEWEST = { name: "n", revision: 0 };

async function start() {
  const bus = new EmbeddedBus();
  const services = createTopologyServices({ bus, store: new MemoryStore(), log: SILENT_LOG });
  for (const service of services) await bus.serve(service);
  onTestFinished(() => Promise.all(services.map((service) => service.close())));
  const client = createServiceClient(SERVICES.topology, bus);
  await client.putNetwork({ name: "n", topology: pair(1) });

  const counts = { calls: 0, parses: 0 };
  const counted = {
    reconnects: 0,
    unary(...args) {
      counts.calls++;
      return bus.unary(...args);
    },
  };
  const loader = new NetworkLoader({
    cache: new SizedCache(1_000),
    parse(topology) {
      counts.parses++;
      return Topology.decode(topology).links[0].cost;
    },
    sizeOf: () => 1,
  });
  const setCost = (cost) => client.updateNetwork({ name: "n", changes: [{ name: "ab", cost }] });
  return { bus, counted, client, counts, setCost, load: (wanted) => loader.load(counted, wanted) };
}

test("the loader sees each write at once, and parses each revision once", async () => {
  const { load, counts, setCost } = await start();
  for (const cost of [2, 3, 4]) {
    await setCost(cost);
    const loaded = await Promise.all([load(NEWEST), load(NEWEST), load(NEWEST)]);
    expect(loaded.map(({ value, version }) => [value, version.revision])).toEqual(Array(3).fill([cost, cost]));
  }
  expect(counts.parses).toBe(3);
});

test("a version that is held needs no call, and an older revision does not push out the newest", async () => {
  const { load, counts, setCost } = await start();
  await setCost(2);
  const { version } = await load(NEWEST);
  expect((await load({ ...version, revision: 1 })).value).toBe(1);
  const before = { ...counts };
  expect([(await load(version)).value, (await load({ ...version, revision: 1 })).value]).toEqual([2, 1]);
  expect(counts).toEqual(before);
});

test("a revision number that an import brings back is loaded anew", async () => {
  const here = await start();
  const elsewhere = await start();
  await here.setCost(2);
  await elsewhere.setCost(7);
  expect((await here.load({ name: "n", revision: 2 })).value).toBe(2);
  await here.client.deleteNetwork({ name: "n" });
  await expect(here.load({ name: "n", revision: 2 })).rejects.toMatchObject({ code: "NOT_FOUND" });
  await copyNetwork("n", elsewhere.client, here.client);
  expect((await here.load({ name: "n", revision: 2 })).value).toBe(7);
});

test("nothing that was loaded before a reconnect is trusted after it", async () => {
  const { load, counts, counted } = await start();
  const { version } = await load(NEWEST);
  counted.reconnects++;
  await load(version);
  expect(counts.parses).toBe(2);
});

test("a followed network reports its changes, and then its deletion", async () => {
  const { bus, client, setCost } = await start();
  const changes = [];
  const versions = new FollowedVersions(bus, (_, newest) => changes.push(newest?.revision));
  onTestFinished(() => versions.close());
  expect((await versions.newest("n", 0, {})).revision).toBe(1);
  await setCost(2);
  expect((await versions.newest("n", 2, {})).revision).toBe(2);
  await expect.poll(() => changes).toEqual([1, 2]);
  await client.deleteNetwork({ name: "n" });
  await expect.poll(() => changes).toEqual([1, 2, undefined]);
  await expect(versions.newest("n", 0, {})).rejects.toThrow('there is no network named "n"');
});
