import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { generateBackbone, generateGravityDemands } from "#generate";
import { startNats } from "../../packages/runtime/nats/server.fixture.js";
import { BIN, DEMANDS, file, scratch, serve, srte, srteJson, start, startSrte, TOPOLOGY } from "../cli.fixture.js";
import { clientOf, entriesOf, replica } from "../cluster.fixture.js";
import { healthChecker } from "../grpc.fixture.js";

const ANY_PORT = "127.0.0.1:0";

test("status, metrics, request ids and readiness follow the bus, and SIGTERM lets a job finish", {
  timeout: 120_000,
}, async () => {
  const nats = await startNats();
  const gateway = await replica("gateway", "--nats", nats.url, "--listen", ANY_PORT);
  const settings = { SRTE_SERVICES: "optimizer", SRTE_NATS: nats.url, SRTE_METRICS_LISTEN: ANY_PORT };
  const optimizer = start("env", [
    ...Object.entries(settings).map((pair) => pair.join("=")),
    process.execPath,
    BIN,
    "serve",
  ]);
  const [, monitor] = await optimizer.printed("stdout", /metrics on (\S+)\n/);
  const get = (path) => fetch(`http://${monitor}${path}`);
  for (const where of [
    ["--server", gateway.address],
    ["--nats", nats.url],
  ]) {
    expect((await srteJson("status", ...where)).replicas).toMatchObject([
      { roles: ["gateway"], pid: gateway.child.pid, address: gateway.address },
      { roles: ["optimizer", "analysis"], pid: optimizer.child.pid },
    ]);
  }

  const health = healthChecker(gateway.address);
  const readiness = async () => [(await get("/readyz")).status, (await get("/healthz")).status, await health()];
  expect(await readiness()).toEqual([200, 200, "SERVING"]);
  await nats.kill();
  await expect.poll(readiness, { timeout: 30_000 }).toEqual([503, 200, "NOT_SERVING"]);
  await nats.start();
  await expect.poll(readiness, { timeout: 30_000 }).toEqual([200, 200, "SERVING"]);

  const client = clientOf(gateway.address);
  await expect(client.optimizer.optimize({})).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  const topology = generateBackbone({ nodeCount: 40, seed: 1 });
  const demands = { demands: generateGravityDemands(topology, { igpUtilization: 1.5, seed: 1 }) };
  const job = client.optimizer.optimize(
    { topology, demands, algorithm: 2, timeLimitMs: 3000, gap: 0 },
    { requestId: "my-id" },
  );
  const metrics = async () => (await get("/metrics")).text();
  await vi.waitUntil(async () => /^srte_calls_in_progress{.*Optimize"} 1$/m.test(await metrics()), 30_000);
  expect(await metrics()).toMatch(/^srte_calls_total{.*Optimize",code="INVALID_ARGUMENT"} 1$[\s\S]*^srte_jobs{.*} 1$/m);
  optimizer.child.kill("SIGTERM");
  expect((await job).maxUtilization).toBeLessThan(1.5);
  for (const [side, { status, stderr }] of [
    ["service", await optimizer.ended],
    ["gateway", await gateway.kill("SIGTERM")],
  ]) {
    expect(status).toBe(0);
    expect(entriesOf(stderr).filter(({ requestId }) => requestId === "my-id")).toMatchObject([{ side, code: "OK" }]);
  }
});

test("an operator's day: update, watch, react, approve, roll back, and move it all to NATS and back", {
  timeout: 180_000,
}, async () => {
  const name = "../*.> é";
  const SERVER = ["--server", (await serve("day")).address];
  const NETWORK = ["--network", name, ...SERVER];
  await srteJson("network", "put", name, ...TOPOLOGY, ...DEMANDS, ...SERVER);
  const installed = await srte("optimize", ...NETWORK, "--save-plan", "install", "--no-adjacency");
  expect(installed.stderr).toContain("Plan 1 is installed: 125.00% to 75.00%, 1 demand changed");
  await srteJson("plan", "react", "--threshold", "90%", ...NETWORK);
  const plans = startSrte("plan", "watch", ...NETWORK);
  await plans.printed("stdout", /Plan 1 is installed/);
  const proposed = plans.printed("stdout", /Plan 2 is proposed: 750.00% to 62.50%[\s\S]* big +b \(IGP path\)/);
  const update = [
    "network",
    "update",
    name,
    "--set-capacity",
    "a-c=10Mbps",
    "--set-capacity",
    "a-b=200Mbps",
    "--expect-revision",
    "1",
    ...SERVER,
  ];
  expect(await srteJson(...update)).toEqual({ name, revision: 2 });
  expect(await srte(...update)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("is at revision 2, not 1"),
  });
  await proposed;
  expect((await srte("plan", "approve", "2", ...NETWORK)).stdout).toContain("Plan 2 is installed");
  expect((await srte("plan", "rollback", ...NETWORK)).stdout).toContain("Plan 3 is installed: 62.50% to 750.00%");
  await srteJson("plan", "react", "--off", ...NETWORK);
  await srteJson("demands", "update", "--set-bandwidth", "big=1Mbps", ...NETWORK);
  await startSrte("network", "watch", name, "--after", "1", ...SERVER).printed(
    "stdout",
    /^Revision 2: a-c capacity 10 Mbps; a-b/,
  );

  const everything = (server) =>
    Promise.all([
      srteJson("network", "get", name, "--revision", "1", ...server),
      srteJson("network", "get", name, ...server),
      ...[
        ["demands", "get"],
        ["plan", "list"],
        ["plan", "get"],
      ].map((command) => srteJson(...command, "--network", name, ...server)),
    ]);
  const original = await everything(SERVER);
  const onNats = ["--server", (await replica("--nats", (await startNats()).url, "--listen", ANY_PORT)).address];
  const onDisk = ["--server", (await serve("night")).address];
  for (const [from, to] of [
    [SERVER, onNats],
    [onNats, onDisk],
  ]) {
    const { stdout } = await srte("network", "export", ...from);
    const cut = await srte("network", "import", file("cut.jsonl", stdout.slice(0, -20)), ...to);
    expect(cut).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/cut.jsonl: line \d+: the file is damaged or cut short/),
    });
    await srteJson("network", "import", file("all.jsonl", stdout), ...to);
    expect(await everything(to)).toEqual(original);
  }
  expect((await srte("network", "import", scratch("all.jsonl"), ...onDisk)).stderr).toContain("nothing was imported");
  const newer = file(
    "newer.jsonl",
    readFileSync(scratch("all.jsonl"), "utf8").replace('"formatVersion":1', '"formatVersion":2'),
  );
  expect((await srte("network", "import", newer, ...onDisk)).stderr).toContain("from a newer srte");
});
