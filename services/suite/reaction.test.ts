import { expect, onTestFinished, test } from "vitest";
import { connect, PlanState } from "#api";
import { scratchDirectory } from "../../packages/runtime/scratch.fixture.js";
import { serveSuite } from "./index.js";

const { PLAN_STATE_PROPOSED, PLAN_STATE_INSTALLED, PLAN_STATE_REPLACED, PLAN_STATE_REJECTED, PLAN_STATE_STALE } =
  PlanState;
const network = "n";

/** From a to b directly, or through c or d. Three demands of 30 share the direct link of 100. */
async function start(reaction) {
  const suite = await serveSuite({ listen: "127.0.0.1:0", dataDirectory: scratchDirectory(), logLevel: "silent" });
  const client = connect(suite.address);
  onTestFinished(() => client.close().then(suite.close));
  const links = ["a-b", "a-c", "c-b", "a-d", "d-b"].map((name) => ({
    name,
    from: name[0],
    to: name[2],
    cost: 1,
    capacityMbps: 100,
  }));
  await client.topology.putNetwork({
    name: network,
    topology: { nodes: [..."abcd"].map((name) => ({ name })), links },
  });
  await client.topology.putDemandSet({
    network,
    demands: [..."xyz"].map((name) => ({ name, from: "a", to: "b", bandwidthMbps: 30 })),
  });
  await client.plans.setReaction({ network, reaction: { threshold: 0.95, noAdjacency: true, ...reaction } });
  const watch = client.plans.watchPlans({ network })[Symbol.asyncIterator]();
  return {
    client,
    next: async () => (await watch.next()).value.plan,
    setRate: (name, bandwidthMbps) => client.topology.updateDemandSet({ network, changes: [{ name, bandwidthMbps }] }),
    fail: (name) => client.topology.updateNetwork({ name: network, changes: [{ name, down: true }] }),
    states: async () => (await client.plans.listPlans({ network })).plans.map(({ state }) => state),
  };
}

test("traffic over the threshold, then a failure, each get a plan of few changes from the installed one", async () => {
  const { next, setRate, fail, states } = await start({ automatic: true });
  await setRate("x", 80);
  const first = await next();
  expect(first.summary).toMatchObject({
    id: 1,
    state: PLAN_STATE_INSTALLED,
    changedDemands: 1,
    demandSet: { revision: 2 },
    maxUtilization: 0.8,
  });
  expect(first.summary.maxUtilizationBefore).toBeCloseTo(1.4);
  const [{ demand, segments }] = first.changes;
  await fail(`a-${segments[0].node}`);
  const second = await next();
  expect(second.summary).toMatchObject({
    id: 2,
    basePlan: 1,
    network: { revision: 2 },
    changedDemands: 1,
    maxUtilization: 0.8,
  });
  expect(second.changes).toMatchObject([
    { demand, segments: [{ node: segments[0].node === "c" ? "d" : "c" }, { node: "b" }] },
  ]);
  expect(await states()).toEqual([PLAN_STATE_REPLACED, PLAN_STATE_INSTALLED]);
});

test("nothing happens between the target and the threshold, and a reaction then goes down to the target", async () => {
  const { next, setRate } = await start({ automatic: true, target: 0.4 });
  await setRate("x", 34);
  await new Promise((resolve) => setTimeout(resolve, 1000));
  await setRate("x", 38);
  expect((await next()).summary).toMatchObject({ id: 1, demandSet: { revision: 3 }, maxUtilization: 0.38 });
});

test("a proposal waits for approval, and cannot get it once it is stale", async () => {
  const { client, next, setRate, states } = await start({});
  await setRate("x", 80);
  expect((await next()).summary).toMatchObject({ id: 1, state: PLAN_STATE_PROPOSED });
  expect((await client.plans.getPlan({ network })).plan).toMatchObject({ summary: { id: 0 }, routes: [] });
  await setRate("x", 85);
  await expect(client.plans.approvePlan({ network, id: 1 })).rejects.toThrow(
    "the demands' revision was 2 and is now 3",
  );
  expect((await next()).summary.id).toBe(2);
  await client.plans.rejectPlan({ network, id: 2 });
  await expect(client.plans.approvePlan({ network, id: 2 })).rejects.toThrow("plan 2 is rejected");
  expect((await next()).summary).toMatchObject({ id: 2, state: PLAN_STATE_REJECTED });
  await setRate("x", 90);
  await client.plans.approvePlan({ network, id: (await next()).summary.id });
  expect((await next()).summary).toMatchObject({ id: 3, state: PLAN_STATE_INSTALLED, demandSet: { revision: 4 } });
  expect(await states()).toEqual([PLAN_STATE_STALE, PLAN_STATE_REJECTED, PLAN_STATE_INSTALLED]);
});

test("a rollback is measured on today's network, and stands until the next event", async () => {
  const { client, next, setRate } = await start({ automatic: true });
  await expect(client.plans.rollBackPlan({ network })).rejects.toThrow("nothing to roll back");
  await setRate("x", 80);
  const { changes } = await next();
  const { summary } = await client.plans.rollBackPlan({ network });
  expect(summary).toMatchObject({ id: 2, cause: "rollback to the IGP", maxUtilizationBefore: 0.8 });
  expect(summary.maxUtilization).toBeCloseTo(1.4);
  expect(await next()).toMatchObject({ routes: [], withdrawn: [changes[0].demand] });
  await new Promise((resolve) => setTimeout(resolve, 500));
  expect((await client.plans.rollBackPlan({ network })).summary).toMatchObject({ id: 3, cause: "rollback to plan 1" });
});

test("a burst of events gets few plans, and the last is for the last revision", async () => {
  const { client, next, setRate } = await start({});
  await Promise.all(Array.from({ length: 40 }, (_, step) => setRate("x", 50 + step)));
  while ((await next()).summary.demandSet.revision < 41);
  expect((await client.plans.listPlans({ network })).plans.length).toBeLessThan(20);
});

test("a plan from an older revision, or on another base, is never stored", async () => {
  const { client, fail } = await start({ threshold: 5 });
  const summary = { network: { name: network, revision: 1 }, demandSet: { revision: 1 } };
  const put = (changed) => client.plans.putPlan({ plan: { summary: { ...summary, ...changed } }, install: true });
  await put({});
  await expect(put({})).rejects.toMatchObject({
    code: "ABORTED",
    message: expect.stringContaining("installed plan was 0"),
  });
  await fail("a-c");
  await expect(put({ basePlan: 1 })).rejects.toMatchObject({
    code: "ABORTED",
    message: expect.stringContaining("network's revision"),
  });
});

test.each([{ threshold: 0 }, { threshold: NaN }, { threshold: 0.9, target: 1 }])(
  "the reaction %j is refused",
  async (reaction) => {
    await expect(start(reaction)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  },
);

test("a router that is removed leaves its demands unroutable, and the rest still get plans", async () => {
  const { client, next, setRate } = await start({ automatic: true });
  const putDemands = (name, to) => [{ name, from: "a", to, bandwidthMbps: 1 }];
  await client.topology.updateDemandSet({ network, putDemands: putDemands("lost", "d") });
  await client.topology.updateNetwork({ name: network, removeNodes: ["d"], removeLinks: ["a-d", "d-b"] });
  await client.topology.updateDemandSet({ network, putDemands: putDemands("new", "c") });
  await setRate("x", 80);
  expect((await next()).summary).toMatchObject({ state: PLAN_STATE_INSTALLED, changedDemands: 1 });
  expect((await client.plans.rollBackPlan({ network })).summary.maxUtilization).toBeCloseTo(1.4);
});

test("a reaction on a demand set that is not there is refused", async () => {
  const { client } = await start({});
  await expect(client.plans.setReaction({ network, reaction: { threshold: 1, demandSet: "typo" } })).rejects.toThrow(
    'no demand set named "typo"',
  );
});

test("a rollback takes no adjacency segment that the reaction forbids", async () => {
  const { client, next, setRate } = await start({ automatic: true });
  await setRate("x", 80);
  const [{ demand }] = (await next()).changes;
  await client.plans.rollBackPlan({ network });
  const changes = ["a-b", "a-c", "c-b", "a-d", "d-b"].map((name) => ({ name, delayUs: 100 }));
  const putLinks = [{ name: "fast", from: "a", to: "b", cost: 9, delayUs: 1, capacityMbps: 100 }];
  await client.plans.setReaction({ network, reaction: { threshold: 9, noAdjacency: true } });
  await client.topology.updateNetwork({ name: network, changes, putLinks });
  await client.topology.updateDemandSet({
    network,
    putDemands: [{ name: demand, from: "a", to: "b", bandwidthMbps: 1, maxDelayUs: 5 }],
  });
  expect((await client.plans.rollBackPlan({ network, id: 1 })).repairedDemands).toEqual([demand]);
  expect((await client.plans.getPlan({ network })).plan.routes).toEqual([]);
});
