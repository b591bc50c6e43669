import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { connect, type SrteClient } from "#api";
import { serve, srte, srteJson } from "./cli.fixture.js";

const { nodes, links, demands } = JSON.parse(readFileSync("test/cases/plans/triangle.json", "utf8"));
const [BIG, SMALL] = demands;
const byC = (demand: string, to = "B") => ({ demand, segments: [{ node: "C" }, { node: to }] });
/** It shares a name with the default set, but runs the other way. */
const NIGHT = [{ name: "small", from: "B", to: "A", bandwidthMbps: 5 }];
const WAIT = { timeout: 20_000, interval: 20 };
/** Long enough for a plan that should not come. */
const QUIET_MS = 700;

let address: string;
let client: SrteClient;
let networkCount = 0;
beforeAll(async () => {
  ({ address } = await serve("shared"));
  client = connect(address);
});
afterAll(() => client.close());

/** A new stored triangle, with the demand sets `default` and `night`. */
async function store() {
  const network = `n${networkCount++}`;
  await client.topology.putNetwork({ name: network, topology: { nodes, links } });
  await client.topology.putDemandSet({ network, demands });
  await client.topology.putDemandSet({ network, name: "night", demands: NIGHT });
  const installed = async () => (await client.plans.getPlan({ network })).plan;
  return {
    network,
    flags: ["--server", address, "--network", network],
    installed,
    async put(routes, set = "default", install = true) {
      const found = await client.optimizer.evaluate({ network: { name: network }, demandSet: { name: set } });
      const summary = { network: found.network, demandSet: found.demandSet, basePlan: (await installed()).summary.id };
      return (await client.plans.putPlan({ plan: { summary, routes }, install })).summary.id;
    },
    rollBack: (id?: number) => client.plans.rollBackPlan({ network, id }),
    react: (reaction = {}) =>
      client.plans.setReaction({ network, reaction: { threshold: 0.9, automatic: true, ...reaction } }),
    putDemands: (...putDemands) => client.topology.updateDemandSet({ network, putDemands }),
    deleteSet: (name: string) => client.topology.deleteDemandSet({ network, name }),
    awaitInstalled: (id: number) => expect.poll(async () => (await installed()).summary.id, WAIT).toBe(id),
    async expectToStay(id: number) {
      await sleep(QUIET_MS);
      expect((await installed()).summary.id).toBe(id);
    },
  };
}

describe("a rollback across demand sets", () => {
  test("brings back each plan's routes with its set", async () => {
    const { put, rollBack, installed } = await store();
    await put([byC("small")]);
    await put([byC("small", "A")], "night");
    expect(await rollBack()).toMatchObject({
      summary: { demandSet: { name: "default" }, maxUtilizationBefore: 1.3, maxUtilization: 0.7, changedDemands: 1 },
      warnings: [],
    });
    expect((await installed()).routes).toMatchObject([byC("small")]);
    expect((await rollBack()).summary).toMatchObject({ demandSet: { name: "night" }, maxUtilization: 0.05 });
    expect((await installed()).routes).toMatchObject([byC("small", "A")]);
  });

  test("leaves a plan whose set is deleted, and says why it cannot return to it", async () => {
    const { put, rollBack, deleteSet } = await store();
    await put([byC("small")]);
    await put([byC("small", "A")], "night");
    await deleteSet("night");
    expect((await rollBack(1)).summary.maxUtilization).toBe(0.7);
    await expect(rollBack(2)).rejects.toThrow('plan 2 is for the demand set "night", which no longer exists');
  });
});

describe("a return to the IGP", () => {
  test("is measured on the default set once the plan's own is deleted", async () => {
    const { put, rollBack, deleteSet } = await store();
    await put([byC("small", "A")], "night");
    await deleteSet("night");
    expect((await rollBack(0)).summary).toMatchObject({ demandSet: { name: "default" }, maxUtilization: 1.3 });
  });

  test.each(["demands", "capacities"])("works without %s, and claims no utilization", async (missing) => {
    const { network, flags, put, deleteSet, installed } = await store();
    await put([byC("small")]);
    const topology = { nodes, links: links.map((link) => ({ ...link, capacityMbps: undefined })) };
    await (missing === "demands" ? deleteSet("default") : client.topology.putNetwork({ name: network, topology }));
    const { stdout } = await srte("plan", "rollback", "0", ...flags);
    expect(stdout).toContain("Plan 2 is installed: 1 demand changed (rollback to the IGP; not measured: ");
    expect(await installed()).toMatchObject({ routes: [], withdrawn: ["small"] });
    expect((await srte("plan", "list", ...flags)).stdout).toMatch(/2 +installed .* - +- +- +1 +rollback/);
  });

  test("overrides the reaction's rules until the next change, and names who breaks them", async () => {
    const { flags, react, putDemands, installed, awaitInstalled, expectToStay } = await store();
    await putDemands({ ...BIG, bandwidthMbps: 10 });
    await react({ rules: { constraints: { excludeLinks: ["A-B"] } } });
    await awaitInstalled(1);
    const { stdout, stderr } = await srte("plan", "rollback", "0", ...flags);
    expect(stdout).toContain("70.00% to 70.00%, 2 demands changed (rollback to the IGP)");
    expect(stderr).toBe('warning: 2 demands will follow an IGP path that is against the rules: "big", "small"\n');
    await expectToStay(2);
    expect((await installed()).routes).toEqual([]);
    await putDemands({ ...BIG, bandwidthMbps: 11 });
    await awaitInstalled(3);
  });

  test("overrides a delay bound, and is measured as it is", async () => {
    const { put, putDemands, rollBack, installed } = await store();
    await putDemands({ ...SMALL, maxDelayUs: 5_000 });
    await put([byC("small")]);
    expect(await rollBack(0)).toMatchObject({
      summary: { maxUtilizationBefore: 0.7, maxUtilization: 1.3, lowerBound: undefined },
      repairedDemands: [],
      warnings: [{ message: "will follow an IGP path that is over the delay bound", demands: ["small"] }],
    });
    const { routes, explanation } = await installed();
    expect([routes, explanation.delayStretch, explanation.changes.length]).toEqual([[], undefined, 1]);
  });
});

describe("a rollback to a plan says which route it could not keep, and why", () => {
  const direct = { demand: "small", segments: [{ link: "A-B" }] };
  const notByC = { constraints: { excludeLinks: ["A-C"] } };
  const update = (change) => (network: string) => client.topology.updateDemandSet({ network, ...change });
  const setSmall = (fields) => update({ putDemands: [{ ...SMALL, ...fields }] });
  const cutC = (name: string) => client.topology.updateNetwork({ name, removeLinks: ["A-C", "B-C"] });
  // On the IGP path, since a reservation on the route's own list keeps that route.
  const reserve = async (network: string) => {
    await setSmall({ bandwidthMbps: 1 })(network);
    await client.admission.reserve({ network, id: "small", from: "A", to: "B", bandwidthMbps: 1 });
  };

  test.each([
    ["got no route, because routers can no longer take or follow the old one", byC("small"), cutC],
    ["got a new route, because the old one is over the delay bound", direct, setSmall({ maxDelayUs: 5_000 })],
    ["got no route, because the old one is against the rules", byC("small"), setSmall({ rules: notByC })],
    ["got no route, because the old one leads back to its head-end", byC("small", "A"), setSmall({ to: "A" })],
    [
      "got no route, because demands with the same ends and colour must take one list",
      byC("small"),
      setSmall({ color: 100 }),
    ],
    ["got no route, because a policy, a reservation or a refusal decides the path", byC("small"), reserve],
    [
      "got no route, because the demand set has no such name any more",
      byC("small"),
      update({ removeDemands: ["small"] }),
    ],
  ])("%s", async (message, route, change) => {
    const { network, put, rollBack, installed } = await store();
    await put([route]);
    await put([]);
    await change(network);
    expect((await rollBack()).warnings).toEqual([{ message, demands: ["small"] }]);
    expect((await installed()).routes).toHaveLength(message.includes("a new route") ? 1 : 0);
  });

  test("and adds none for a demand that had none", async () => {
    const { put, putDemands, rollBack, installed } = await store();
    await put([byC("small")]);
    await put([]);
    await putDemands({ ...BIG, maxDelayUs: 5_000 });
    expect(await rollBack()).toMatchObject({ summary: { maxUtilization: 0.7 }, warnings: [{ demands: ["big"] }] });
    expect((await installed()).routes).toMatchObject([byC("small")]);
  });
});

describe("a plan for another demand set", () => {
  test("is evaluated on that set, unless another is named or it is gone", async () => {
    const { flags, put, deleteSet } = await store();
    await put([byC("small", "A")], "night");
    const evaluate = ["evaluate", "--installed-plan", ...flags];
    const own = await srteJson(...evaluate);
    expect([own.demandSet.name, own.maxUtilization, own.brokenRoutes ?? []]).toEqual(["night", 0.05, []]);
    expect((await srteJson(...evaluate, "--demand-set", "default")).brokenRoutes).toEqual(["small"]);
    await deleteSet("night");
    const { stdout, stderr } = await srte(...evaluate);
    expect(stdout).toMatch(/Demand set +default/);
    expect(stderr).toContain('"night", which no longer exists');
  });

  test.each(["installed", "approved"])("stays, once %s, until the reaction's own demands change", async (how) => {
    const { network, react, put, putDemands, awaitInstalled, expectToStay } = await store();
    await react();
    await awaitInstalled(1);
    const id = await put([], "night", how === "installed");
    if (how === "approved") await client.plans.approvePlan({ network, id });
    await client.topology.putDemandSet({ network, name: "night", demands: NIGHT });
    await expectToStay(2);
    await put([byC("small", "A")], "night", false);
    await expectToStay(2);
    await putDemands({ ...BIG, bandwidthMbps: 71 });
    await awaitInstalled(4);
  });
});

describe("a time", () => {
  test.each([
    ["8h", 28_800_000, "8 h"],
    ["10min", 600_000, "10 min"],
  ])("may be %s", async (time, holdTimeMs, shown) => {
    const { network, flags } = await store();
    const { stdout } = await srte("plan", "react", "--threshold", "2", "--hold-time", time, ...flags);
    expect(stdout).toContain(`Hold time  ${shown}`);
    expect((await client.plans.listPlans({ network })).reaction).toMatchObject({ holdTimeMs });
  });

  test.each([
    ["plan react --hold-time 10m", "Write 10min for minutes, or 10ms for milliseconds."],
    ["path --max-delay 8m", "Write 8min for minutes, or 8ms for milliseconds."],
    ["network sync --interval 600h", "Expected at most 24 days."],
  ])("in %s is refused with advice", async (command, advice) => {
    expect(await srte(...command.split(" "))).toMatchObject({ status: 2, stderr: expect.stringContaining(advice) });
  });
});
