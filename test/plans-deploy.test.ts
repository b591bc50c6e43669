import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Random } from "#routing";
import { ForwardingSimulator } from "./bench/pcep/forwarding.js";
import { srte, srteJson } from "./cli.fixture.js";
import { installLanes, LANE_TOPOLOGY, laneDemand, laneOf } from "./deployment.fixture.js";
import { eventually, startPce } from "./pcep.fixture.js";

const CASES = Number(process.env.SRTE_CASES ?? 1);
const network = "default";
const pathOf = (name: string) => `test/cases/plans/${name}.json`;
const labelsOf = ({ segments }) => segments.map(({ label }) => label);

async function startWith(name: string) {
  const pce = await startPce({}, null);
  const server = ["--server", pce.suite.address];
  const stored = [...server, "--network", network];
  await srteJson("network", "put", network, "--topology", pathOf(name), "--demands", pathOf(name), ...server);
  return {
    pce,
    server,
    stored,
    plan: (target = "0.9") => srteJson("optimize", "--target", target, "--save-plan", "install", ...stored),
    deploy: (...flags: string[]) => srteJson("policy", "deploy", ...flags, ...server),
  };
}

/** The busiest link once every demand follows its policy's labels, or else its endpoint's SID. No path here splits. */
function walkedUtilization({ nodes, links, demands }, policies): number {
  const simulator = new ForwardingSimulator({ nodes, links });
  const loads = new Map<string, number>();
  for (const { name, from, to, bandwidthMbps } of demands) {
    const policy = policies.find((each) => each.demands.includes(name));
    const labels = policy ? labelsOf(policy) : [16_000 + nodes.find((node) => node.name === to).sidIndex];
    const walk = simulator.walk(from, labels);
    expect([...walk.ends]).toEqual([to]);
    for (const link of walk.links) loads.set(link, (loads.get(link) ?? 0) + bandwidthMbps);
  }
  return Math.max(...links.map(({ name, capacityMbps }) => (loads.get(name) ?? 0) / capacityMbps));
}

describe("a plan holds only routes that routers can take", () => {
  test.each([
    ["depth", "0.95", 0.9, [["deep", "C"]]],
    ["no-sid", "0.9", 0.7, [[expect.any(String), "D"]]],
    ["no-adjacency-label", "0.9", 0.7, [[expect.any(String), "C"]]],
    ["one-colour", "0.95", 0.85, expect.any(Array)],
  ])("%s", async (name, target, utilization, waypoints) => {
    const { plan, deploy } = await startWith(name);
    await plan(target);
    const { created, skipped = [] } = await deploy("--dry-run");
    expect(skipped).toEqual([]);
    expect(created.map(({ demands, segments }) => [demands.join(), segments[0].node])).toEqual(waypoints);
    expect(walkedUtilization(JSON.parse(readFileSync(pathOf(name), "utf8")), created)).toBeCloseTo(utilization);
  });

  test("on networks with mixed MSDs, SIDs, label blocks, addresses and colours", async () => {
    const { client } = await startPce({}, null);
    let deployed = 0;
    for (let seed = 0; seed < 25 * CASES; seed++) {
      const random = new Random(seed);
      const unless = (odds: number, value) => (random.below(odds) === 0 ? undefined : value);
      const nodes = Array.from({ length: 8 }, (_, at) => ({
        name: at % 2 ? `10.0.1.${at}` : `n${at}`,
        address: at % 2 || seed % 3 === 0 ? undefined : unless(6, `10.0.0.${at}`),
        sidIndex: unless(8, at),
        maxSegments: unless(2, 1 + random.below(3)),
        labelBlocks: [{ start: 16_000 + 100 * at, size: unless(6, 50) ?? 6 }],
      }));
      const links = Array.from({ length: 16 }, (_, at) => [at % 8, ((at % 8) + (at < 8 ? 1 : 1 + random.below(7))) % 8])
        .flatMap((ends) => [ends, ends.toReversed()])
        .map(([from, to], at) => ({
          name: `l${at}`,
          from: nodes[from].name,
          to: nodes[to].name,
          cost: 1 + random.below(3),
          delayUs: 1 + random.below(5),
          capacityMbps: 100,
          adjacencyLabel: unless(3, 24_000 + at),
        }));
      const demands = Array.from({ length: 60 }, (_, at) => ({
        name: `d${at}`,
        from: nodes[at % 8].name,
        to: nodes[((at % 8) + 1 + random.below(7)) % 8].name,
        bandwidthMbps: 1 + random.below(30),
        color: unless(2, 1 + random.below(2)),
        maxDelayUs: random.below(4) === 0 ? 6 + random.below(10) : undefined,
      }));
      const { revision } = await client.topology.putNetwork({ name: network, topology: { nodes, links } });
      await client.topology.putDemandSet({ network, demands });
      const request = { network: { name: network, revision }, maxSegments: 3, maxIterations: 300, seed };
      const found = await client.optimizer.optimize(request);
      const { summary } = await client.plans.putPlan({ plan: { summary: found, routes: found.routes } });
      const { created, skipped } = await client.policies.deployPlan({ plan: summary.id, dryRun: true });
      expect(skipped, `seed ${seed}`).toEqual([]);
      expect(created.flatMap((policy) => policy.demands).length).toBe(found.routes.length);
      deployed += created.length;
    }
    expect(deployed).toBeGreaterThan(25);
  });
});

describe("an automatic colour", () => {
  const PLAN = ["--target", "0.9", "--save-plan", "install"];

  test("stays when a demand with an earlier name is added", async () => {
    const { pce, deploy, stored } = await startWith("triangle");
    await srteJson("optimize", ...PLAN, ...stored);
    await deploy();
    const before = await pce.policies();
    await srteJson("demands", "update", "--demands", pathOf("extra-demand"), ...stored);
    expect(await deploy()).toMatchObject({ unchanged: 1 });
    expect(await pce.policies()).toEqual(before);
    expect(before).toMatchObject([{ demands: ["small"], color: 1_000 }]);
  });

  test("skips that of an operator's policy", async () => {
    const { deploy, server, stored } = await startWith("triangle");
    await srteJson("policy", "create", "gold", "--from", "A", "--to", "B", "--color", "1000", ...server);
    await srteJson("optimize", ...PLAN, ...stored);
    expect((await deploy("--dry-run")).created).toMatchObject([{ demands: ["small"], color: 1_001 }]);
  });
});

describe("over PCEP", () => {
  async function startLanes(demands = [..."abc"].map((name) => laneDemand(name))) {
    const pce = await startPce({}, LANE_TOPOLOGY);
    await pce.client.topology.putDemandSet({ network, demands });
    const routers = { a: await pce.router("a"), b: await pce.router("b"), c: await pce.router("c") };
    await eventually(async () => {
      const sessions = (await pce.client.policies.listRouters({})).routers;
      expect(sessions.filter(({ synchronized }) => synchronized)).toHaveLength(3);
    });
    return {
      pce,
      routers,
      policy: (...args: string[]) => srte("policy", ...args, "--server", pce.suite.address),
      lanes: () => Object.values(routers).map(({ paths }) => laneOf([...paths.values()][0]?.ero)),
      lists: (expected) =>
        eventually(async () => expect(await pce.client.policies.listPolicies({})).toMatchObject(expected)),
    };
  }

  test("the command line shows the steps and a refusal, and a second deploy asks the router again at once", async () => {
    const { pce, routers, policy, lanes, lists } = await startLanes();
    // Lane 0 is the IGP path, so lanes 1 and 2 are empty.
    await installLanes(pce.client, { b: 1, c: 2 });
    expect(await policy("deploy", "--wait", "20s")).toMatchObject({ status: 0, stderr: "" });
    const summary = { network: { name: network, revision: 1 }, demandSet: { revision: 1 }, basePlan: 1 };
    const routes = [..."abc"].map((demand, at) => ({ demand, segments: [{ node: "s" }, { link: `lane${at + 1}` }] }));
    await pce.client.plans.putPlan({ plan: { summary, routes } });
    const { stdout } = await policy("deploy", "2", "--dry-run");
    expect(stdout).toMatch(/0 unchanged\n\nSTEP .*\n +1 +update +c .*\n +2 +update +b .*\n +3 +create +a /);

    routers.b.refusal = [19, 6];
    await pce.client.plans.approvePlan({ network, id: 2 });
    await lists({ refused: [{ demands: ["b"] }] });
    const stopped = /has stopped at step \d of \d: "b" did not take plan-\w+: the router answered with error 19\/6/;
    expect(await policy("deploy", "--wait", "20s")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(stopped),
    });
    const listed = (await policy("list")).stdout;
    expect(listed).toMatch(stopped);
    expect(listed).toMatch(/^b +the router answered with error 19\/6.* b reconnects$/m);
    expect(lanes()).toEqual([0, 1, 3]);

    routers.b.refusal = undefined;
    expect(await policy("deploy", "--wait", "20s")).toMatchObject({ status: 0 });
    expect(lanes()).toEqual([1, 2, 3]);
    await installLanes(pce.client, { a: 2, b: 1, c: 3 });
    await lists({ plan: 3, progress: undefined });
    expect((await policy("list")).stdout).toMatch(/no safe order .* takes "lane[12]" to 160/);
    expect((await policy("deploy", "--step-timeout", "0s")).stderr).toMatch(/--step-timeout: .*86,400,000 ms/);
  });

  test("a restart in the middle sends no later step before the routers are back", async () => {
    const { pce, routers, lanes, lists } = await startLanes();
    await installLanes(pce.client, { a: 1, b: 2, c: 3 });
    await pce.client.policies.deployPlan({});
    await lists({ progress: undefined });
    routers.c.isMute = true;
    await installLanes(pce.client, { a: 2, b: 3, c: 4 });
    await lists({ progress: { step: 1, waitingFor: ["c"] } });
    await pce.restart();
    routers.c.isMute = false;
    for (const router of [routers.a, routers.b]) await router.connect(pce.port);
    await eventually(async () => {
      const installed = (await pce.policies()).filter(({ status }) => status.detail === "");
      expect(installed).toHaveLength(2);
    });
    expect(lanes()).toEqual([1, 2, 3]);
    await routers.c.connect(pce.port);
    await lists({ plan: 2, progress: undefined, refused: [] });
    expect(lanes()).toEqual([2, 3, 4]);
  });

  test("deploying before there is a plan says so", async () => {
    const { policy } = await startLanes();
    expect((await policy("deploy")).stdout).toMatch(/^No plan is installed yet, and each one will be deployed/);
  });

  test("a reaction withdraws the route of a removed demand, and its policy leaves the router", async () => {
    const { pce, lanes, lists } = await startLanes([laneDemand("a"), laneDemand("b", 70)]);
    await installLanes(pce.client, { a: 1 });
    await pce.client.plans.setReaction({ network, reaction: { threshold: 0.9, automatic: true } });
    await pce.client.policies.deployPlan({});
    await eventually(() => expect(lanes()).toEqual([1, 0, 0]));
    await pce.client.topology.updateDemandSet({ network, removeDemands: ["a"] });
    await lists({ plan: 2, policies: [] });
    expect((await pce.client.plans.getPlan({ network })).plan).toMatchObject({ routes: [], withdrawn: ["a"] });
    expect(lanes()).toEqual([0, 0, 0]);
  });

  test("a session's lower MSD holds for all its demands at once, until the router has a larger one", async () => {
    const pce = await startPce({}, LANE_TOPOLOGY);
    const { topology, plans, policies, optimizer } = pce.client;
    await topology.putDemandSet({ network, demands: ["a1", "a2", "a3"].map((name) => laneDemand(name, 50)) });
    const stored = { network: { name: network } };
    const { routes } = await optimizer.optimize({ ...stored, maxIterations: 100 });
    const evaluated = async () => (await optimizer.evaluate({ ...stored, routes })).maxUtilization;
    expect(await evaluated()).toBeCloseTo(0.5);
    const router = await pce.router("a", [], { msd: 1 });
    await eventually(async () => expect(await evaluated()).toBeCloseTo(1.5));
    expect(await optimizer.optimize({ ...stored, maxIterations: 100 })).toMatchObject({
      routes: [],
      lowerBound: expect.closeTo(1.5),
    });

    await policies.deployPlan({});
    await plans.setReaction({ network, reaction: { threshold: 0.6, automatic: true } });
    await router.disconnect();
    await eventually(async () => expect((await policies.listRouters({})).routers).toEqual([]));
    expect(await evaluated()).toBeCloseTo(1.5);
    await router.connect(pce.port, { msd: 2 });
    await eventually(() => expect(router.paths.size).toBe(2));
    expect((await plans.listPlans({ network })).plans).toHaveLength(1);
  });

  test("a reaction plans round a router that refuses, and does not try it again", async () => {
    const { pce, routers, lanes, lists } = await startLanes([laneDemand("a"), laneDemand("b", 70)]);
    routers.a.refusal = [19, 6];
    await installLanes(pce.client, { a: 1 });
    await pce.client.plans.setReaction({ network, reaction: { threshold: 0.9, automatic: true } });
    await pce.client.policies.deployPlan({});
    await lists({ progress: undefined, policies: [{ from: "b" }], refused: [{ demands: ["a"] }] });
    expect(lanes().map((lane) => lane > 0)).toEqual([false, true, false]);
    await pce.change({ name: `lane${lanes()[1]}`, down: true });
    await lists({ plan: 3, progress: undefined, policies: [{ from: "b" }] });
    expect(routers.a.received.filter((bytes) => bytes[1] === 12)).toHaveLength(1);
  });
});
