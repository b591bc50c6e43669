// What routers hold, beside what the plan says.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { AdmissionAlgorithm } from "#api";
import { scratch, srte } from "./cli.fixture.js";
import { addressOf, eventually, startPce } from "./pcep.fixture.js";

const network = "default";
const STORED = { network: { name: network } };
const BY_C = [16_003, 16_002];
const nodesOf = ({ segments }) => segments.map(({ node }) => node).join("");
const listsOf = (routes) => Object.fromEntries(routes.map((route) => [route.demand, nodesOf(route)]));

/** One of the cases, with a simulated router at A and every plan deployed. */
async function start(name = "triangle", bandwidths = {}) {
  const { demands, nodes, links } = JSON.parse(readFileSync(`test/cases/plans/${name}.json`, "utf8"));
  const pce = await startPce({}, { nodes: nodes.with(0, { ...nodes[0], address: addressOf("a") }), links });
  const { client } = pce;
  const put = (rates, ...more) => {
    const changed = demands.map((it) => ({ ...it, bandwidthMbps: rates[it.name] ?? it.bandwidthMbps }));
    const kept = changed.filter(({ bandwidthMbps }) => bandwidthMbps > 0);
    return client.topology.putDemandSet({ network, demands: [...kept, ...more] });
  };
  await put(bandwidths);
  const router = await pce.router("a");
  await client.policies.deployPlan({});
  const flags = ["--server", pce.suite.address, "--network", network];
  const installed = async () => (await client.plans.getPlan({ network })).plan;
  const deployment = async () => {
    const { id } = (await installed()).summary;
    return eventually(async () => {
      const listed = await client.policies.listPolicies({});
      expect(listed.plan).toBe(id);
      expect(listed.progress === undefined || listed.progress.stopReason !== "").toBe(true);
      return listed;
    });
  };
  const evaluate = async () => client.optimizer.evaluate({ ...STORED, routes: (await installed()).routes });
  const server = {
    client,
    router,
    flags,
    put,
    installed,
    deployment,
    evaluate,
    held: () => [...router.paths.values()].map(({ ero }) => ero),
    list: async () => (await srte("policy", "list", "--server", pce.suite.address)).stdout,
    reserve: (id, from, to, bandwidthMbps, more = {}) =>
      client.admission.reserve({ network, id, from, to, bandwidthMbps, ...more }),
    async plan(...more) {
      const { stdout } = await srte(
        "optimize",
        ...flags,
        "--target",
        "0.9",
        "--save-plan",
        "install",
        "--json",
        ...more,
      );
      await deployment();
      return JSON.parse(stdout);
    },
    async loads() {
      const loaded = (await evaluate()).links.filter(({ loadMbps }) => loadMbps > 0);
      return Object.fromEntries(loaded.map(({ link, loadMbps }) => [link, loadMbps]));
    },
    react: () => client.plans.setReaction({ network, reaction: { threshold: 0.9, automatic: true, holdTimeMs: 0 } }),
  };
  await server.plan();
  return server;
}

const twin = (bandwidthMbps, color) => ({ name: "twin", from: "A", to: "B", bandwidthMbps, color });
const BIG_BY_C = { big: 50, small: 65 };

describe("a reservation for a demand that the plan reroutes", () => {
  test("keeps its policy through a search, a reaction and a rollback, until it is released", async () => {
    const { client, put, reserve, plan, react, installed, deployment, held } = await start();
    expect(nodesOf((await reserve("small", "A", "B", 60)).reservation)).toBe("CB");
    expect(await plan()).toMatchObject({ maxUtilization: 0.7, changes: [], repairedDemands: [] });
    expect((await client.plans.rollBackPlan({ network, id: 0 })).warnings).toMatchObject([{ demands: ["small"] }]);
    await deployment();
    expect(held()).toEqual([BY_C]);

    // The reaction has to store a plan for these two.
    const back = (name) => ({ name, from: "B", to: "A", bandwidthMbps: 50 });
    await put({ big: 1 }, back("one"), back("two"));
    await react();
    await eventually(async () => expect((await installed()).routes).toHaveLength(2));
    expect(listsOf((await installed()).routes).small).toBe("CB");
    await client.admission.release({ network, id: "small" });
    await eventually(() => expect(held()).toEqual([]));
  });

  test.each(["Q_SR", "MIN_HOP"])("takes the demand's list, though the IGP path has room: %s", async (name) => {
    const { put, reserve } = await start();
    await put({ big: 1 });
    const policy = { algorithm: AdmissionAlgorithm[`ADMISSION_ALGORITHM_${name}`] };
    expect(nodesOf((await reserve("small", "A", "B", 10, { policy })).reservation)).toBe("CB");
  });

  test.each([
    ["its rules", { rules: { constraints: { excludeNodes: ["C"] } } }, 10],
    ["its depth", { policy: { maxSegments: 1 } }, 10],
    ["the room", {}, 95],
  ])("takes the IGP path if the list fails on %s, and the plan withdraws the route", async (_, more, mbps) => {
    const { put, reserve, plan, held } = await start();
    await put({ big: 0 });
    await reserve("video", "C", "B", 10, { policy: { maxSegments: 1 } });
    expect(nodesOf((await reserve("small", "A", "B", mbps, more)).reservation)).toBe("B");
    expect((await plan()).routes).toEqual([]);
    expect(held()).toEqual([]);
  });

  test("moves the policy to another detour", async () => {
    const { reserve, plan, held } = await start("order", { medium: 1 });
    expect(held()).toEqual([BY_C]);
    await reserve("small", "A", "B", 45, { rules: { constraints: { excludeNodes: ["C"] } } });
    expect(listsOf((await plan()).routes)).toEqual({ small: "DB" });
    expect(held()).toEqual([[16_004, 16_002]]);
  });

  test("keeps the route of the other demands of its colour", async () => {
    const { put, reserve, plan, held } = await start("triangle", BIG_BY_C);
    await put(BIG_BY_C, twin(20, 100));
    await reserve("big", "A", "B", 50);
    const found = await plan();
    expect(listsOf(found.routes)).toEqual({ big: "CB", twin: "CB" });
    expect(found.maxUtilization).toBe(0.7);
    expect(held()).toEqual([BY_C]);
  });
});

describe("a demand that joins a deployed colour", () => {
  test("counts on the policy's list, for evaluations, reports and admission", async () => {
    const { client, flags, put, loads, reserve, deployment } = await start("triangle", BIG_BY_C);
    await put(BIG_BY_C, twin(30, 100));
    expect(await loads()).toEqual({ "A-B": 65, "A-C": 80, "C-B": 80 });
    expect((await srte("evaluate", ...flags, "--installed-plan")).stderr).toMatch(/joined the colour .*"twin"/);
    await srte("optimize", ...flags, "--save-plan", "propose", "--report", scratch("joined.html"));
    const [, before] = readFileSync(scratch("joined.html"), "utf8").match(/"utilization":(\[[^\]]*\])/);
    expect(JSON.parse(before)).toEqual([0.65, 0, 0.8, 0, 0.8, 0]);
    const direct = { policy: { maxSegments: 1 } };
    expect((await reserve("video", "C", "B", 40, direct)).accepted).toBe(false);

    expect(await client.policies.deployPlan({})).toMatchObject({ deleted: [], skipped: [] });
    expect((await deployment()).policies).toMatchObject([{ demands: ["big", "twin"] }]);

    // Without the policy, the plan's one route cannot be deployed.
    await client.policies.deployPlan({ stop: true });
    await eventually(async () => expect(await loads()).toEqual({ "A-B": 145 }));
    expect((await reserve("video", "C", "B", 40, direct)).accepted).toBe(true);
  });

  test("by naming an automatic one moves with its demand, in plans that deployment takes whole", async () => {
    const { put, loads, plan, deployment, held } = await start();
    await put({}, twin(25, 1_000));
    expect(await loads()).toEqual({ "A-B": 70, "A-C": 85, "C-B": 85 });
    const found = await plan();
    expect(found).toMatchObject({ maxUtilizationBefore: 0.85, changes: [], repairedDemands: [] });
    expect(listsOf(found.routes)).toEqual({ small: "CB", twin: "CB" });
    const policies = [{ color: 1_000, demands: ["small", "twin"] }];
    expect(await deployment()).toMatchObject({ policies, skipped: [], refused: [] });

    // Apart, they would give 80%.
    await put({ big: 30 }, twin(50, 1_000));
    expect(await plan()).toMatchObject({ maxUtilizationBefore: 1.1, maxUtilization: 1.1 });
    expect(await deployment()).toMatchObject({ skipped: [], refused: [] });
    expect(held()).toEqual([BY_C]);
  });

  test("is on the IGP if the router refused that policy", async () => {
    const { router, put, plan, loads } = await start("triangle", { big: 1 });
    router.refusal = [24, 1];
    await put(BIG_BY_C);
    await plan();
    await put(BIG_BY_C, twin(30, 100));
    expect(await loads()).toEqual({ "A-B": 145 });
  });

  test("gets its route with a reaction's next plan", async () => {
    const { put, react, installed } = await start("triangle", BIG_BY_C);
    const back = (name) => ({ name, from: "B", to: "A", bandwidthMbps: 50 });
    await put(BIG_BY_C, twin(30, 100), back("one"), back("two"));
    await react();
    await eventually(async () => expect(listsOf((await installed()).routes)).toMatchObject({ big: "CB", twin: "CB" }));
  });
});

describe("a list that a router still holds", () => {
  test("after refusing its removal carries its demands, and those that join them", async () => {
    const { client, router, put, loads, reserve, deployment, held, evaluate } = await start();
    router.refusal = [24, 1];
    await client.plans.rollBackPlan({ network });
    await deployment();
    expect(held()).toEqual([BY_C]);
    expect(await loads()).toEqual({ "A-B": 70, "A-C": 60, "C-B": 60 });
    expect((await reserve("video", "C", "B", 90)).accepted).toBe(false);
    await put({}, twin(5, 1_000));
    expect(listsOf((await evaluate()).pinnedDemands)).toEqual({ small: "CB", twin: "CB" });

    router.refusal = undefined;
    await client.policies.deployPlan({});
    await eventually(async () => expect(await loads()).toEqual({ "A-B": 135 }));
  });

  test("after refusing an update carries its demand, and stays while later plans count on it", async () => {
    const { router, put, plan, loads, list, held, evaluate, deployment } = await start("order", { medium: 1 });
    router.refusal = [24, 1];
    await put({});
    expect(listsOf((await plan()).routes)).toEqual({ small: "DB", medium: "CB" });
    expect(await evaluate()).toMatchObject({ brokenRoutes: [], pinnedDemands: [{ demand: "small" }] });
    expect(await list()).toMatch(/LEFT ON THE OLD LIST.*\nsmall /);
    expect(await list()).not.toContain("LEFT ON THE IGP");

    router.refusal = undefined;
    const found = await plan();
    expect(listsOf(found.routes)).toEqual({ medium: "DB" });
    expect((await deployment()).progress).toBeUndefined();
    expect(held()).toEqual([BY_C, [16_004, 16_002]]);
    expect(await loads()).toEqual({ "A-B": 65, "A-C": 45, "C-B": 45, "A-D": 58, "D-B": 58 });
  });
});
