import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { generateBackbone, generateGravityDemands } from "#generate";
import { accountLimit, startNats } from "../../packages/runtime/nats/server.fixture.js";
import { file, scratch, srte, srteJson, startSrte, triangle } from "../cli.fixture.js";
import { clientOf, replica, retrying } from "../cluster.fixture.js";

const LONG = { timeout: 180_000 };
const SOON = { timeout: 30_000 };
const ANY_PORT = "127.0.0.1:0";
const network = "n";

/** With a gateway and probes. */
async function startSuite(...args) {
  const server = startSrte("serve", ...args, "--listen", ANY_PORT, "--metrics-listen", ANY_PORT);
  const [, address, monitor] = await server.printed("stdout", /listening on (\S+)\nmetrics on (\S+)\n/);
  onTestFinished(() => server.child.kill("SIGKILL") && server.ended);
  const get = async (path) => (await fetch(`http://${monitor}${path}`)).text();
  return { ...clientOf(address), on: ["--server", address], get };
}

async function startReplica(...args) {
  const started = await replica(...args);
  onTestFinished(() => started.kill());
  return started;
}

async function putTriangle({ topology }, name = network) {
  await topology.putNetwork({ name, topology: triangle.topology });
  await topology.putDemandSet({ network: name, demands: triangle.demands });
}

const codeOf = (call) =>
  call.then(
    () => "OK",
    ({ code }) => code,
  );

test("a frozen replica gets no calls once it is noticed, and undoes nothing when it wakes", LONG, async () => {
  const nats = ["--nats", (await startNats()).url];
  const [{ topology }, frozen] = await Promise.all([
    startSuite("topology", ...nats),
    startReplica("topology", ...nats),
  ]);
  // Each network's updates go to one replica, so some of these go to each.
  const names = Array.from({ length: 24 }, (_, at) => `n${at}`);
  const put = (name) => topology.putNetwork({ name, topology: triangle.topology });
  const setDown = (name, down) => topology.updateNetwork({ name, changes: [{ name: "a-b", down }] });
  for (const name of names) await put(name).then(() => setDown(name, false));

  frozen.child.kill("SIGSTOP");
  const firstTries = await Promise.all(
    names.map((name, at) => codeOf(at % 2 ? setDown(name, true) : topology.deleteNetwork({ name }))),
  );
  expect(new Set(firstTries)).toEqual(new Set(["OK", "UNAVAILABLE"]));
  const later = await Promise.all(names.map((name, at) => (at % 2 ? setDown(name, false) : put(name))));
  frozen.child.kill("SIGCONT");
  // It has worked off its backlog once it answers a roll call and has no call left.
  await vi.waitUntil(async () => {
    const { replicas } = await srteJson("status", ...nats);
    return replicas.some(({ pid, calls }) => pid === frozen.child.pid && calls === 0);
  }, SOON);
  expect(await Promise.all(names.map((name) => topology.getNetwork({ name })))).toMatchObject(later);
});

test.each([
  ["an account's limit", () => accountLimit("256KB"), 300],
  ["the server's limit", () => `jetstream { store_dir: "${scratch("small")}", max_file_store: 2MB }`, 3_000],
])("a store that has reached %s refuses, says so, loses nothing and can be freed", LONG, async (_, settings, size) => {
  const suite = await startSuite("--nats", (await startNats(settings())).url, "--keep-revisions", "10000");
  const { topology, get } = suite;
  await putTriangle(suite, "kept");
  const demands = Array.from({ length: size }, (_, at) => ({ name: `d${at}`, from: "a", to: "b", bandwidthMbps: 1 }));
  let cost = 1;
  const update = () => topology.updateNetwork({ name: "kept", changes: [{ name: "a-b", cost: cost + 1 }] });
  for (let round = 0; round < 3; round++) {
    await putTriangle(suite, "filler");
    let code = "OK";
    while (code === "OK") code = await codeOf(topology.putDemandSet({ network: "filler", demands }));
    expect(code).toBe("RESOURCE_EXHAUSTED");
    for (code = await codeOf(update()); code === "OK"; code = await codeOf(update())) cost++;
    expect(code).toBe("RESOURCE_EXHAUSTED");
    expect((await topology.getNetwork({ name: "kept" })).topology.links[0].cost).toBe(cost);
    expect(await get("/readyz")).toMatch(/^not ready\nthe store is full/);
    expect(await get("/metrics")).toContain("\nsrte_store_full 1\n");

    await topology.deleteNetwork({ name: "filler" });
    await update();
    cost++;
    await expect.poll(() => get("/readyz"), SOON).toBe("ready\n");
  }
});

test("a store with no room for a second copy is still exported", LONG, async () => {
  const suite = await startSuite("--nats", (await startNats(accountLimit("5MB"))).url);
  await putTriangle(suite);
  const many = Array.from({ length: 60_000 }, (_, at) => ({ name: `d${at}`, from: "a", to: "b", bandwidthMbps: 1 }));
  await suite.topology.putDemandSet({ network, demands: many });
  while ((await codeOf(suite.topology.putDemandSet({ network, demands: many.slice(0, 10_000) }))) === "OK");
  const { status, stdout } = await srte("network", "export", ...suite.on);
  expect([status, stdout.length > 4e6]).toEqual([0, true]);
});

test.each([
  ["in one process", async () => ["--data", scratch("rollback")]],
  ["on NATS", async () => ["--nats", (await startNats()).url]],
])("a rollback does not wait for searches, %s", LONG, async (_, where) => {
  const suite = await startSuite(...(await where()), "--threads", "1");
  await putTriangle(suite);
  await srteJson("optimize", "--network", network, "--save-plan", "install", ...suite.on);
  const topology = generateBackbone({ nodeCount: 40, seed: 1 });
  const demands = { demands: generateGravityDemands(topology, { igpUtilization: 1.5, seed: 1 }) };
  const request = { topology, demands, algorithm: 2, timeLimitMs: 86_400_000, gap: 0 };
  await suite.optimizer.streamOptimize({ request })[Symbol.asyncIterator]().next();
  expect((await suite.plans.rollBackPlan({ network }, { timeoutMs: 30_000 })).summary.maxUtilization).toBe(1.25);
});

test("every service notices a store that has been replaced by an older copy, or by none", LONG, async () => {
  const [live, copy] = [scratch("live"), scratch("copy")];
  const nats = await startNats(`jetstream { store_dir: "${live}" }`);
  const suite = await startSuite("--nats", nats.url);
  const { topology, path, optimizer, admission } = suite;
  const restart = async (between) => {
    await nats.kill();
    between();
    await nats.start();
    await retrying(() => topology.listNetworks({}));
  };
  /** The same revision and sequence numbers get other values each time. */
  async function changeAndAsk(value) {
    await topology.updateNetwork({ name: network, changes: [{ name: "a-b", cost: 1, delayUs: value }] });
    await topology.updateDemandSet({ network, changes: [{ name: "big", bandwidthMbps: value }] });
    await admission.reserve({ network, id: `r${value}`, from: "a", to: "b", bandwidthMbps: 1 });
    const found = await path.findPath({ network: { name: network }, from: "a", to: "b", minRevision: 2 });
    const { maxUtilizationBefore } = await optimizer.optimize({ network: { name: network }, maxIterations: 1 });
    const { reservations } = await admission.listReservations({ network });
    return [found.network.revision, found.path.delayUs, maxUtilizationBefore, reservations.map(({ id }) => id)];
  }
  await putTriangle(suite);
  await restart(() => cpSync(live, copy, { recursive: true }));
  expect(await changeAndAsk(20)).toEqual([2, 20, expect.closeTo(0.71), ["r20"]]);
  const watch = startSrte("path", "--network", network, "--from", "a", "--to", "b", "--watch", ...suite.on);
  onTestFinished(() => watch.child.kill("SIGKILL") && watch.ended);
  await watch.printed("stdout", /revision 2/);

  await restart(() => {
    rmSync(live, { recursive: true });
    cpSync(copy, live, { recursive: true });
  });
  expect((await topology.getNetwork({ name: network })).revision).toBe(1);
  expect((await path.findPath({ network: { name: network }, from: "a", to: "b" })).network.revision).toBe(1);
  await watch.printed("stdout", /revision 1/);
  expect(await changeAndAsk(5)).toEqual([2, 5, expect.closeTo(0.56), ["r5"]]);

  await restart(() => rmSync(live, { recursive: true }));
  expect((await topology.listNetworks({})).networks).toEqual([]);
  await expect.poll(() => suite.get("/readyz"), SOON).toBe("ready\n");
  await putTriangle(suite);
  expect(await changeAndAsk(15)).toEqual([2, 15, expect.closeTo(0.66), ["r15"]]);
});

test("a reaction that cannot run says why, until it can", LONG, async () => {
  const nats = ["--nats", (await startNats()).url];
  const suite = await startSuite("topology", ...nats);
  const { topology, plans } = suite;
  const problem = async () => (await plans.listPlans({ network })).reactionProblem;
  const links = triangle.topology.links.map((link, at) => (at === 1 ? { ...link, capacityMbps: undefined } : link));
  await topology.putNetwork({ name: network, topology: { ...triangle.topology, links } });
  await plans.setReaction({ network, reaction: { threshold: 0.9 } });
  expect(await problem()).toBe("no optimizer is running");
  expect(await suite.get("/metrics")).toContain('srte_replicas{service="optimizer"} 0');

  const optimizer = await startSuite("optimizer", ...nats);
  await expect.poll(problem, SOON).toBe('there is no demand set named "default"');
  await topology.putDemandSet({ network, demands: triangle.demands });
  await expect.poll(problem, SOON).toMatch(/a-c.*capacity|capacity.*a-c/);
  expect((await srte("plan", "list", "--network", network, ...suite.on)).stdout).toMatch(/cannot run: .*a-c/);
  expect((await srte("status", ...suite.on)).stdout).toMatch(/cannot react for "n": .*a-c/);
  expect(await optimizer.get("/metrics")).toContain('srte_reaction_blocked{network="n"} 1');

  await topology.updateNetwork({ name: network, changes: [{ name: "a-c", capacityMbps: 100 }] });
  await expect.poll(() => plans.listPlans({ network }), SOON).toMatchObject({ plans: [{}], reactionProblem: "" });
  expect(await optimizer.get("/metrics")).not.toContain("srte_reaction_blocked{");
});

test("a service that needs stored networks is not ready without a topology service", LONG, async () => {
  const nats = ["--nats", (await startNats()).url];
  const { get } = await startSuite("admission", ...nats);
  expect(await get("/readyz")).toBe("not ready\nno topology service is answering\n");
  const topology = await startReplica("topology", ...nats);
  await expect.poll(() => get("/readyz"), SOON).toBe("ready\n");
  topology.child.kill("SIGSTOP");
  await expect.poll(() => get("/readyz"), SOON).toContain("no topology service");
});

test("a locked data directory ends a server with the exit code that systemd restarts", async () => {
  const args = ["--data", scratch("locked")];
  await startSuite(...args);
  expect(await srte("serve", ...args, "--listen", ANY_PORT)).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("in use by another process"),
  });
});

test("a path replica that wakes from a freeze answers from the newest revision", LONG, async () => {
  const nats = ["--nats", (await startNats()).url];
  const suite = await startSuite("topology", ...nats);
  const { child } = await startReplica("path", ...nats);
  await putTriangle(suite);
  const findPath = () => retrying(() => suite.path.findPath({ network: { name: network }, from: "a", to: "b" }));
  expect((await findPath()).network.revision).toBe(1);
  child.kill("SIGSTOP");
  // Long enough for the topology service to drop its watch.
  await sleep(8_000);
  await suite.topology.updateNetwork({ name: network, changes: [{ name: "a-b", down: true }] });
  child.kill("SIGCONT");
  expect((await findPath()).network.revision).toBe(2);
});

test("a server still stops on SIGTERM after NATS has been frozen", LONG, async () => {
  const nats = await startNats();
  const server = await startReplica("topology", "--nats", nats.url);
  nats.signal("SIGSTOP");
  // Long enough for the connection to be given up, and for an attempt at a new one to time out.
  await sleep(14_000);
  nats.signal("SIGCONT");
  await server.printed("stderr", /connected to NATS again/);
  server.child.kill("SIGTERM");
  expect(await Promise.race([server.ended, sleep(20_000)])).toMatchObject({ status: 0 });
});

test("one network's lost content does not spoil the export of the others", LONG, async () => {
  const data = scratch("lost");
  const writer = await startReplica("--data", data, "--listen", ANY_PORT);
  await putTriangle(clientOf(writer.address), "lab");
  const contents = join(data, "records", "contents");
  for (const name of readdirSync(contents)) rmSync(join(contents, name));
  for (const name of ["fine", "zz"]) await putTriangle(clientOf(writer.address), name);
  await writer.kill("SIGTERM");

  const { status, stdout, stderr } = await srte("network", "export", ...(await startSuite("--data", data)).on);
  expect([status, stderr]).toEqual([3, expect.stringContaining('leaves out a network: "lab"')]);
  const { on } = await startSuite("--data", scratch("restored"));
  expect((await srteJson("network", "import", file("rest.jsonl", stdout), ...on)).networks).toMatchObject([
    { name: "fine" },
    { name: "zz" },
  ]);
});
