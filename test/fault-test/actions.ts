import type { Random } from "#routing";
import { chooseOne } from "./choose.js";
import { type Call, outcomeOf, type Request, type Series } from "./history.js";
import { ADDED_ENTRY, ENTRIES, PADDING_BYTES } from "./values.js";

/** What the clients last heard of one network. It may be out of date, so some of their conditions fail. */
export interface LastSeen {
  readonly revisions: Record<Series, number>;
  installedPlan: number;
  reservations: readonly number[];
}

export interface ActionContext {
  readonly random: Random;
  readonly seen: LastSeen;
  call(request: Request): Promise<Call>;
}

interface Action {
  readonly weight: number;
  run(context: ActionContext): Promise<unknown>;
}

const MAX_TRIES = 3;

/** What a client can do next, each on one network. */
export const ACTIONS = {
  "put-network": single(4, { type: "put", series: "topology" }),
  "update-network": { weight: 18, run: (context) => update(context, "topology") },
  "delete-and-put": { weight: 1.5, run: deleteAndPut },
  "put-demands": { weight: 3, run: putDemandsTwice },
  "put-medium-demands": single(2, { type: "put", series: "demands", paddingBytes: PADDING_BYTES.medium }),
  "put-large-demands": { weight: 0.15, run: putLargeDemands },
  "update-demands": { weight: 7, run: (context) => update(context, "demands") },
  reserve: single(8, { type: "reserve" }),
  release: { weight: 6, run: release },
  "put-plan": { weight: 5, run: putPlan },
  "get-network": single(14, { type: "get", series: "topology" }),
  "get-demands": single(8, { type: "get", series: "demands" }),
  "list-networks": single(4, { type: "list" }),
  "list-plans": single(6, { type: "listPlans" }),
  "list-reservations": single(7, { type: "listReservations" }),
  "find-path": { weight: 6, run: findPath },
  export: single(0.5, { type: "export" }),
  optimize: single(0.5, { type: "optimize" }),
} satisfies Record<string, Action>;

export type ActionName = keyof typeof ACTIONS;
export const ACTION_NAMES = Object.keys(ACTIONS) as ActionName[];

function single(weight: number, request: Request): Action {
  return { weight, run: ({ call }) => call(request) };
}

function update({ random, seen, call }: ActionContext, series: Series): Promise<Call> {
  const structural = random.fraction() < 0.2;
  return call({
    type: "update",
    series,
    entry: chooseOne(random, structural ? [...ENTRIES[series], ADDED_ENTRY[series]] : ENTRIES[series]),
    structural,
    expectedRevision: random.fraction() < 0.25 ? seen.revisions[series] : 0,
    invalid: random.fraction() < 0.05,
  });
}

/** Each call is repeated if it is given up, as the manual advises. */
async function deleteAndPut({ call }: ActionContext): Promise<void> {
  const requests: Request[] = [
    { type: "delete" },
    { type: "put", series: "topology" },
    { type: "put", series: "demands" },
  ];
  for (const request of requests) {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const made = await call(request);
      if (outcomeOf(made) !== "given up") break;
    }
  }
}

function putDemandsTwice({ call }: ActionContext): Promise<Call[]> {
  return Promise.all([call({ type: "put", series: "demands" }), call({ type: "put", series: "demands" })]);
}

/** The set is soon replaced, since every read of it takes time from the other calls. */
async function putLargeDemands({ call }: ActionContext): Promise<void> {
  await call({ type: "put", series: "demands", paddingBytes: PADDING_BYTES.large });
  await call({ type: "get", series: "demands" });
  await call({ type: "put", series: "demands" });
}

function release({ random, seen, call }: ActionContext): Promise<Call> {
  const reservation = seen.reservations[Math.floor(random.fraction() * seen.reservations.length)];
  return call(reservation === undefined ? { type: "reserve" } : { type: "release", reservation });
}

async function putPlan({ random, seen, call }: ActionContext): Promise<void> {
  const install = random.fraction() < 0.3;
  const { topology: revision, demands: demandRevision } = seen.revisions;
  const { answer } = await call({ type: "putPlan", revision, demandRevision, basePlan: seen.installedPlan, install });
  if (answer?.plan !== undefined && !install) await call({ type: "approve", plan: answer.plan });
}

function findPath({ random, seen, call }: ActionContext): Promise<Call> {
  return call({ type: "path", minRevision: random.fraction() < 0.7 ? seen.revisions.topology : 0 });
}

export function noteAnswer(seen: LastSeen, { id, request, answer }: Call): void {
  if (!answer) return;
  if ("series" in request) seen.revisions[request.series] = answer.revision ?? 0;
  if (request.type === "delete") {
    seen.revisions.demands = 0;
    seen.installedPlan = 0;
    seen.reservations = [];
  }
  if (request.type === "approve") seen.installedPlan = request.plan;
  if (request.type === "putPlan" && request.install) seen.installedPlan = answer.plan ?? 0;
  if (request.type === "release") seen.reservations = seen.reservations.filter((each) => each !== request.reservation);
  if (answer.accepted) seen.reservations = [...seen.reservations, id];
  seen.installedPlan = answer.installedPlan ?? seen.installedPlan;
  seen.reservations = answer.reservations ?? seen.reservations;
}
