import { beforeAll, describe, expect, test } from "vitest";
import {
  BIN,
  BRIEFLY,
  DEMANDS,
  file,
  scratch,
  serve,
  srte,
  srteJson,
  start,
  startSrte,
  TOPOLOGY,
  triangle,
} from "./cli.fixture.js";

let SERVER: string[];
beforeAll(async () => {
  SERVER = ["--server", (await serve("data")).address];
});

const put = (name, ...args) => srteJson("network", "put", name, ...args, ...SERVER);

test("networks are stored in revisions, listed and deleted", async () => {
  expect(await put("one", ...TOPOLOGY)).toEqual({ name: "one", revision: 1 });
  const smaller = { ...triangle.topology, links: [] };
  expect(await put("one", "--topology", file("smaller.json", smaller))).toMatchObject({ revision: 2 });
  expect(await srteJson("network", "get", "one", ...SERVER)).toEqual({
    name: "one",
    revision: 2,
    topology: { ...smaller, nodes: smaller.nodes.map((node) => ({ ...node, labelBlocks: [] })) },
  });
  const first = await srte("network", "get", "one", "--revision", "1", ...SERVER);
  expect(first.stdout).toMatch(/^a-b +a +b +1 +0.01 ms +100 Mbps$/m);
  expect((await srte("network", "list", ...SERVER)).stdout).toMatch(/^one +2 +3 +0$/m);
  expect(await srteJson("network", "delete", "one", ...SERVER)).toEqual({});
  expect(await srte("network", "get", "one", ...SERVER)).toMatchObject({ status: 2, stdout: "" });
});

test("demand sets are stored, listed, optimized and deleted; REPETITA rows follow the stored node order", async () => {
  await put("two", ...TOPOLOGY, ...DEMANDS);
  const network = ["--network", "two", ...SERVER];
  const peak = ["--demands", file("peak.demands", "DEMANDS 1\nlabel src dest bw\nd 2 1 30000\n")];
  expect(await srteJson("demands", "put", "peak", ...peak, ...network)).toMatchObject({ name: "peak", revision: 1 });
  const { demands } = await srteJson("demands", "get", "peak", ...network);
  expect(demands).toEqual([{ name: "d", from: "c", to: "b", bandwidthMbps: 30 }]);
  expect((await srte("demands", "get", ...network)).stdout).toMatch(/^small +a +b +50 Mbps +0.015 ms$/m);
  expect((await srte("demands", "list", ...network)).stdout).toMatch(/^default +1 +2 +125 Mbps\npeak +1 +1 +30 Mbps$/m);
  for (const source of [["--demand-set", "peak"], peak]) {
    const plan = await srteJson("optimize", ...network, ...source, ...BRIEFLY);
    expect(plan).toMatchObject({ maxUtilization: 0.3, network: { name: "two", revision: 1 } });
  }
  expect((await srte("demands", "delete", "peak", ...network)).status).toBe(0);
  expect((await srte("optimize", ...network, "--demand-set", "peak")).status).toBe(2);
});

test("files, files sent to a server, a stored network and its export all give one plan", async () => {
  await put("three", ...TOPOLOGY, ...DEMANDS);
  const topology = file("got.json", await srteJson("network", "get", "three", ...SERVER));
  const demands = file("got-demands.json", await srteJson("demands", "get", "--network", "three", ...SERVER));
  await put("three", "--topology", file("unlinked.json", { ...triangle.topology, links: [] }));
  const local = await srteJson("optimize", ...TOPOLOGY, ...DEMANDS, ...BRIEFLY);
  expect(local.changedDemands).toBe(1);
  for (const input of [
    [...TOPOLOGY, ...DEMANDS, ...SERVER],
    ["--network", "three", "--revision", "1", "--progress", ...SERVER],
    ["--topology", topology, "--demands", demands],
  ]) {
    expect((await srteJson("optimize", ...input, ...BRIEFLY)).routes).toEqual(local.routes);
  }
});

test("a bad demands file keeps its topology from being stored", async () => {
  const refused = await srte("network", "put", "four", ...TOPOLOGY, "--demands", file("bad", "DEMANDS 1\n"), ...SERVER);
  expect(refused.status).toBe(2);
  expect((await srte("network", "get", "four", ...SERVER)).status).toBe(2);
});

describe("output far larger than a pipe's buffer", () => {
  const demands = Array.from({ length: 20_000 }, (_, index) => ({ ...triangle.demands[0], name: `d${index}` }));
  const get = () => ["demands", "get", "--network", "large", "--json", ...SERVER];
  beforeAll(() => put("large", ...TOPOLOGY, "--demands", file("many.json", { demands })));

  test("reaches a slow reader whole", async () => {
    const { stdout } = await start("sh", ["-c", '"$@" | (sleep 1; cat)', "sh", process.execPath, BIN, ...get()]).ended;
    expect(JSON.parse(stdout).demands).toEqual(demands);
  });

  test("ends quietly when the reader leaves", async () => {
    const { child, ended } = startSrte(...get());
    child.stdout.once("data", () => child.stdout.destroy());
    expect(await ended).toMatchObject({ status: 0, stderr: "" });
  });
});

test.each(["SIGINT", "SIGTERM"])("serve stops cleanly on %s, and keeps its data", async (signal) => {
  const first = await serve(signal);
  await srteJson("network", "put", "kept", ...TOPOLOGY, "--server", first.address);
  first.child.kill(signal);
  expect((await first.ended).status).toBe(0);
  const unreachable = await srte("network", "list", "--server", first.address);
  expect(unreachable).toMatchObject({ status: 3, stderr: expect.stringContaining(first.address) });
  const second = await serve(signal, "topology");
  expect(await srteJson("network", "get", "kept", "--server", second.address)).toMatchObject({ revision: 1 });
});

test("serve refuses a bad address or service, and fails on a port that is taken", async () => {
  const attempt = (...args) => srte("serve", "--data", scratch("unused"), "--log-level", "silent", ...args);
  expect(await attempt("--listen", "50051")).toMatchObject({ status: 2, stderr: expect.stringContaining("--listen") });
  expect(await attempt("optimiser", "--listen", "127.0.0.1:0")).toMatchObject({ status: 2, stdout: "" });
  expect(await attempt("--listen", SERVER[1])).toMatchObject({ status: 3, stderr: expect.stringContaining(SERVER[1]) });
});

test("the typed client's example runs", async () => {
  expect(await start(process.execPath, ["dist/examples/client.js", SERVER[1]]).ended).toEqual({
    status: 0,
    stdout: "utilization 1.30 -> 0.70\nbackup: Zurich > Geneva\n",
    stderr: "",
  });
});
