import { cpSync } from "node:fs";
import { expect, test } from "vitest";
import { PlanState } from "#api";
import { scratch, serve, srteJson } from "../cli.fixture.js";
import { clientOf } from "../cluster.fixture.js";

const SAMPLES = "services/topology/samples";

async function expectSample(address: string) {
  const { topology, plans } = clientOf(address);
  const network = "cities";
  const { revision, topology: stored } = await topology.getNetwork({ name: network });
  const link = (name) => stored.links.find((each) => each.name === name);
  expect([revision, link("vie-fra").down, link("mil-gva").cost, link("vie-mil").delayUs]).toEqual([4, true, 7, 5000]);
  expect(stored.nodes[3]).toMatchObject({
    name: "Budapest",
    sidIndex: 4,
    labelBlocks: [{ start: 20_000, size: 1000 }],
  });
  expect((await topology.getDemandSet({ network })).demands).toMatchObject([
    { bandwidthMbps: 80_000 },
    { maxDelayUs: 10_000 },
  ]);
  expect((await plans.listPlans({ network })).reaction).toMatchObject({ threshold: 0.95, automatic: true });
  const { summary, routes } = (await plans.getPlan({ network })).plan;
  expect([summary.id, summary.state, routes.length]).toEqual([1, PlanState.PLAN_STATE_INSTALLED, 1]);
}

test("a saved data directory with updates, a plan and a reaction still opens", async () => {
  cpSync(`${SAMPLES}/format-1-plans`, scratch("saved"), { recursive: true });
  await expectSample((await serve("saved", "topology")).address);
});

test("a saved export still imports", async () => {
  const { address } = await serve("empty", "topology");
  await srteJson("network", "import", `${SAMPLES}/export-1.jsonl`, "--server", address);
  await expectSample(address);
});

test("a saved data directory with reservations and a policy still opens", async () => {
  cpSync(`${SAMPLES}/format-1-tables`, scratch("tables"), { recursive: true });
  const { admission, policies } = clientOf((await serve("tables", "--pcep-listen", "127.0.0.1:0")).address);
  const { reservations } = await admission.listReservations({ network: "default" });
  expect(reservations).toHaveLength(450);
  expect(reservations[399]).toMatchObject({
    id: "r399",
    bandwidthMbps: 1,
    broken: false,
    links: [{ link: "a-b", share: 1 }],
  });
  expect((await policies.listPolicies({})).policies).toMatchObject([
    { name: "gold", color: 7, goal: { maxDelayUs: 50 } },
  ]);
});
