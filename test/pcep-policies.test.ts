import { expect, test } from "vitest";
import { PolicyState } from "#api";
import { NO_ATTRIBUTES } from "#protocols/pcep";
import { srte, srteJson } from "./cli.fixture.js";
import { addressOf, DIRECT, END_POINTS, eventually, startPce, THROUGH_B, THROUGH_C, TOPOLOGY } from "./pcep.fixture.js";

const {
  POLICY_STATE_INSTALLED: INSTALLED,
  POLICY_STATE_PENDING: PENDING,
  POLICY_STATE_NO_PATH: NO_PATH,
  POLICY_STATE_FAILED: FAILED,
  POLICY_STATE_DELETING: DELETING,
} = PolicyState;
const GOLD = { name: "gold", from: "a", to: "d", color: 7, goal: { maxDelayUs: 4_000 } };
const pathsOn = (router) => [...router.paths.values()].map(({ name, color, ero }) => [name, color, ero]);
const hasStatus = (pce, ...statuses) =>
  eventually(async () => expect((await pce.policies()).map(({ status }) => status)).toMatchObject(statuses));

test("a policy is installed with its colour, follows the network and its labels, and is deleted", async () => {
  const pce = await startPce();
  await pce.client.policies.createPolicy({ policy: GOLD });
  await hasStatus(pce, { state: PENDING });
  const router = await pce.router("a");
  await hasStatus(pce, { state: INSTALLED, labels: THROUGH_C, operational: "up" });
  expect(pathsOn(router)).toEqual([["srte-gold", 7, THROUGH_C]]);
  await pce.change({ name: "cd", down: true });
  await hasStatus(pce, { state: INSTALLED, labels: DIRECT });
  await pce.client.topology.updateNetwork({
    name: "default",
    putLinks: [{ ...TOPOLOGY.links[8], adjacencyLabel: 15_099 }],
  });
  await hasStatus(pce, { state: INSTALLED, labels: [15_099] });
  await pce.change({ name: "ad", down: true });
  await hasStatus(pce, { state: NO_PATH, labels: [], detail: expect.stringContaining("10 ms") });
  await pce.change({ name: "cd", down: false });
  await hasStatus(pce, { state: INSTALLED, labels: THROUGH_C });
  await expect(pce.client.topology.deleteNetwork({ name: "default" })).rejects.toMatchObject({
    code: "FAILED_PRECONDITION",
  });
  await pce.client.policies.deletePolicy({ name: "gold" });
  await hasStatus(pce);
  expect(pathsOn(router)).toEqual([]);
  await pce.client.topology.deleteNetwork({ name: "default" });
});

test("after either side restarts there are no duplicates and no orphans", async () => {
  const pce = await startPce();
  const router = await pce.router("a");
  for (const policy of [GOLD, { ...GOLD, name: "plain", color: 8, goal: {} }])
    await pce.client.policies.createPolicy({ policy });
  await hasStatus(pce, { state: INSTALLED }, { state: INSTALLED });

  await pce.restart();
  await pce.client.policies.deletePolicy({ name: "plain" });
  await hasStatus(pce, { state: PENDING, detail: "the router has no session" }, { state: DELETING });
  for (const [id, path] of router.paths) router.paths.set(id, { ...path, isDelegated: false });
  await router.connect(pce.port);
  await hasStatus(pce, { state: INSTALLED });
  expect(pathsOn(router)).toEqual([["srte-gold", 7, THROUGH_C]]);

  await router.disconnect();
  await hasStatus(pce, { state: PENDING });
  const rebooted = await pce.router("a");
  await hasStatus(pce, { state: INSTALLED });
  expect(pathsOn(rebooted)).toEqual([["srte-gold", 7, THROUGH_C]]);
});

test("paths that this suite did not create are never changed or deleted, whatever their names", async () => {
  const pce = await startPce();
  const foreign = ["srte-gold", "srte-other"].map((name) => ({
    name,
    isDelegated: true,
    endPoints: END_POINTS,
    ero: DIRECT,
    attributes: NO_ATTRIBUTES,
  }));
  const router = await pce.router("a", foreign);
  await pce.client.policies.createPolicy({ policy: GOLD });
  await hasStatus(pce, { state: FAILED, detail: expect.stringContaining("not this suite's") });
  await pce.client.policies.deletePolicy({ name: "gold" });
  await hasStatus(pce);
  expect(router.received.map((bytes) => bytes[1])).toEqual([1, 2]);
});

test("a router's refusal is the policy's status, and is not sent again at once", async () => {
  const pce = await startPce();
  const router = await pce.router("a");
  router.refusal = [19, 6];
  await pce.client.policies.createPolicy({ policy: GOLD });
  await hasStatus(pce, { state: FAILED, detail: "the router answered with error 19/6 (initiation limit)" });
  await pce.client.policies.deletePolicy({ name: "gold" });
  await hasStatus(pce);
  expect(router.received.filter((bytes) => bytes[1] === 12)).toHaveLength(1);
});

test("a plan has a dry run, becomes policies once approved, and is rolled back", async () => {
  const pce = await startPce();
  const router = await pce.router("a");
  const on = ["--network", "default", "--server", pce.suite.address];
  const demand = (name, color) => ({ name, from: "a", to: "d", bandwidthMbps: 1, color });
  const demands = [
    demand("voice", 1_000),
    demand("bulk"),
    demand("backup"),
    demand("twin", 5),
    demand("other twin", 5),
  ];
  await pce.client.topology.putDemandSet({ network: "default", demands });
  const propose = async (basePlan, routes) => {
    const summary = { network: { name: "default", revision: 1 }, demandSet: { revision: 1 }, basePlan };
    await pce.client.plans.putPlan({
      plan: { summary, routes: Object.entries(routes).map(([name, segments]) => ({ demand: name, segments })) },
    });
  };
  const viaC = [{ node: "c" }, { node: "d" }];
  const carried = (expected) =>
    eventually(() =>
      expect(
        pathsOn(router)
          .map(([, ...rest]) => rest)
          .sort(),
      ).toEqual(expected),
    );
  await propose(0, { voice: [{ link: "ad" }], bulk: viaC, twin: viaC });

  const dry = await srte("policy", "deploy", "1", "--dry-run", "--json", ...on);
  expect([dry.status, JSON.parse(dry.stdout)]).toMatchObject([
    1,
    {
      created: [{ color: 1_000 }, { color: 1_002, demands: ["bulk"] }],
      skipped: [{ demands: ["other twin", "twin"] }],
    },
  ]);
  expect(await srte("policy", "deploy", "1", ...on)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("approve it"),
  });
  expect(await pce.policies()).toEqual([]);

  await srteJson("plan", "approve", "1", ...on);
  expect((await srte("policy", "deploy", "--wait", "20s", ...on)).stdout).toContain("2 to create");
  await carried([
    [1_000, DIRECT],
    [1_002, THROUGH_C],
  ]);
  expect((await srte("policy", "list", ...on)).stdout).toMatch(/LEFT ON THE IGP.*\nother twin, twin /);
  await propose(1, { voice: viaC });
  await srteJson("plan", "approve", "2", ...on);
  await carried([[1_000, THROUGH_C]]);
  await srteJson("plan", "rollback", ...on);
  await carried([
    [1_000, DIRECT],
    [1_002, THROUGH_C],
  ]);
  await pce.change({ name: "ad", down: true });
  await carried([[1_002, THROUGH_C]]);
  expect((await srte("policy", "list", ...on)).stdout).toMatch(/^Plan 3 is deployed\n[\s\S]*no path/);
  await srteJson("policy", "deploy", "--stop", "--wait", "20s", ...on);
  expect([pathsOn(router), await pce.policies()]).toEqual([[], []]);
});

test("the command line creates, lists and deletes policies, and names the flag at fault", async () => {
  const pce = await startPce();
  await pce.router("a");
  const server = ["--server", pce.suite.address];
  const create = (name, ...more) => [
    "policy",
    "create",
    name,
    "--from",
    "a",
    "--to",
    "d",
    "--color",
    "7",
    "--wait",
    "20s",
    ...more,
    ...server,
  ];
  expect((await srteJson(...create("gold"))).policy.status).toMatchObject({
    state: "POLICY_STATE_INSTALLED",
    labels: THROUGH_B,
  });
  expect((await srte(...create("gold", "--exclude-node", "b"))).stdout).toMatch(
    /^gold +a +d +7 +installed +16003 20004 +up$/m,
  );
  expect((await srteJson("policy", "routers", ...server)).routers).toMatchObject([
    { node: "a", synchronized: true, paths: 1 },
  ]);
  for (const [args, message] of [
    [create("silver"), '--color: the policy "gold" has these ends'],
    [create("two words"), "the name: must be"],
    [create("x", "--exclude-link", "zz"), '--exclude-link: unknown link "zz"'],
    [create("x", "--network", "other"), 'serves "default"'],
  ]) {
    expect(await srte(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  }
  expect((await srte("policy", "delete", "gold", "--wait", "20s", ...server)).stdout).toBe("Deleted policy gold\n");
});

test("a link without a delay is kept off, and one without a capacity holds up no other path", async () => {
  const pce = await startPce();
  const lspa = { excludeAny: 0, includeAny: 0x100, includeAll: 0, prioritiesAndFlags: 0 };
  const endPoints = { ...END_POINTS, source: addressOf("b") };
  const attributes = { ...NO_ATTRIBUTES, lspa, bytesPerSecond: 5 };
  await pce.client.policies.createPolicy({ policy: GOLD });
  const putLinks = [{ name: "new", from: "b", to: "c", cost: 1_000, adjacencyLabel: 15_050 }];
  await pce.client.topology.updateNetwork({ name: "default", putLinks });
  const other = await pce.router("b", [{ name: "odd", isDelegated: true, endPoints, ero: THROUGH_B, attributes }]);
  await pce.router("a");
  await hasStatus(pce, { state: INSTALLED, labels: THROUGH_C });
  await pce.change({ name: "cd", down: true });
  await hasStatus(pce, { state: INSTALLED, labels: DIRECT });
  expect(pathsOn(other)).toEqual([["odd", undefined, THROUGH_B]]);
});

test("a policy follows its endpoint's address, and is taken back before it is removed", async () => {
  const pce = await startPce();
  const router = await pce.router("a");
  await pce.client.policies.createPolicy({ policy: GOLD });
  await hasStatus(pce, { state: INSTALLED });
  await pce.client.topology.updateNetwork({
    name: "default",
    putNodes: [{ ...TOPOLOGY.nodes[3], address: "127.0.1.9" }],
  });
  await eventually(() =>
    expect([...router.paths.values()]).toMatchObject([{ endPoints: { destination: "127.0.1.9" } }]),
  );
  await router.disconnect();
  await pce.client.policies.deletePolicy({ name: "gold" });
  for (const [id, path] of router.paths) router.paths.set(id, { ...path, isDelegated: false });
  await router.connect(pce.port);
  await hasStatus(pce);
  expect(pathsOn(router)).toEqual([]);
});

test("a router's own path that has taken a policy's name is neither steered nor removed", async () => {
  const pce = await startPce();
  const first = await pce.router("a");
  await pce.client.policies.createPolicy({ policy: GOLD });
  await hasStatus(pce, { state: INSTALLED });
  await first.disconnect();
  const endPoints = { ...END_POINTS, destination: addressOf("b") };
  const router = await pce.router("a", [
    { name: "srte-gold", isDelegated: true, endPoints, ero: [16_002], attributes: NO_ATTRIBUTES },
  ]);
  await hasStatus(pce, { state: FAILED });
  await pce.client.policies.deletePolicy({ name: "gold" });
  await hasStatus(pce);
  expect(pathsOn(router)).toEqual([["srte-gold", undefined, [16_002]]]);
});
