import { readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { PathMetric, PlanState, PolicyState } from "#api";
import { buildNetwork, buildTraffic } from "#network";
import { Random } from "#routing";
import { expectAllClose } from "../packages/routing/checks.fixture.js";
import { Oracle, upTo } from "../packages/routing/oracle.fixture.js";
import { scratch, srte, srteJson } from "./cli.fixture.js";
import { addressOf, eventually, startPce } from "./pcep.fixture.js";

const network = "default";
const STORED = { network: { name: network } };
const GOLD = { name: "gold", from: "A", to: "B", color: 100, goal: { maxDelayUs: 5_000 } };
const ROUTER_A = "a";
const by = (...nodes) => nodes.map((node) => ({ node }));

/** A server that holds one of the cases. Its first node gets the address of a simulated router. */
async function start(name) {
  const { demands, nodes, links } = JSON.parse(readFileSync(`test/cases/plans/${name}.json`, "utf8"));
  const pce = await startPce({}, { nodes: nodes.with(0, { ...nodes[0], address: addressOf(ROUTER_A) }), links });
  const { client } = pce;
  await client.topology.putDemandSet({ network, demands });
  const flags = ["--server", pce.suite.address, "--network", network];
  const installed = async () => (await client.plans.getPlan({ network })).plan;
  return {
    pce,
    client,
    flags,
    installed,
    plan: () => srte("optimize", ...flags, "--target", "0.9", "--save-plan", "install", "--json"),
    reserve: (id, from, to, bandwidthMbps) => client.admission.reserve({ network, id, from, to, bandwidthMbps }),
    react: () => client.plans.setReaction({ network, reaction: { threshold: 0.9, automatic: true } }),
    loads: async (request = {}) =>
      loadsOf(await client.optimizer.evaluate({ ...STORED, routes: (await installed()).routes, ...request })),
    async install(routes) {
      const { summary } = await installed();
      const revisions = { network: { name: network, revision: 1 }, demandSet: { revision: 1 }, basePlan: summary.id };
      await client.plans.putPlan({ plan: { summary: revisions, routes }, install: true });
    },
    async situation() {
      for await (const { situations } of client.plans.watchReactions({})) return situations[0];
    },
  };
}

function loadsOf({ links }) {
  return Object.fromEntries(links.filter(({ loadMbps }) => loadMbps > 0).map(({ link, loadMbps }) => [link, loadMbps]));
}

describe("an operator's policy", () => {
  test("steers its colour, so the plan has nothing to move", async () => {
    const { client, flags, plan } = await start("triangle");
    await client.policies.createPolicy({ policy: GOLD });
    const { status, stdout } = await plan();
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ maxUtilizationBefore: 0.7, maxUtilization: 0.7, routes: [] });
    expect((await client.policies.deployPlan({})).created).toEqual([]);
    const evaluation = await srte("evaluate", ...flags, "--installed-plan");
    expect(evaluation.stdout).toMatch(/Busiest link +70.00%/);
    expect(evaluation.stdout).toMatch(/big +C > B +the policy "gold"/);
  });

  test("that has no path, or that its router refuses, leaves its colour on the IGP for good", async () => {
    const { pce, client, loads } = await start("triangle");
    const routesOfPlan = async () => (await client.optimizer.optimize({ ...STORED, target: 0.9 })).routes;
    await client.policies.createPolicy({ policy: { ...GOLD, goal: { maxDelayUs: 1 } } });
    expect(await loads()).toEqual({ "A-B": 130 });
    await client.policies.deletePolicy({ name: "gold" });

    (await pce.router(ROUTER_A)).refusal = [24, 1];
    await client.policies.createPolicy({ policy: GOLD });
    await eventually(async () => expect((await pce.policies())[0].status.state).toBe(PolicyState.POLICY_STATE_FAILED));
    expect(await loads({ routes: [{ demand: "big", segments: by("C", "B") }] })).toEqual({ "A-B": 130 });
    expect(await routesOfPlan()).toMatchObject([{ demand: "small" }]);
  });

  test("wakes the reaction loop, which moves the plan out of its way, and a rollback does not undo that", async () => {
    const { client, install, installed, react, loads } = await start("triangle");
    await install([{ demand: "small", segments: by("C", "B") }]);
    await react();
    await client.policies.createPolicy({ policy: GOLD });
    await eventually(async () => expect((await installed()).routes).toEqual([]));
    expect(await loads()).toEqual({ "A-B": 60, "A-C": 70, "C-B": 70 });

    const { summary } = await client.plans.rollBackPlan({ network });
    expect(summary).toMatchObject({ maxUtilizationBefore: 0.7, maxUtilization: 1.3 });
    expect((await installed()).summary.id).toBe(summary.id);
  });
});

describe("a reservation", () => {
  test("takes room from the plan, which says that the target cannot be met", async () => {
    const { flags, plan, reserve } = await start("triangle");
    await reserve("video", "A", "C", 90);
    const { status, stdout } = await plan();
    expect(status).not.toBe(0);
    const found = JSON.parse(stdout);
    expect(found).toMatchObject({ maxUtilization: 1.3, targetReached: false, routes: [] });
    expect(found.lowerBound).toBeGreaterThan(0.9);
    expect(found.reservedLinks).toEqual([{ link: "A-C", loadMbps: 90, utilization: 0.9 }]);
    expect((await srte("evaluate", ...flags)).stdout).toMatch(/A-C .* reservations \(100%\)/);
  });

  test("that is a demand counts once, at the greater of the two bandwidths", async () => {
    const { client, reserve, loads } = await start("triangle");
    await reserve("small", "A", "B", 80);
    await reserve("big", "C", "A", 5);
    expect(await loads()).toEqual({ "A-B": 150, "C-A": 5 });
    expect(await loads({ growth: 2 })).toEqual({ "A-B": 260, "C-A": 5 });
    const { routes, maxUtilization } = await client.optimizer.optimize(STORED);
    expect(routes).toMatchObject([{ demand: "big" }]);
    expect(maxUtilization).toBe(0.8);
  });

  test("keeps a plan from steering the colour of its demand", async () => {
    const { client, reserve } = await start("one-colour");
    await reserve("web", "A", "B", 45);
    const { routes } = await client.optimizer.optimize({ ...STORED, target: 0.86 });
    expect(routes.map(({ demand }) => demand)).toEqual(["far-1", "far-2"]);
  });

  test("follows the IGP round a failure, in a what-if and in a sweep", async () => {
    const { client, flags, reserve, loads } = await start("triangle");
    await reserve("video", "A", "C", 20);
    await client.policies.createPolicy({ policy: GOLD });
    // The policy's first segment now reaches C by way of B.
    expect(await loads({ cutLinks: ["A-C"] })).toEqual({ "A-B": 150, "B-C": 90, "C-B": 70 });
    const { failures, maxUtilization } = await srteJson("evaluate", ...flags, "--sweep", "links", "--threads", "1");
    expect(maxUtilization).toBe(0.9);
    expect(failures.find(({ name }) => name === "A-C")).toMatchObject({
      maxUtilizationBefore: 1.5,
      maxUtilization: 1.5,
    });
  });

  test("is in the report's loads", async () => {
    const { client, flags, reserve } = await start("triangle");
    await client.policies.createPolicy({ policy: GOLD });
    await reserve("video", "C", "A", 12.5);
    await srte("optimize", ...flags, "--report", scratch("load.html"));
    const views = [...readFileSync(scratch("load.html"), "utf8").matchAll(/"utilization":(\[[^\]]*\])/g)];
    expect(views.map(([, values]) => JSON.parse(values))).toEqual(Array(2).fill([0.6, 0, 0.7, 0.125, 0.7, 0]));
  });
});

describe("a change of load", () => {
  test.each([
    ["policy", ({ client }) => client.policies.createPolicy({ policy: GOLD })],
    ["reservations", ({ reserve }) => reserve("video", "C", "A", 1)],
  ])("makes plans stale: %s", async (word, change) => {
    const server = await start("triangle");
    const { plans, optimizer } = server.client;
    const found = await optimizer.optimize({ ...STORED, target: 0.9 });
    const plan = { summary: found, routes: found.routes };
    const { id } = (await plans.putPlan({ plan })).summary;
    await change(server);
    const message = expect.stringContaining(word);
    await expect(plans.putPlan({ plan })).rejects.toMatchObject({ code: "ABORTED", message });
    await expect(plans.approvePlan({ network, id })).rejects.toMatchObject({ code: "FAILED_PRECONDITION", message });
    expect((await plans.listPlans({ network })).plans).toMatchObject([{ state: PlanState.PLAN_STATE_STALE }]);
  });

  test("does not come from the deployment of a plan", async () => {
    const { pce, client, react, situation } = await start("triangle");
    await pce.router(ROUTER_A);
    // The session's MSD is the only change.
    await eventually(async () => expect((await client.optimizer.optimize(STORED)).loadVersion.policies).toBe(1));
    await client.policies.deployPlan({});
    await react();
    await eventually(async () =>
      expect(await pce.policies()).toMatchObject([{ status: { state: PolicyState.POLICY_STATE_INSTALLED } }]),
    );
    expect(await situation()).toMatchObject({ installedPlan: 1, handled: true, loadVersion: { policies: 1 } });
  });

  test("comes from a router's refusal, and the next plan leaves that demand on the IGP", async () => {
    const { pce, client, installed, react, loads } = await start("depth");
    await client.topology.updateNetwork({
      name: network,
      putNodes: [{ name: "A", address: addressOf(ROUTER_A), sidIndex: 1 }],
    });
    const { network: revision, demandSet } = await client.optimizer.evaluate(STORED);
    const routes = [{ demand: "shallow", segments: by("C", "B") }];
    await client.plans.putPlan({ plan: { summary: { network: revision, demandSet }, routes }, install: true });
    expect(await loads()).toMatchObject({ "A-B": 70 });
    (await pce.router(ROUTER_A)).refusal = [24, 1];
    await client.policies.deployPlan({});
    await eventually(async () => expect(await loads()).toMatchObject({ "A-B": 140 }));
    await react();
    await eventually(async () => expect((await installed()).summary.id).toBeGreaterThan(1));
    const demands = (await installed()).routes.map(({ demand }) => demand);
    expect(demands).toContain("deep");
    expect(demands).not.toContain("shallow");
  });

  /** Reserves and releases without a pause until the test ends. */
  function streamReservations({ client, reserve }) {
    let isRunning = true;
    const stream = async (id) => {
      while (isRunning) await reserve(id, "C", "A", 1).then(() => client.admission.release({ network, id }));
    };
    const streams = Promise.all(["one", "two"].map(stream));
    onTestFinished(async () => {
      isRunning = false;
      await streams;
    });
    return eventually(async () =>
      expect((await client.admission.listReservations({ network })).sequence).toBeGreaterThan(10),
    );
  }

  test("that never stops starves neither the reaction loop nor --save-plan", async () => {
    const server = await start("triangle");
    await streamReservations(server);
    // The paper's search has no bound to stop it, so each takes all of its time.
    const slowly = ["--algorithm", "link-guided", "--gap", "0", "--time-limit", "200ms"];
    const { status, stderr } = await srte("optimize", ...server.flags, ...slowly, "--save-plan", "propose");
    expect(stderr).toMatch(/Plan 1 is (proposed|stale)/);
    expect(stderr).toContain("searching again");
    expect(status).toBe(0);
    await server.react();
    await eventually(async () => expect((await server.installed()).routes).toHaveLength(1));
  });
});

describe("evaluate --installed-plan", () => {
  test.each([
    ["depth", "shallow", by("C", "B"), 1.4, 1.4],
    ["no-sid", "small", by("C", "B"), 1.3, 0.7],
    ["no-adjacency-label", "small", [{ link: "A-B/2" }], 1.3, 0.7],
    ["one-colour", "web", by("C", "B"), 1.25, 1.25],
  ])("counts a route that routers cannot take as on the IGP: %s", async (name, demand, segments, real, withAllSids) => {
    const { flags, install } = await start(name);
    await install([{ demand, segments }]);
    const evaluate = (...more) => srteJson("evaluate", ...flags, "--installed-plan", ...more);
    expect(await evaluate()).toMatchObject({ maxUtilization: real, brokenRoutes: [demand] });
    expect((await evaluate("--ignore-sids")).maxUtilization).toBe(withAllSids);
  });

  test("does so on a network that is too large for the optimizer", async () => {
    const { client, flags } = await start("no-sid");
    const putNodes = upTo(6_000).map((at) => ({ name: `far-${at}` }));
    await client.topology.updateNetwork({ name: network, putNodes });
    await client.policies.createPolicy({ policy: { ...GOLD, goal: {} } });
    const routes = [{ demand: "small", segments: by("C", "B") }];
    const summary = { network: { name: network, revision: 2 }, demandSet: { revision: 1 } };
    await client.plans.putPlan({ plan: { summary, routes }, install: true });
    expect((await srte("optimize", ...flags)).stderr).toContain("takes up to 5000 nodes");
    expect(await srteJson("evaluate", ...flags, "--installed-plan")).toMatchObject({ brokenRoutes: ["small"] });
  });

  test("a sweep's searches keep to the lists that routers can take", async () => {
    const { flags } = await start("no-sid");
    const afterLosingD = async (...more) => {
      const { failures } = await srteJson("evaluate", ...flags, "--sweep", "nodes", "--time-limit", "5s", ...more);
      return failures.find(({ name }) => name === "D").maxUtilization;
    };
    expect(await afterLosingD()).toBe(1.3);
    expect(await afterLosingD("--ignore-sids")).toBe(0.7);
  });
});

/** A ring with chords. Node `i` has the label 16,000 + i, and link `i` the label 24,000 + i. */
function randomCase(random) {
  const names = [..."abcdef"];
  const below = (count) => Math.floor(random.fraction() * count);
  const pairs = [...names.map((_, at) => [at, (at + 1) % 6]), [0, 2 + below(3)], [1, 3 + below(3)], [2, 4]];
  const links = pairs.flatMap(([one, other]) => {
    const values = { cost: 1 + below(2), delayUs: 100 * (1 + below(30)), capacityMbps: 200 };
    return [
      { from: names[one], to: names[other], ...values },
      { from: names[other], to: names[one], ...values },
    ];
  });
  const ends = () => {
    const from = below(3);
    return { from: names[from], to: names[3 + below(3)] };
  };
  return {
    topology: {
      nodes: names.map((name, at) => ({ name, address: addressOf(name), sidIndex: at, maxSegments: 1 + below(4) })),
      links: links.map((link, at) => ({ ...link, name: `link-${at}`, adjacencyLabel: 24_000 + at })),
    },
    demands: upTo(14).map((at) => ({
      name: `demand-${at}`,
      ...ends(),
      bandwidthMbps: 5 + below(40),
      color: below(3) || undefined,
    })),
    requests: upTo(4).map((at) => ({ id: `request-${at}`, ...ends(), bandwidthMbps: 5 + below(40) })),
  };
}

test("the loads that plans claim are those of a hop-by-hop walk of what routers and reservations hold", async () => {
  const pce = await startPce({}, null);
  const { client } = pce;
  const random = new Random(7);
  const seen = { routes: 0, steeredOffIgp: 0 };
  for (let round = 0; round < 8; round++) {
    const { topology, demands, requests } = randomCase(random);
    await client.topology.putNetwork({ name: network, topology });
    await client.topology.putDemandSet({ network, demands });
    const asRequest = ({ name, from, to, bandwidthMbps }, factor) => ({
      id: name,
      from,
      to,
      bandwidthMbps: factor * bandwidthMbps,
    });
    for (const request of [...requests, asRequest(demands[0], 0.5), asRequest(demands[1], 1.5)]) {
      await client.admission.reserve({ network, ...request });
    }
    const identityOf = ({ from, to, color }) => `${from}${to}${color}`;
    const steered = new Map(demands.slice(2, 8).flatMap((each) => (each.color ? [[identityOf(each), each]] : [])));
    for (const [name, { from, to, color }] of steered) {
      await client.policies.createPolicy({
        policy: { name, from, to, color, goal: { minimize: PathMetric.PATH_METRIC_DELAY } },
      });
    }

    // The plan is made before any router has a session, and the policies are read once the routers hold them.
    const found = await client.optimizer.optimize({ ...STORED, maxIterations: 300 });
    await client.plans.putPlan({ plan: { summary: found, routes: found.routes }, install: true });
    const routers = await Promise.all([..."abc"].map((node) => pce.router(node)));
    await client.policies.deployPlan({});
    const policies = await eventually(async () => {
      const listed = await pce.policies();
      expect(listed.filter(({ status }) => status.state !== PolicyState.POLICY_STATE_INSTALLED)).toEqual([]);
      expect(listed.flatMap((policy) => policy.demands)).toHaveLength(found.routes.length);
      return listed;
    });
    const { reservations } = await client.admission.listReservations({ network });

    const built = buildNetwork(topology);
    const oracle = new Oracle(built.graph);
    const listOf = (labels) => labels.map((label) => (label < 24_000 ? label - 16_000 : -1 - (label - 24_000)));
    const flows = new Map(
      demands.map((demand) => {
        const policy = policies.find((each) => each.demands.includes(demand.name) || each.name === identityOf(demand));
        if (policy?.demands.length === 0 && policy.status.labels.length > 1) seen.steeredOffIgp++;
        return [
          demand.name,
          { ...demand, list: policy ? listOf(policy.status.labels) : [built.nodes.find(demand.to)] },
        ];
      }),
    );
    for (const { id, from, to, bandwidthMbps, segments } of reservations) {
      const most = Math.max(bandwidthMbps, flows.get(id)?.bandwidthMbps ?? 0);
      flows.set(id, { name: id, from, to, bandwidthMbps: most, list: listOf(segments.map(({ label }) => label)) });
    }
    const all = [...flows.values()];
    const walked = oracle.loads(
      buildTraffic(built, all).traffic,
      all.map(({ list }) => list),
    );

    expect(found.maxUtilization).toBeCloseTo(oracle.peak(walked), 9);
    const { links } = await client.optimizer.evaluate({ ...STORED, routes: found.routes });
    expectAllClose(
      links.map(({ loadMbps }) => loadMbps),
      walked,
      1e-9,
    );
    seen.routes += found.routes.length;
    await Promise.all(routers.map((router) => router.disconnect()));
    await client.topology.deleteNetwork({ name: network, force: true });
  }
  expect(seen.routes).toBeGreaterThan(8);
  expect(seen.steeredOffIgp).toBeGreaterThan(3);
}, 120_000);
