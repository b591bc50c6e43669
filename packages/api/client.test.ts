import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { connect, createClient, OptimizeResponse, parseAddress, SERVICES } from "./index.js";

async function silentServer() {
  const server = createServer((socket) => socket.on("error", () => {}).unref());
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { server, address: `127.0.0.1:${server.address().port}` };
}

test("has a method for every RPC of every service", () => {
  const client = connect("127.0.0.1:0");
  for (const [name, service] of Object.entries(SERVICES)) {
    expect(Object.keys(client[name])).toEqual(Object.keys(service.methods));
  }
});

test("writes zero values and empty lists to JSON, and leaves out what is absent", () => {
  const json = OptimizeResponse.toJSON(OptimizeResponse.fromPartial({ changes: [{ demand: "d" }] }));
  expect(json).toMatchObject({
    changedDemands: 0,
    iterations: 0,
    routes: [],
    changes: [{ demand: "d", segments: [] }],
  });
  expect(json).not.toHaveProperty("targetReached");
});

test("exports only the promised values to users of the package", async () => {
  expect(Object.keys(await import("./public.js")).sort()).toEqual([
    "AdmissionAlgorithm",
    "Algorithm",
    "AreaState",
    "Disjointness",
    "FailureKind",
    "NoPathReason",
    "PathMetric",
    "PlanState",
    "PolicyState",
    "SegmentRouting",
    "SrteError",
    "StopReason",
    "StrataObjective",
    "ThroughputAlgorithm",
    "connect",
  ]);
});

test.each([
  [{ maxSegments: -1 }, {}, "maxSegments: "],
  [{ target: 0.5, seed: NaN }, {}, "seed: "],
  [{ network: { revision: -1 } }, {}, "network.revision: "],
  [{ topology: { links: [{ capacityMbps: 0.5 }, { cost: 1.5 }] } }, {}, "topology.links[1].cost: "],
  [{ failedLinks: "a-b" }, {}, "the shape of its message"],
  [{}, { timeoutMs: NaN }, "timeoutMs: "],
])("refuses %j with options %j before sending", async (request, options, message) => {
  const unary = vi.fn();
  const call = createClient({ unary }, async () => {}).optimizer.optimize(request, options);
  await expect(call).rejects.toMatchObject({ code: "INVALID_ARGUMENT", message: expect.stringContaining(message) });
  expect(unary).not.toHaveBeenCalled();
});

test("parses host names and both kinds of IP address", () => {
  expect(["localhost:1", "127.0.0.1:0", "[::1]:65535"].map(parseAddress)).toEqual([
    { host: "localhost", port: 1 },
    { host: "127.0.0.1", port: 0 },
    { host: "[::1]", port: 65535 },
  ]);
});

test.each(["", "localhost", ":80", "localhost:65536", "http://localhost:80", "::1:80", "[x]:80"])(
  "refuses the address %j",
  (address) => expect(() => parseAddress(address)).toThrow("is not HOST:PORT"),
);

test("names the address that refuses the connection", async () => {
  const { server, address } = await silentServer();
  await once(server.close(), "close");
  const client = connect(address);
  const refused = { code: "UNAVAILABLE", message: `cannot reach ${address}: connection refused` };
  await expect(client.topology.listNetworks({})).rejects.toMatchObject(refused);
  await expect(client.optimizer.streamOptimize({})[Symbol.asyncIterator]().next()).rejects.toMatchObject(refused);
  await client.close();
});

test("gives up on a port that accepts but never answers", async () => {
  const { server, address } = await silentServer();
  // The connection is real; only the wait is skipped.
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const client = connect(address);
  const failure = client.topology.listNetworks({}).catch((error) => error);
  await once(server, "connection");
  await vi.advanceTimersByTimeAsync(10_000);
  expect(await failure).toMatchObject({ code: "UNAVAILABLE", message: `cannot reach ${address}: no answer in 10 s` });
  await client.close();
});

test("cancels running and later calls when it closes", async () => {
  const { server, address } = await silentServer();
  const client = connect(address);
  const running = client.topology.listNetworks({}).catch((error) => error.code);
  await once(server, "connection");
  await client.close();
  expect(await running).toBe("CANCELLED");
  await expect(client.topology.listNetworks({})).rejects.toMatchObject({ code: "CANCELLED" });
});
