import { execFile } from "node:child_process";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { builtFile } from "#runtime";
import { triangle } from "../optimizer/networks.fixture.js";
import { copyNetwork } from "../topology/copy-network.fixture.js";
import { openLocalSuite } from "./index.js";

async function open() {
  const client = await openLocalSuite();
  onTestFinished(() => client.close());
  const { topology, demands } = triangle();
  await client.topology.putNetwork({ name: "n", topology });
  await client.topology.putDemandSet({ network: "n", ...demands });
  return client;
}

test("optimizes the stored revisions that a request names, and says which", async () => {
  const { topology, optimizer } = await open();
  await topology.putDemandSet({ network: "n", demands: triangle().demands.demands.slice(1) });
  const network = { name: "n", revision: 1 };
  const optimize = (source) => optimizer.optimize({ network: { name: "n" }, timeLimitMs: 50, ...source });
  expect(await optimize({})).toMatchObject({ network, demandSet: { name: "default", revision: 2 }, demandCount: 1 });
  expect(await optimize({ demandSet: { revision: 1 } })).toMatchObject({ demandSet: { revision: 1 }, demandCount: 2 });
  expect(await optimize({ demands: {} })).toMatchObject({ network, demandSet: undefined, demandCount: 0 });
});

test("never answers from a deleted network of the same name", async () => {
  const { topology, optimizer } = await open();
  const request = { network: { name: "n" }, demands: triangle().demands, timeLimitMs: 50 };
  expect((await optimizer.optimize(request)).maxUtilizationBefore).toBe(1.4);
  await topology.deleteNetwork({ name: "n" });
  await expect(optimizer.optimize(request)).rejects.toMatchObject({ code: "NOT_FOUND" });
  const { nodes, links } = triangle().topology;
  await topology.putNetwork({
    name: "n",
    topology: { nodes, links: links.map((link) => ({ ...link, capacityMbps: 20 })) },
  });
  expect((await optimizer.optimize(request)).maxUtilizationBefore).toBe(0.7);
});

test("never answers from a deleted demand set, even by its revision", async () => {
  const { topology, optimizer } = await open();
  const request = { network: { name: "n", revision: 1 }, demandSet: { revision: 1 }, timeLimitMs: 50 };
  await optimizer.optimize(request);
  await topology.deleteDemandSet({ network: "n" });
  await expect(optimizer.optimize(request)).rejects.toMatchObject({ code: "NOT_FOUND" });
});

test("never answers from deleted demands whose revision an import brings back", async () => {
  const [here, elsewhere] = [await open(), await open()];
  const halved = triangle().demands.demands.map((each) => ({ ...each, bandwidthMbps: each.bandwidthMbps / 2 }));
  await here.topology.putDemandSet({ network: "n", ...triangle().demands });
  await elsewhere.topology.putDemandSet({ network: "n", demands: halved });
  const optimize = () => here.optimizer.optimize({ network: { name: "n" }, timeLimitMs: 50 });
  expect(await optimize()).toMatchObject({ demandSet: { revision: 2 }, maxUtilizationBefore: 1.4 });
  await here.topology.deleteNetwork({ name: "n" });
  await copyNetwork("n", elsewhere.topology, here.topology);
  expect(await optimize()).toMatchObject({ demandSet: { revision: 2 }, maxUtilizationBefore: 0.7 });
});

test("explains a stored source that is missing, misnamed or out of date", async () => {
  const { topology, optimizer } = await open();
  const network = { name: "n" };
  await expect(optimizer.optimize({ network: {} })).rejects.toThrow("network.name: must not be empty");
  await expect(optimizer.optimize({ network, demandSet: { name: "peak" } })).rejects.toThrow(
    'no demand set named "peak"',
  );
  await topology.putNetwork({ name: "n", topology: { nodes: [{ name: "bern" }] } });
  expect((await optimizer.optimize({ network })).unroutableDemands).not.toEqual([]);
});

test("a local run loads neither gRPC nor the logger, and its process exits", async () => {
  const script = `
    import { createRequire } from "node:module";
    import { openLocalSuite } from "${pathToFileURL(builtFile("services/suite/index.js"))}";
    const client = await openLocalSuite();
    const { maxUtilization } = await client.optimizer.optimize(${JSON.stringify(triangle())});
    await client.close();
    const heavy = Object.keys(createRequire(import.meta.url).cache).filter((file) => /node_modules.(@grpc|pino)/.test(file));
    console.log(JSON.stringify({ maxUtilization, heavy }));`;
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "--eval", script]);
  expect(JSON.parse(stdout)).toEqual({ maxUtilization: 0.8, heavy: [] });
});
