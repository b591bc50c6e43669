import { expect, test } from "vitest";
import { PlanState } from "#api";
import { generateBackbone, generateGravityDemands } from "#generate";
import { startNats } from "../packages/runtime/nats/server.fixture.js";
import { scratch, srte, triangle } from "./cli.fixture.js";
import { clientOf, replica } from "./cluster.fixture.js";

const LISTEN = ["--listen", "127.0.0.1:0"];
const network = "t";

async function storeTriangle(client) {
  await client.topology.putNetwork({ name: network, topology: triangle.topology });
  await client.topology.putDemandSet({ network, demands: triangle.demands });
}

test.each([
  ["embedded", async () => ["--data", scratch("apart")]],
  ["NATS", async () => ["--nats", (await startNats()).url]],
])("on the %s bus, a busy analysis service delays no search, reaction or rollback", async (_, where) => {
  const client = clientOf((await replica(...LISTEN, "--threads", "1", ...(await where()))).address);
  await storeTriangle(client);
  const topology = generateBackbone({ nodeCount: 150, seed: 1 });
  const demands = { demands: generateGravityDemands(topology, { igpUtilization: 1.5, seed: 1 }) };
  const stop = new AbortController();
  const outcomes = [];
  const analyses = [1, 2].map(() =>
    client.optimizer
      .findThroughput({ topology, demands, epsilon: 0.001, timeLimitMs: 600_000 }, { signal: stop.signal })
      .then(
        () => outcomes.push("answered"),
        ({ code }) => outcomes.push(code),
      ),
  );
  const evaluate = () => client.optimizer.evaluate({ network: { name: network } }, { timeoutMs: 1_500 });
  const codeOfEvaluate = () => evaluate().catch(({ code }) => code);
  await expect.poll(codeOfEvaluate, { timeout: 30_000 }).toBe("DEADLINE_EXCEEDED");

  expect((await client.optimizer.optimize({ network: { name: network }, maxIterations: 50 })).maxUtilization).toBe(
    0.75,
  );
  await client.plans.setReaction({ network, reaction: { threshold: 0.9, automatic: true } });
  for await (const { plan } of client.plans.watchPlans({ network })) {
    expect(plan.summary.state).toBe(PlanState.PLAN_STATE_INSTALLED);
    break;
  }
  await client.plans.setReaction({ network });
  expect((await client.plans.rollBackPlan({ network })).summary.cause).toBe("rollback to the IGP");

  stop.abort();
  await Promise.all(analyses);
  expect(outcomes).toEqual(["CANCELLED", "CANCELLED"]);
});

test("--without leaves a service out, and its methods say so", async () => {
  const client = clientOf((await replica(...LISTEN, "--data", scratch("without"), "--without", "analysis")).address);
  await storeTriangle(client);
  expect((await client.optimizer.optimize({ network: { name: network }, maxIterations: 50 })).maxUtilization).toBe(
    0.75,
  );
  await expect(client.optimizer.evaluate({ network: { name: network } })).rejects.toThrow("analysis is not running");
  expect(await srte("serve", "--without", "analysys")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('unknown service "analysys"'),
  });
  expect((await srte("serve", "--without", "gateway", ...LISTEN)).stderr).toContain("needs --nats, and no --listen");
  expect((await srte("serve", "--without", "pcep", "--pcep-listen", LISTEN[1])).stderr).toContain("contradicts");
});

test("on NATS, a policy command says that its service was not started", async () => {
  const { address } = await replica("topology", "gateway", ...LISTEN, "--nats", (await startNats()).url);
  expect(await srte("policy", "list", "--server", address)).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("start it with --pcep-listen"),
  });
});

test("networks, demand sets and plans come in pages, and a bad token names its field", async () => {
  const client = clientOf((await replica(...LISTEN, "--data", scratch("pages"))).address);
  await storeTriangle(client);
  for (const name of ["c", "a", "b", "d"]) {
    await client.topology.putNetwork({ name, topology: triangle.topology });
    await client.topology.putDemandSet({ network, name, demands: [] });
  }
  const summary = { network: { name: network, revision: 1 }, demandSet: { revision: 1 } };
  for (let count = 0; count < 11; count++) await client.plans.putPlan({ plan: { summary } });

  for (const [list, field, sizes] of [
    [client.topology.listNetworks, "networks", [4, 1]],
    [client.topology.listDemandSets, "demandSets", [4, 1]],
    [client.plans.listPlans, "plans", [4, 4, 3]],
  ]) {
    const pages = [await list({ network, pageSize: 4 })];
    while (pages.at(-1).nextPageToken) {
      pages.push(await list({ network, pageSize: 4, pageToken: pages.at(-1).nextPageToken }));
    }
    expect(pages.map((page) => page[field].length)).toEqual(sizes);
    expect(await list({ network })).toMatchObject({ [field]: pages.flatMap((page) => page[field]), nextPageToken: "" });
    await expect(list({ network, pageToken: "?" })).rejects.toMatchObject({
      code: "INVALID_ARGUMENT",
      field: "pageToken",
    });
  }
});

test("a rollback gets through while updates never pause, and prune their revisions", async () => {
  const client = clientOf((await replica(...LISTEN, "--data", scratch("busy"), "--keep-revisions", "2")).address);
  await storeTriangle(client);
  const summary = { network: { name: network, revision: 1 }, demandSet: { revision: 1 } };
  await client.plans.putPlan({ plan: { summary }, install: true });
  let isBusy = true;
  async function update() {
    for (let delayUs = 1; isBusy; delayUs++) {
      await client.topology.updateNetwork({ name: network, changes: [{ name: "a-b", delayUs }] });
    }
  }
  const updates = Promise.all([update(), update()]);
  try {
    for (const id of [2, 3, 4]) expect((await client.plans.rollBackPlan({ network })).summary.id).toBe(id);
  } finally {
    isBusy = false;
    await updates;
  }
});
