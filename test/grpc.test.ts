import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { Algorithm, connect, StopReason } from "#api";
import { openLocalSuite, serveSuite } from "#services/suite";
import { scratchDirectory } from "../packages/runtime/scratch.fixture.js";
import { mesh, triangle } from "../services/optimizer/networks.fixture.js";
import { healthChecker } from "./grpc.fixture.js";

async function serve(options = {}) {
  const suite = await serveSuite({
    listen: "127.0.0.1:0",
    dataDirectory: scratchDirectory(),
    logLevel: "silent",
    ...options,
  });
  const client = connect(suite.address);
  onTestFinished(() => client.close().then(suite.close));
  return { suite, client };
}

/** Far longer than any test may take, so only a deadline or a cancellation ends it. */
const endless = () => ({ ...mesh(60), timeLimitMs: 3_600_000, gap: 0, algorithm: Algorithm.ALGORITHM_LINK_GUIDED });

describe("optimizing", () => {
  test("gives the same plan locally, inline over gRPC, and stored across a restart", async () => {
    const { topology, demands } = mesh(20);
    const settings = { seed: 3, maxIterations: 30 };
    const plan = ({ routes, maxUtilization, lowerBound }) => ({ routes, maxUtilization, lowerBound });
    const local = await openLocalSuite();
    const expected = plan(await local.optimizer.optimize({ topology, demands, ...settings }).finally(local.close));
    expect(expected.routes).not.toEqual([]);

    const dataDirectory = scratchDirectory();
    const first = await serve({ dataDirectory });
    expect(plan(await first.client.optimizer.optimize({ topology, demands, ...settings }))).toEqual(expected);
    await first.client.topology.putNetwork({ name: "n", topology });
    await first.client.topology.putDemandSet({ network: "n", ...demands });
    await first.suite.close();
    const second = await serve({ dataDirectory });
    expect(plan(await second.client.optimizer.optimize({ network: { name: "n" }, ...settings }))).toEqual(expected);
  });

  test("streams better plans, then one final plan", async () => {
    const { client } = await serve();
    const steps = [];
    for await (const step of client.optimizer.streamOptimize({ request: { ...mesh(40), timeLimitMs: 500 } }))
      steps.push(step);
    expect(steps.length).toBeGreaterThan(1);
    expect(steps.map((step) => step.final)).toEqual(steps.map((step) => step === steps.at(-1)));
    expect(steps[0].result.stopReason).toBe(StopReason.STOP_REASON_UNSPECIFIED);
    expect(steps.at(-1).result.maxUtilization).toBeLessThan(steps[0].result.maxUtilizationBefore);
  });

  test("answers before the deadline when the time limit lies beyond it", async () => {
    const { client } = await serve();
    const result = await client.optimizer.optimize(endless(), { timeoutMs: 4_000 });
    expect(result.stopReason).toBe(StopReason.STOP_REASON_TIME_LIMIT);
    expect(result.maxUtilization).toBeLessThan(result.maxUtilizationBefore);
  });

  test("stays healthy while every thread searches, and frees them on cancellation", async () => {
    const { suite, client } = await serve();
    const controller = new AbortController();
    const searches = Array.from({ length: availableParallelism() }, () =>
      client.optimizer.streamOptimize({ request: endless() }, { signal: controller.signal })[Symbol.asyncIterator](),
    );
    await Promise.all(searches.map((search) => search.next()));
    expect(await healthChecker(suite.address)()).toBe("SERVING");
    expect((await client.topology.putNetwork({ name: "n", topology: triangle().topology })).revision).toBe(1);
    await expect(client.optimizer.optimize(triangle(), { timeoutMs: 200 })).rejects.toMatchObject({
      code: "DEADLINE_EXCEEDED",
    });

    controller.abort();
    for (const search of searches) await expect(search.next()).rejects.toMatchObject({ code: "CANCELLED" });
    expect((await client.optimizer.optimize(triangle())).maxUtilization).toBe(0.8);
  });

  test("carries a refusal with its code and field", async () => {
    const { client } = await serve();
    const refusal = { name: "SrteError", code: "INVALID_ARGUMENT", message: expect.stringMatching(/^target: /) };
    await expect(client.optimizer.optimize({ ...triangle(), target: NaN })).rejects.toMatchObject(refusal);
    await expect(client.optimizer.streamOptimize({})[Symbol.asyncIterator]().next()).rejects.toThrow(
      "request: is required",
    );
  });
});

describe("standard services", () => {
  test("health knows each service", async () => {
    const check = healthChecker((await serve()).suite.address);
    for (const name of ["srte.v1.TopologyService", "srte.v1.OptimizerService"])
      expect(await check(name)).toBe("SERVING");
    await expect(check("srte.v1.Unknown")).rejects.toThrow("NOT_FOUND");
  });

  test("reflection is enough for a client with no schema to list and call the methods", async () => {
    const url = `http://${(await serve()).suite.address}`;
    const curl = async (...args) => {
      const flags = ["curl", "--protocol", "grpc", "--http2-prior-knowledge"];
      return (await promisify(execFile)("node_modules/.bin/buf", [...flags, ...args])).stdout;
    };
    expect((await curl("--list-methods", url)).split("\n")).toEqual(
      expect.arrayContaining([
        "grpc.health.v1.Health/Check",
        "srte.v1.OptimizerService/StreamOptimize",
        "srte.v1.TopologyService/PutNetwork",
      ]),
    );
    const answer = await curl("--data", JSON.stringify(triangle()), `${url}/srte.v1.OptimizerService/Optimize`);
    expect(JSON.parse(answer)).toMatchObject({ maxUtilization: 0.8, changedDemands: 1 });
    expect(await curl(`${url}/grpc.health.v1.Health/Check`)).toContain("SERVING");
  });
});

describe("starting", () => {
  test("a port in use is a clear error, and leaves the data directory free", async () => {
    const listen = (await serve()).suite.address;
    const dataDirectory = scratchDirectory();
    await expect(serve({ listen, dataDirectory })).rejects.toThrow(
      `cannot listen on ${listen}: the port is already in use`,
    );
    await serve({ dataDirectory });
    await expect(serve({ dataDirectory })).rejects.toThrow("in use by another process");
  });

  test("the optimizer alone takes inline networks and needs no data directory", async () => {
    const dataDirectory = join(scratchDirectory(), "unused");
    const { client } = await serve({ services: ["optimizer"], dataDirectory });
    expect((await client.optimizer.optimize(triangle())).maxUtilization).toBe(0.8);
    await expect(client.optimizer.optimize({ network: { name: "n" } })).rejects.toThrow(
      "TopologyService is not running",
    );
    await expect(client.topology.listNetworks({})).rejects.toMatchObject({ code: "UNIMPLEMENTED" });
    expect(existsSync(dataDirectory)).toBe(false);
  });

  test.each([{ services: ["optimiser"] }, { services: ["gateway"] }, { listen: "nowhere" }, { logLevel: "loud" }])(
    "refuses %j",
    (options) => expect(serve(options)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" }),
  );
});
