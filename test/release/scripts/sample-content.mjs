// Fills a suite with one of each thing that it can store.
import { setTimeout as sleep } from "node:timers/promises";
import { ask } from "./answers.mjs";
import { addressOf, DEMANDS, SQUARE, WITH_AREAS } from "./sample-networks.mjs";

/** So few revisions are kept that a handful of writes prunes some. */
export const SERVE_FLAGS = ["--listen", "127.0.0.1:0", "--pcep-listen", "127.0.0.1:0", "--keep-revisions", "6"];
export const DELETED = ["deleted"];
/** Its name cannot be a path or a NATS subject. */
export const WITH_RESERVATIONS = "lab/Zürich.*";

/** Long names fill a table's log in few writes, and compress well. */
const padded = (name) => name.padEnd(120, "_");

export async function fillSuite(client, connectRouter) {
  await putHistory(client);
  await putPlans(client);
  await putPolicies(client, connectRouter);
  await putReaction(client);
  await putReservations(client);
  await putAreas(client);
  await putDeleted(client);
}

async function until(client, rpc, isDone) {
  for (let tries = 0; tries < 600; tries++) {
    if (isDone(await ask(client, rpc))) return;
    await sleep(50);
  }
  throw new Error(`${rpc.method} still answers ${JSON.stringify(await ask(client, rpc))}`);
}

/** The oldest kept revisions depend on the changes of pruned ones, and newer ones on other content. */
async function putHistory({ topology }) {
  const network = "default";
  const change = (...changes) => topology.updateNetwork({ name: network, changes });
  await topology.putNetwork({ name: network, topology: SQUARE });
  await change({ name: "da", down: true }, { name: "db", cost: 11 });
  await change({ name: "ca", delayUs: 2_100, capacityMbps: 99.5 });
  for (const cost of [12, 13, 14, 15]) await change({ name: "ba", cost });
  await topology.updateNetwork({ name: network, putNodes: [{ name: "e" }], removeLinks: ["dc"] });
  await change({ name: "da", down: false });
  await change({ name: "db", delayUs: 0 });

  const update = (fields) => topology.updateDemandSet({ network, ...fields });
  await topology.putDemandSet({ network, demands: DEMANDS });
  await update({ changes: [{ name: "small", maxDelayUs: 7_000 }] });
  for (const bandwidthMbps of [70, 71, 72, 73, 74]) await update({ changes: [{ name: "big", bandwidthMbps }] });
  await update({ putDemands: [{ name: "back", from: "b", to: "a", bandwidthMbps: 0.25 }] });
  await update({ changes: [{ name: "big", bandwidthMbps: 75 }] });
  await update({ changes: [{ name: "back", bandwidthMbps: 0 }] });

  // Over the max_payload that the NATS sample is written with, so it goes to the object store.
  const demands = Array.from({ length: 600 }, (_, at) => ({ ...DEMANDS[0], name: padded(`d${at}`) }));
  await topology.putDemandSet({ network, name: "large", demands });
  await topology.putDemandSet({ network, name: "deleted", demands: DEMANDS });
  await topology.deleteDemandSet({ network, name: "deleted" });
}

/** Leaves a pruned plan, and one or more in each state. */
async function putPlans({ topology, plans }) {
  const network = "default";
  const put = async (install, ...segments) => {
    const summary = {
      network: await topology.getNetwork({ name: network }),
      demandSet: await topology.getDemandSet({ network }),
      basePlan: (await plans.getPlan({ network })).plan?.summary?.id,
      cause: "sample",
      maxUtilizationBefore: 1.25,
      maxUtilization: 0.75,
      timing: { prepareMs: 1, solveMs: 2.5 },
    };
    const plan = { summary, routes: [{ demand: "big", segments }] };
    return (await plans.putPlan({ plan, install })).summary.id;
  };
  const throughC = [{ node: "c" }, { node: "d" }];
  await put(true, ...throughC);
  await put(true, { link: "ad" });
  await plans.rollBackPlan({ network });
  await plans.rejectPlan({ network, id: await put(false, { link: "ad" }) });
  await put(false, { link: "ab" }, { node: "d" });
  await plans.approvePlan({ network, id: await put(false, { link: "ac" }, { node: "d" }) });
  await put(false, ...throughC);
}

/** Policies that reached their router, one that waits to be deleted there, one that never did, and a deployment. */
async function putPolicies(client, connectRouter) {
  const { policies } = client;
  const list = { service: "policies", method: "listPolicies", request: {} };
  const create = (policy) => policies.createPolicy({ policy: { from: "a", to: "d", ...policy } });
  await until(client, list, ({ error }) => !error);
  const router = await connectRouter(addressOf("a"));
  await create({ name: "gold", color: 7, goal: { maxDelayUs: 4_500 }, constraints: { excludeLinks: ["ad"] } });
  await create({ name: "leaving", color: 8 });
  await policies.deployPlan({ firstColor: 500 });
  await until(client, list, (answer) => answer.policies.every(({ status }) => status.labels.length > 0));
  await router.disconnect();
  await until(client, { ...list, method: "listRouters" }, ({ routers }) => routers.length === 0);
  await policies.deletePolicy({ name: "leaving" });
  await create({ name: "waiting", from: "b", color: 9 });
}

/** An automatic reaction that has installed a plan. */
async function putReaction(client) {
  const network = "reacting";
  await client.topology.putNetwork({ name: network, topology: SQUARE });
  await client.topology.putDemandSet({ network, name: "peak", demands: DEMANDS });
  await client.plans.setReaction({ network, reaction: { threshold: 2, demandSet: "peak" } });
  const reaction = {
    threshold: 0.9,
    target: 0.8,
    automatic: true,
    demandSet: "peak",
    maxSegments: 2,
    noAdjacency: true,
    timeLimitMs: 300,
  };
  await client.plans.setReaction({ network, reaction });
  await until(client, { service: "plans", method: "listPlans", request: { network } }, ({ plans }) => plans.length > 0);
}

/** Enough to compact the table's log once. It then releases one compacted reservation and one that is in the log. */
async function putReservations({ topology, admission }) {
  const network = WITH_RESERVATIONS;
  const reserve = (id, fields) => admission.reserve({ network, id, from: "a", to: "d", bandwidthMbps: 0.5, ...fields });
  await topology.putNetwork({ name: network, topology: SQUARE });
  await reserve("first", { maxDelayUs: 4_500, policy: { maxSegments: 3, noAdjacency: true } });
  for (let at = 0; at < 130; at++) await reserve(padded(`r${at}`));
  await admission.release({ network, id: padded("r1") });
  await admission.release({ network, id: padded("r129") });
  await reserve("last", { from: "b", to: "a" });
}

async function putAreas(client) {
  const name = "areas";
  await client.topology.putNetwork({ name, topology: WITH_AREAS });
  await client.topology.updateNetwork({ name, changes: [{ name: "xy", cost: 9 }] });
  const rpc = { service: "area", method: "listAreas", request: { network: name } };
  await until(client, rpc, ({ areas }) => areas?.length === 2 && areas.every(({ state }) => state === 1));
}

/** Both have used revisions 1 and 2. One of them came back. */
async function putDeleted({ topology }) {
  for (const name of [...DELETED, "again"]) {
    await topology.putNetwork({ name, topology: SQUARE });
    await topology.updateNetwork({ name, changes: [{ name: "ab", down: true }] });
    await topology.putDemandSet({ network: name, demands: DEMANDS });
    await topology.deleteNetwork({ name });
  }
  await topology.putNetwork({ name: "again", topology: SQUARE });
}
