import { expect, vi } from "vitest";
import { PlanState, PolicyState } from "#api";
import { retrying } from "../cluster.fixture.js";
import { DELETED, WITH_RESERVATIONS } from "./scripts/sample-content.mjs";
import { DEMANDS, SQUARE } from "./scripts/sample-networks.mjs";

const network = "default";
const PATIENTLY = { timeout: 30_000, interval: 50 };

/** Writes to each kind of thing in a sample, and expects each write to build on what was there. */
export async function writeToSample(client, { keepsDeleted }) {
  await writePlans(client);
  await writePolicies(client);
  await writeTopology(client);
  await writeDemands(client);
  await triggerReaction(client);
  await writeReservations(client);
  await writeAreas(client);
  // An export leaves out a deleted network, and with it the revisions that it has used.
  const [name] = DELETED;
  expect((await client.topology.putNetwork({ name, topology: SQUARE })).revision).toBe(keepsDeleted ? 3 : 1);
  await client.topology.deleteNetwork({ name: "again" });
}

async function writePlans({ plans }) {
  const { summary } = await plans.approvePlan({ network, id: 7 });
  expect(summary).toMatchObject({ id: 7, state: PlanState.PLAN_STATE_INSTALLED, basePlan: 6 });
  expect((await plans.rollBackPlan({ network })).summary.id).toBe(8);
  expect((await plans.getPlan({ network })).plan.routes).toMatchObject([{ segments: [{ link: "ac" }, { node: "d" }] }]);
}

async function writePolicies({ policies, topology }) {
  const list = () => retrying(() => policies.listPolicies({}));
  // The stored deployment follows the plans by itself.
  await vi.waitFor(async () => expect((await list()).plan).toBe(8), PATIENTLY);
  await policies.createPolicy({ policy: { name: "new", from: "c", to: "b", color: 10 } });
  await policies.deletePolicy({ name: "waiting" });
  await policies.deletePolicy({ name: "gold" });
  // "gold" had reached its router, so it stays until the router has removed it.
  expect((await list()).policies).toMatchObject([
    { name: "gold", status: { state: PolicyState.POLICY_STATE_DELETING } },
    { name: "leaving" },
    { name: "new" },
    { demands: ["big"] },
  ]);
  await expect(topology.deleteNetwork({ name: network })).rejects.toMatchObject({ code: "FAILED_PRECONDITION" });
}

/** The update prunes revision 5, whose changes revision 6 still needs. */
async function writeTopology({ topology }) {
  const get = async (revision) => (await topology.getNetwork({ name: network, revision })).topology;
  const oldest = await get(6);
  const newest = await get(10);
  await topology.updateNetwork({ name: network, expectedRevision: 10, changes: [{ name: "da", cost: 77 }] });
  const links = newest.links.map((link) => (link.name === "da" ? { ...link, cost: 77 } : link));
  expect([await get(6), await get(11)]).toEqual([oldest, { ...newest, links }]);
}

async function writeDemands({ topology }) {
  const get = async (name, revision) => (await topology.getDemandSet({ network, name, revision })).demands;
  const oldest = await get("default", 6);
  await topology.updateDemandSet({ network, expectedRevision: 10, changes: [{ name: "back", bandwidthMbps: 3 }] });
  expect(await get("default", 6)).toEqual(oldest);
  expect((await get("default", 11)).map(({ bandwidthMbps }) => bandwidthMbps)).toEqual([75, 50, 3]);

  const [first, ...others] = await get("large", 1);
  await topology.updateDemandSet({ network, name: "large", removeDemands: [first.name] });
  expect(await get("large", 2)).toEqual(others);
  expect((await topology.putDemandSet({ network, name: "deleted", demands: DEMANDS })).revision).toBe(2);
}

/** The installed plan sends "big" over a-c. */
async function triggerReaction({ topology, plans }) {
  const name = "reacting";
  await topology.updateNetwork({
    name,
    changes: [
      { name: "ac", capacityMbps: 20 },
      { name: "ab", capacityMbps: 200 },
    ],
  });
  await vi.waitFor(async () => {
    expect((await plans.getPlan({ network: name })).plan.summary).toMatchObject({ id: 2, basePlan: 1 });
  }, PATIENTLY);
}

async function writeReservations({ admission }) {
  const list = () => admission.listReservations({ network: WITH_RESERVATIONS });
  const before = await list();
  const last = { network: WITH_RESERVATIONS, id: "last", from: "b", to: "a", bandwidthMbps: 0.5 };
  expect(await admission.reserve(last)).toMatchObject({ repeated: true });
  expect(await admission.reserve({ ...last, id: "new" })).toMatchObject({ accepted: true, repeated: false });
  expect(await admission.release({ network: WITH_RESERVATIONS, id: "first" })).toMatchObject({ released: true });
  const { sequence, reservations } = await list();
  expect(sequence).toBe(before.sequence + 2);
  expect(reservations).toMatchObject([...before.reservations.slice(1), { id: "new" }]);
}

async function writeAreas({ topology, path }) {
  const { revision } = await topology.updateNetwork({ name: "areas", changes: [{ name: "rz", cost: 64 }] });
  await vi.waitFor(async () => {
    const found = await path.findPath({ network: { name: "areas" }, from: "y", to: "z" });
    expect(found).toMatchObject({ network: { revision }, path: { cost: 8 + 4 + 1 + 2 + 64 } });
  }, PATIENTLY);
}
