import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createServiceClient, SERVICES } from "#api";
import { EmbeddedBus, MemoryStore, openDiskStore, Problems, SILENT_LOG } from "#runtime";
import { scratchDirectory } from "../../packages/runtime/scratch.fixture.js";
import { createTopologyServices } from "./index.js";
import { sweep } from "./maintenance.js";
import { recordKey } from "./network-record.js";
import { Repository } from "./repository.js";

async function start(store = new MemoryStore()) {
  const bus = new EmbeddedBus();
  const [service] = createTopologyServices({ bus, store, log: SILENT_LOG });
  await bus.serve(service);
  onTestFinished(() => service.close().then(() => store.close()));
  return { store, client: createServiceClient(SERVICES.topology, bus) };
}

const pair = (cost = 1) => ({
  nodes: [{ name: "a" }, { name: "b" }],
  links: [{ name: "ab", from: "a", to: "b", cost }],
});
const demand = (bandwidthMbps, name = "d") => ({ name, from: "a", to: "b", bandwidthMbps });
const failure = (code, message) => ({ code, message: expect.stringContaining(message) });

describe("revisions", () => {
  test("count from 1 and never change", async () => {
    const { client } = await start();
    expect(await client.putNetwork({ name: "n", topology: pair(10) })).toEqual({ name: "n", revision: 1 });
    await client.putNetwork({ name: "n", topology: pair(20) });
    expect(await client.getNetwork({ name: "n" })).toMatchObject({ name: "n", revision: 2, topology: pair(20) });
    expect(await client.getNetwork({ name: "n", revision: 1 })).toMatchObject({ revision: 1, topology: pair(10) });
    await expect(client.getNetwork({ name: "n", revision: 3 })).rejects.toMatchObject(
      failure("NOT_FOUND", "newest is 2"),
    );
    expect((await client.listNetworks({})).networks).toEqual([{ name: "n", revision: 2, nodeCount: 2, linkCount: 1 }]);
  });

  test("are counted apart for each demand set, which may be empty", async () => {
    const { client } = await start();
    await client.putNetwork({ name: "n", topology: pair() });
    await client.putDemandSet({ network: "n", name: "peak", demands: [] });
    await client.putDemandSet({ network: "n", name: "peak", demands: [demand(2), demand(3, "e")] });
    const put = await client.putDemandSet({ network: "n", demands: [demand(1)] });
    expect(put).toEqual({ network: "n", name: "default", revision: 1 });
    expect(await client.getDemandSet({ network: "n" })).toMatchObject({ ...put, demands: [demand(1)] });
    expect((await client.getDemandSet({ network: "n", name: "peak", revision: 1 })).demands).toEqual([]);
    expect((await client.listDemandSets({ network: "n" })).demandSets).toEqual([
      { name: "default", revision: 1, demandCount: 1, totalBandwidthMbps: 1 },
      { name: "peak", revision: 2, demandCount: 2, totalBandwidthMbps: 5 },
    ]);
    await client.deleteDemandSet({ network: "n", name: "peak" });
    expect((await client.listDemandSets({ network: "n" })).demandSets).toMatchObject([{ name: "default" }]);
    await expect(client.deleteDemandSet({ network: "n", name: "peak" })).rejects.toMatchObject({ code: "NOT_FOUND" });
  });

  test("go with their network, and their numbers are never used again", async () => {
    const { client, store } = await start();
    await client.putNetwork({ name: "n", topology: pair() });
    await client.putDemandSet({ network: "n", demands: [demand(1)] });
    await client.deleteNetwork({ name: "n" });
    expect(await store.list("contents")).toEqual([]);
    expect((await client.listNetworks({})).networks).toEqual([]);
    for (const method of ["getNetwork", "deleteNetwork", "putDemandSet", "getDemandSet", "listDemandSets"]) {
      const call = client[method]({ name: "n", network: "n" });
      await expect(call).rejects.toMatchObject(failure("NOT_FOUND", 'no network named "n"'));
    }

    expect((await client.putNetwork({ name: "n", topology: pair(2) })).revision).toBe(2);
    await expect(client.getNetwork({ name: "n", revision: 1 })).rejects.toMatchObject({ code: "NOT_FOUND" });
    await expect(client.getDemandSet({ network: "n" })).rejects.toMatchObject({ code: "NOT_FOUND" });
    expect((await client.putDemandSet({ network: "n" })).revision).toBe(2);
  });

  test("are all kept when two replicas write at once", async () => {
    const { client, store } = await start(await openDiskStore(scratchDirectory()));
    const replicas = [client, (await start(store)).client];
    const costs = Array.from({ length: 30 }, (_, index) => index + 1);
    const puts = await Promise.all(
      costs.map((cost) => replicas[cost % 2].putNetwork({ name: "n", topology: pair(cost) })),
    );
    const stored = await Promise.all(puts.map(({ revision }) => client.getNetwork({ name: "n", revision })));
    expect(stored.map(({ topology }) => topology.links[0].cost)).toEqual(costs);
  });
});

describe("input", () => {
  test("any printable name is its own network, inside the data directory", async () => {
    const parent = scratchDirectory();
    const { client } = await start(await openDiskStore(join(parent, "data")));
    const names = [
      "..",
      "../../x",
      "/x",
      "a/b",
      "a.b",
      "a\\b",
      "core",
      "Core",
      "é",
      "e\u0301",
      " ",
      "*",
      "__proto__",
      "🛰".repeat(256),
    ];
    for (const [index, name] of names.entries()) {
      await client.putNetwork({ name, topology: pair(index + 1) });
      await client.putDemandSet({ network: name, name, demands: [demand(index)] });
    }
    for (const [index, name] of names.entries()) {
      expect(await client.getNetwork({ name })).toMatchObject({ name, revision: 1, topology: pair(index + 1) });
      expect((await client.getDemandSet({ network: name, name })).demands).toEqual([demand(index)]);
    }
    expect((await client.listNetworks({})).networks.map(({ name }) => name)).toEqual(names.toSorted());
    expect(readdirSync(parent)).toEqual(["data"]);
  });

  test("a refused put names its field and stores nothing", async () => {
    const { client, store } = await start();
    await client.putNetwork({ name: "n", topology: pair() });
    const refusals = [
      ["putNetwork", { topology: pair() }, "name: must not be empty"],
      ["putNetwork", { name: "x".repeat(257), topology: pair() }, "limit of 256 characters"],
      ["putNetwork", { name: "a\nb", topology: pair() }, "control character"],
      ["putNetwork", { name: "\ud800", topology: pair() }, "not valid Unicode"],
      ["putNetwork", { name: "n" }, "topology: is required"],
      ["putNetwork", { name: "n", topology: pair(0) }, "links[0].cost"],
      ["putDemandSet", { demands: [] }, "network: must not be empty"],
      ["putDemandSet", { network: "n", demands: [demand(NaN)] }, "demands[0].bandwidthMbps"],
      ["putDemandSet", { network: "n", demands: [{ ...demand(1), to: "z" }] }, "demands[0].to"],
    ];
    for (const [method, request, message] of refusals) {
      await expect(client[method](request)).rejects.toMatchObject(failure("INVALID_ARGUMENT", message));
    }
    expect(await store.list("contents")).toHaveLength(1);
  });
});

describe("storage", () => {
  test("the saved sample of format 1 still opens", async () => {
    const directory = scratchDirectory();
    cpSync(new URL("samples/format-1", import.meta.url), directory, { recursive: true });
    const { client } = await start(await openDiskStore(directory));
    const name = "eu/Genève";
    const ends = { from: "Frankfurt", to: "Genève" };
    expect((await client.listNetworks({})).networks).toEqual([{ name, revision: 2, nodeCount: 2, linkCount: 1 }]);
    expect((await client.getNetwork({ name, revision: 1 })).topology).toEqual({
      nodes: [
        { name: "Frankfurt", longitude: 8.68, latitude: 50.11, labelBlocks: [] },
        { name: "Genève", labelBlocks: [] },
      ],
      links: [
        {
          name: "fra-gva",
          ...ends,
          cost: 1,
          delayUs: 3200,
          capacityMbps: 100_000,
          area: 1,
          down: false,
          riskGroups: [],
          affinities: [],
        },
      ],
    });
    expect((await client.getDemandSet({ network: name })).demands).toEqual([
      { name: "d1", ...ends, bandwidthMbps: 250, maxDelayUs: 8000 },
    ]);
    expect((await client.putNetwork({ name: "retired", topology: pair() })).revision).toBe(2);
  });

  test("a record from a newer version is neither read nor overwritten", async () => {
    const { client, store } = await start();
    await store.compareAndSet(recordKey("n"), undefined, Buffer.from('{"recordVersion":3,"name":"n"}'));
    const newer = failure("FAILED_PRECONDITION", "from a newer srte");
    await expect(client.getNetwork({ name: "n" })).rejects.toMatchObject(newer);
    await expect(client.putNetwork({ name: "n", topology: pair() })).rejects.toMatchObject(newer);
  });

  test("lost content is DATA_LOSS", async () => {
    const { client, store } = await start();
    await client.putNetwork({ name: "n", topology: pair() });
    await store.delete((await store.list("contents"))[0]);
    await expect((await start(store)).client.getNetwork({ name: "n" })).rejects.toMatchObject({ code: "DATA_LOSS" });
  });

  test("demands checked against a network that is then replaced are not stored", async () => {
    const { client, store } = await start();
    await client.putNetwork({ name: "n", topology: pair() });
    const write = store.compareAndSet.bind(store);
    vi.spyOn(store, "compareAndSet").mockImplementationOnce(async (...args) => {
      await client.deleteNetwork({ name: "n" });
      await client.putNetwork({ name: "n", topology: pair() });
      return write(...args);
    });
    await expect(client.putDemandSet({ network: "n" })).rejects.toMatchObject(failure("NOT_FOUND", "was deleted"));
    expect(await store.list("contents")).toHaveLength(1);
  });

  test("an interrupted put makes no revision, and its content is swept once it is old", async () => {
    const { client, store } = await start();
    await client.putNetwork({ name: "n", topology: pair(1) });
    vi.spyOn(store, "append").mockRejectedValueOnce(new Error("power cut"));
    await expect(client.putNetwork({ name: "n", topology: pair(2) })).rejects.toThrow("power cut");

    const repository = new Repository({ store, problems: new Problems(), log: SILENT_LOG });
    expect(await sweep(repository)).toBe(0);
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 7_200_000);
    onTestFinished(() => clock.mockRestore());
    expect(await sweep(repository)).toBe(1);
    expect(await client.getNetwork({ name: "n" })).toMatchObject({ revision: 1, topology: pair(1) });
  });
});
