// Reads all that a suite stores, through the public API, as a list of { service, method, request, response }.
import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 30_000;

/**
 * Makes one call. A watch is read for `count` messages, and a refusal becomes `{ error: CODE }`.
 * Unset fields become null, so that a comparison notices when one gains a value.
 */
export async function ask(client, { service, method, request, count }) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      const call = client[service][method](request, { timeoutMs: PATIENCE_MS });
      const response = await (count === undefined ? call : take(call, count));
      return JSON.parse(JSON.stringify(response, (_, value) => value ?? null));
    } catch (caught) {
      if (caught.code !== "UNAVAILABLE" || Date.now() > deadline) return { error: caught.code ?? `${caught}` };
      await sleep(50);
    }
  }
}

async function take(stream, count) {
  const messages = [];
  for await (const message of stream) {
    messages.push(message);
    if (messages.length === count) break;
  }
  return messages;
}

/** `deleted` names networks that must stay absent. */
export async function askEverything(client, deleted) {
  const answers = [];
  const record = async (service, method, request, count) => {
    const rpc = { service, method, request, count };
    const response = await ask(client, rpc);
    answers.push({ ...rpc, response });
    return response;
  };
  for (const { name, revision } of (await record("topology", "listNetworks", {})).networks) {
    await askTopology(record, name, revision);
    await askDemandSets(record, name);
    await askPlans(record, name);
    await askReservations(record, name);
  }
  for (const name of deleted) {
    await record("topology", "getNetwork", { name });
    await record("topology", "getDemandSet", { network: name });
  }
  await record("topology", "watchAreas", {}, 1);
  await record("plans", "watchReactions", {}, 1);
  await record("policies", "listPolicies", {});
  await record("policies", "deployPlan", { dryRun: true });
  return answers;
}

/** From 0, which means the newest or the installed one, to the first number that is not in use yet. */
function numbersBeyond(last) {
  return Array.from({ length: last + 2 }, (_, number) => number);
}

async function askTopology(record, name, newest) {
  const areas = new Set();
  for (const revision of numbersBeyond(newest)) {
    const { topology } = await record("topology", "getNetwork", { name, revision });
    for (const { area } of topology?.links ?? []) areas.add(area);
  }
  for (const area of areas) await record("topology", "getArea", { network: name, area });
  if (newest > 3) await record("topology", "watchNetwork", { name, afterRevision: newest - 3 }, 3);
}

async function askDemandSets(record, network) {
  for (const { name, revision: newest } of (await record("topology", "listDemandSets", { network })).demandSets) {
    for (const revision of numbersBeyond(newest)) await record("topology", "getDemandSet", { network, name, revision });
    if (newest <= 3) continue;
    await record("topology", "getDemandSet", { network, name, knownRevision: newest - 2 });
    await record("topology", "watchDemandSet", { network, name, afterRevision: newest - 3 }, 3);
  }
}

async function askPlans(record, network) {
  const { plans } = await record("plans", "listPlans", { network });
  const lastId = Math.max(0, ...plans.map(({ id }) => id));
  for (const id of numbersBeyond(lastId)) await record("plans", "getPlan", { network, id });
  const lastSequence = Math.max(0, ...plans.map(({ sequence }) => sequence));
  if (lastSequence > 1) await record("plans", "watchPlans", { network, afterSequence: lastSequence - 1 }, 1);
}

async function askReservations(record, network) {
  const { sequence } = await record("admission", "listReservations", { network });
  if (sequence > 3) await record("admission", "watchReservations", { network, afterSequence: sequence - 3 }, 1);
}
