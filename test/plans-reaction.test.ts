import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { connect, PlanState, type SrteClient } from "#api";
import { file, serve, srte, srteJson } from "./cli.fixture.js";
import { clientOf } from "./cluster.fixture.js";

const filesOf = (path: string) => ["--topology", path, "--demands", path];
const NO_SID = filesOf("test/cases/plans/no-sid.json");
const waypointsOf = ({ routes = [] }) => routes.map(({ segments }) => segments[0].node);

describe("the flags for rules", () => {
  test.each([
    [[], ["D"]],
    [["--ignore-sids", "--waypoint", "C"], ["C"]],
    [["--ignore-sids", "--exclude-node", "D"], ["C"]],
    [["--ignore-sids", "--exclude-link", "C-B"], ["D"]],
    [["--waypoint", "C"], []],
    [["--max-stretch", "1.5"], []],
    [["--max-stretch", "2"], ["D"]],
  ])("optimize %j goes by %j", async (flags, waypoints) => {
    const plan = await srteJson("optimize", ...NO_SID, "--no-adjacency", "--max-iterations", "100", ...flags);
    expect(waypointsOf(plan)).toEqual(waypoints);
  });

  test("a sweep's searches obey them", async () => {
    const afterLosingD = async (...flags: string[]) => {
      const { failures } = await srteJson("evaluate", ...NO_SID, "--sweep", "nodes", "--threads", "1", ...flags);
      return failures.find(({ name }) => name === "D").maxUtilization;
    };
    expect(await afterLosingD()).toBeCloseTo(1.3);
    expect(await afterLosingD("--ignore-sids")).toBeCloseTo(0.7);
    expect(await afterLosingD("--ignore-sids", "--exclude-link", "A-C")).toBeCloseTo(1.3);
  });

  test.each([
    [["optimize", "--waypoint", "Z"], '--waypoint: unknown node "Z"'],
    [["optimize", "--max-stretch", "0.5"], "--max-stretch: must be a factor of 1 or more"],
    [["optimize", "--withdraw-margin", "1"], "--withdraw-margin: must be at least 0 and below 1"],
    [["evaluate", "--sweep", "--exclude-link", "A-Z"], '--exclude-link: unknown link "A-Z"'],
    [["evaluate", "--exclude-link", "A-B"], "need --sweep"],
  ])("%j is refused", async (args, message) => {
    const { status, stderr } = await srte(...args, ...NO_SID);
    expect(stderr).toContain(message);
    expect(status).toBe(2);
  });
});

const TRIANGLE = "test/cases/plans/triangle.json";
const WAIT = { timeout: 20_000, interval: 20 };
/** Long enough for a plan that should not come. */
const QUIET_MS = 500;

let server: { address: string; client: SrteClient };
let networkCount = 0;
beforeAll(async () => {
  const { address } = await serve("shared");
  server = { address, client: connect(address) };
});
afterAll(() => server.client.close());

/** A new stored network. In the triangle, `big` and `small` load A-B to 130%, and one of them must go by C. */
async function store(path = TRIANGLE, { address, client } = server) {
  const network = `n${networkCount++}`;
  const { nodes, links, demands } = JSON.parse(readFileSync(path, "utf8"));
  await client.topology.putNetwork({ name: network, topology: { nodes, links } });
  await client.topology.putDemandSet({ network, demands });
  return handleOf(network, { address, client });
}

function handleOf(network: string, { address, client } = server) {
  const plans = async () => (await client.plans.listPlans({ network })).plans;
  return {
    network,
    flags: ["--server", address, "--network", network],
    plans,
    react: (reaction = {}) =>
      client.plans.setReaction({ network, reaction: { threshold: 0.9, automatic: true, ...reaction } }),
    setRates: (big: number, small: number) =>
      client.topology.updateDemandSet({
        network,
        changes: [
          { name: "big", bandwidthMbps: big },
          { name: "small", bandwidthMbps: small },
        ],
      }),
    installed: async () => (await client.plans.getPlan({ network })).plan,
    async plan(id: number) {
      await expect.poll(async () => (await plans()).length, WAIT).toBeGreaterThanOrEqual(id);
      return (await client.plans.getPlan({ network, id })).plan;
    },
    async expectOnly(planCount: number, waitMs = QUIET_MS) {
      await sleep(waitMs);
      expect(await plans()).toHaveLength(planCount);
    },
  };
}

const storedAtMs = ({ summary }) => Date.parse(summary.storedAt);

describe("a saved plan", () => {
  const PLAN = ["optimize", "--target", "0.9", "--save-plan", "install"];

  test("has no routes once the traffic has fallen", async () => {
    const { flags, installed } = await store();
    await srteJson(...PLAN, ...flags);
    expect((await installed()).routes).toHaveLength(1);
    await srteJson("demands", "update", "--set-bandwidth", "big=1Mbps", "--set-bandwidth", "small=1Mbps", ...flags);
    await srteJson(...PLAN, ...flags, "--no-withdraw");
    expect((await installed()).routes).toHaveLength(1);
    await srteJson(...PLAN, ...flags);
    expect(await installed()).toMatchObject({ routes: [], withdrawn: [expect.any(String)] });
  });

  test("withdraws only within the margin, and --initial only on request", async () => {
    const { flags, setRates } = await store();
    const initial = file("initial.json", await srteJson(...PLAN, ...flags));
    await setRates(44, 44);
    const routeCount = async (...more: string[]) =>
      waypointsOf(await srteJson("optimize", "--target", "0.9", "--initial", initial, ...flags, ...more)).length;
    expect([await routeCount("--withdraw"), await routeCount("--withdraw-margin", "0.01")]).toEqual([1, 0]);
    await setRates(1, 1);
    expect([await routeCount(), await routeCount("--withdraw")]).toEqual([1, 0]);
  });

  test("can withdraw routes through the API", async () => {
    const { network, setRates, installed } = await store();
    const { plans, optimizer } = server.client;
    const save = async () => {
      const { plan, incarnation } = await plans.getPlan({ network });
      const request = { network: { name: network }, initialRoutes: plan.routes, target: 0.9, withdraw: true };
      const found = await optimizer.optimize(request);
      const summary = { ...found, basePlan: plan.summary.id };
      await plans.putPlan({ plan: { summary, routes: found.routes }, install: true, incarnation });
      return installed();
    };
    const [{ demand }] = (await save()).routes;
    await setRates(1, 1);
    expect(await save()).toMatchObject({ routes: [], withdrawn: [demand] });
  });
});

describe("the reaction withdraws a route", () => {
  test("only once the traffic is below the margin", async () => {
    const { react, plan, setRates, expectOnly } = await store();
    await react({ holdTimeMs: 0 });
    await plan(1);
    await setRates(43, 43);
    await expectOnly(1);
    await setRates(42, 42);
    expect(await plan(2)).toMatchObject({ routes: [], summary: { cause: "routes were no longer needed" } });
    await setRates(44, 44);
    await expectOnly(2);
  });

  test("when its hold ends, with no event to wake it", async () => {
    const { react, plan, setRates } = await store();
    await react({ holdTimeMs: 1_500 });
    const first = await plan(1);
    await setRates(1, 1);
    const second = await plan(2);
    expect(second.routes).toEqual([]);
    expect(storedAtMs(second) - storedAtMs(first)).toBeGreaterThanOrEqual(1_500);
  });

  test("that was held when its own last plan was made", async () => {
    const { network, react, plan, expectOnly } = await store();
    await react({ holdTimeMs: 2_000 });
    await plan(1);
    const back = ["x", "y"].map((name) => ({ name, from: "B", to: "A", bandwidthMbps: 60 }));
    const changes = ["big", "small"].map((name) => ({ name, bandwidthMbps: 1 }));
    await server.client.topology.updateDemandSet({ network, putDemands: back, changes });
    expect((await plan(2)).routes).toHaveLength(2);
    expect((await plan(3)).routes).toMatchObject([{ demand: expect.stringMatching(/^[xy]$/) }]);
    await expectOnly(3, 2_500);
  });

  test("no sooner for a restart, and no later", async () => {
    const first = await serve("restarted");
    const before = await store(TRIANGLE, { address: first.address, client: clientOf(first.address) });
    await before.react({ holdTimeMs: 5_000 });
    const installedAtMs = storedAtMs(await before.plan(1));
    await before.setRates(1, 1);
    first.child.kill();
    await first.ended;
    const { address } = await serve("restarted");
    const withdrawal = await handleOf(before.network, { address, client: clientOf(address) }).plan(2);
    expect(withdrawal.routes).toEqual([]);
    expect(storedAtMs(withdrawal) - installedAtMs).toBeGreaterThanOrEqual(5_000);
  });

  test("by a proposal, counting the hold from the approval, and asks only once", async () => {
    const { network, react, plan, setRates, expectOnly, installed } = await store();
    await react({ automatic: false, holdTimeMs: 1_000 });
    await plan(1);
    await sleep(1_000);
    const approvedAtMs = Date.now();
    await server.client.plans.approvePlan({ network, id: 1 });
    await setRates(1, 1);
    const proposal = await plan(2);
    expect(proposal).toMatchObject({ routes: [], summary: { state: PlanState.PLAN_STATE_PROPOSED } });
    expect(storedAtMs(proposal) - approvedAtMs).toBeGreaterThanOrEqual(1_000);
    await server.client.plans.rejectPlan({ network, id: 2 });
    await expectOnly(2, 1_200);
    expect((await installed()).routes).toHaveLength(1);
  });

  test("but not one that a rollback has just brought back", async () => {
    const { network, react, plan, setRates, expectOnly } = await store();
    await react({ holdTimeMs: 0 });
    await plan(1);
    await setRates(1, 1);
    await plan(2);
    await server.client.plans.rollBackPlan({ network });
    expect((await plan(3)).routes).toHaveLength(1);
    await expectOnly(3);
  });

  test("unless that is turned off", async () => {
    const { flags, plan, setRates, expectOnly, react } = await store();
    const { stdout } = await srte("plan", "react", "--threshold", "0.9", "--automatic", "--no-withdraw", ...flags);
    expect(stdout).toMatch(/Withdrawal +off/);
    await plan(1);
    await react({ noWithdraw: true, holdTimeMs: 0 });
    await setRates(1, 1);
    await expectOnly(1);
  });

  test("and does not flap while the traffic oscillates", async () => {
    const { react, plan, setRates, expectOnly } = await store();
    await react();
    await plan(1);
    for (let swing = 0; swing < 10; swing++) {
      await (swing % 2 ? setRates(70, 60) : setRates(1, 1));
      await sleep(100);
    }
    await expectOnly(1);
  });

  test("and holds it twice as long after it has flapped", async () => {
    const { react, plan, setRates } = await store();
    await react({ holdTimeMs: 1_500 });
    await plan(1);
    await setRates(1, 1);
    await plan(2);
    await setRates(70, 60);
    const again = await plan(3);
    await setRates(1, 1);
    expect(storedAtMs(await plan(4)) - storedAtMs(again)).toBeGreaterThanOrEqual(3_000);
  });
});

test("the reaction clears a link behind one that is beyond help, and then rests", async () => {
  const { react, plan, expectOnly } = await store("test/cases/plans/masked.json");
  await react({ holdTimeMs: 100 });
  const { summary, routes } = await plan(1);
  expect([summary.maxUtilizationBefore, summary.maxUtilization, routes.length]).toEqual([1.5, 1.5, 1]);
  await expectOnly(1, 1_500);
});

describe("the reaction's rules", () => {
  const REACT = ["plan", "react", "--threshold", "0.9", "--automatic", "--no-adjacency"];

  test("hold for its plans and for rollbacks, and outlive what they name", async () => {
    const { network, flags, plan } = await store("test/cases/plans/no-sid.json");
    await srteJson(...REACT, "--ignore-sids", "--exclude-node", "D", ...flags);
    expect(waypointsOf(await plan(1))).toEqual(["C"]);
    expect((await srte("plan", "list", ...flags)).stdout).toMatch(/Rules +exclude-node D\nSIDs +ignored/);
    const { topology, plans } = server.client;
    await plans.rollBackPlan({ network });
    expect((await plans.rollBackPlan({ network })).repairedDemands).toEqual([]);
    await plans.rollBackPlan({ network });
    await topology.updateNetwork({ name: network, removeNodes: ["D"], removeLinks: ["A-D", "D-A", "D-B", "B-D"] });
    expect(waypointsOf(await plan(5))).toEqual(["C"]);
  });

  test("name a demand that they leave no list, with a plan or without", async () => {
    const { network, flags, plan, react } = await store();
    const { topology, plans } = server.client;
    const rules = { constraints: { excludeLinks: ["C-A", "C-B"] } };
    await topology.updateDemandSet({
      network,
      putDemands: [{ name: "stuck", from: "C", to: "A", bandwidthMbps: 1, rules }],
    });
    const warning = async () => (await plans.listPlans({ network })).reactionWarning;
    await react({ threshold: 2 });
    await expect.poll(warning, WAIT).toContain('"stuck"');
    expect((await srte("plan", "list", ...flags)).stdout).toContain('Warning: the rules leave no list for "stuck"');
    await react();
    await plan(1);
    for await (const event of plans.watchPlans({ network })) {
      expect(event.plan.explanation.blockedDemands).toEqual(["stuck"]);
      break;
    }
    await topology.updateDemandSet({ network, removeDemands: ["stuck"] });
    await expect.poll(warning, WAIT).toBe("");
  });

  test.each([
    [["--exclude-link", "A-Z"], '--exclude-link: unknown link "A-Z"'],
    [["--max-stretch", "0.9"], "--max-stretch: must be a factor of 1 or more"],
    [["--withdraw-margin", "0.9"], "--withdraw-margin: must be at least 0, and below"],
    [["--hold-time", "100000s"], "--hold-time (in ms): must be from 0 to one day"],
    [["--hold-time", "1s", "--no-withdraw"], "cannot be used with"],
  ])("refuse %j", async (more, message) => {
    const { status, stderr } = await srte(...REACT, ...more, ...(await store()).flags);
    expect(stderr).toContain(message);
    expect(status).toBe(2);
  });
});

describe("a stored demand's rules", () => {
  const RULED = "name,from,to,Mbps,exclude links\nbig,A,B,70,A-B\n";

  test("outlast updates, an export and an import, and steer the plan", async () => {
    const { network, flags, setRates } = await store();
    const onServer = ["--server", server.address];
    await srteJson("demands", "update", "--demands", file("ruled.csv", RULED), ...flags);
    await setRates(2, 1);
    expect((await srte("demands", "get", ...flags)).stdout).toMatch(/big .* exclude-link A-B\n/);
    const exported = await srte("network", "export", network, ...onServer);
    await srteJson("network", "delete", network, ...onServer);
    await srteJson("network", "import", file("export.jsonl", exported.stdout), ...onServer);
    const { routes } = await srteJson("optimize", "--target", "0.9", ...flags);
    expect(routes).toMatchObject([{ demand: "big" }]);
  });

  test("are checked when they are written, and not again", async () => {
    const { network, flags } = await store();
    const { topology } = server.client;
    const demand = (name, waypoint) => ({
      name,
      from: "A",
      to: "B",
      bandwidthMbps: 1,
      rules: { waypoints: [waypoint] },
    });
    await expect(topology.putDemandSet({ network, demands: [demand("d", "Z")] })).rejects.toThrow(
      'demands[0].rules.waypoints[0]: unknown node "Z"',
    );
    await expect(topology.updateDemandSet({ network, putDemands: [demand("d", "Z")] })).rejects.toThrow(
      'demand "d": rules.waypoints[0]: unknown node "Z"',
    );
    const typo = await srte("demands", "put", "--demands", file("typo.csv", RULED.replace("A-B", "A-Z")), ...flags);
    expect(typo.stderr).toContain('typo.csv: line 2: excludeLinks: unknown link "A-Z"');

    await topology.putDemandSet({ network, demands: [demand("d", "C")] });
    await topology.updateNetwork({ name: network, removeNodes: ["C"], removeLinks: ["A-C", "C-A", "C-B", "B-C"] });
    await topology.updateDemandSet({ network, putDemands: [demand("e", "B")] });
    expect((await srteJson("optimize", ...flags)).maxUtilization).toBeCloseTo(0.02);
  });
});
