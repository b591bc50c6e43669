import { isDeepStrictEqual } from "node:util";
import type { ErrorCode } from "#network";
import type { Answer, Call, PutPlan, Series, Update, Writers } from "../history.js";
import { ENTRIES, KEPT_REVISIONS, PADDING, PATH_LINK } from "../values.js";

// One network as a single copy that takes one call at a time, as the manual describes it.

interface SeriesState {
  /** It outlives a deletion, since numbers are never used twice. */
  readonly revision: number;
  /** Absent while there is no such network or demand set. */
  readonly writers?: Writers;
}

interface PlanState {
  readonly id: number;
  readonly writer: number;
  readonly basis: PutPlan;
}

export interface State extends Readonly<Record<Series, SeriesState>> {
  readonly reservations: readonly number[];
  readonly lastPlan: number;
  readonly installedPlan: number;
  readonly plans: readonly PlanState[];
}

/** Either the answer with the state after it, which is the same object if nothing changes, or the possible refusals. */
export type Step = { readonly state: State; readonly answer: Answer } | { readonly refusals: readonly ErrorCode[] };

export const EMPTY: State = {
  topology: { revision: 0 },
  demands: { revision: 0 },
  reservations: [],
  lastPlan: 0,
  installedPlan: 0,
  plans: [],
};

const NOT_FOUND: Step = { refusals: ["NOT_FOUND"] };

/** The state after a call that has ended, if its outcome is possible in `state`. */
export function stateAfter(state: State, call: Call): State | undefined {
  const { request, code, answer } = call;
  // A path may come from an old state, but not from one before `minRevision`.
  if (request.type === "path" && !answer && state.topology.revision < request.minRevision) return undefined;
  const expected = step(state, call);
  if ("refusals" in expected) return expected.refusals.some((each) => each === code) ? state : undefined;
  if (!answer) return undefined;
  const fields = Object.keys(expected.answer) as (keyof Answer)[];
  return fields.every((field) => isDeepStrictEqual(answer[field], expected.answer[field])) ? expected.state : undefined;
}

export function step(state: State, call: Call): Step {
  const { id, request } = call;
  const { revision, writers } = state.topology;
  if (request.type === "update") return update(state, id, request);
  if (request.type === "put" && (writers || request.series === "topology")) {
    const names = request.paddingBytes ? [...ENTRIES[request.series], PADDING] : ENTRIES[request.series];
    return withRevision(state, request.series, Object.fromEntries(names.map((name) => [name, id])));
  }
  if (!writers) return NOT_FOUND;
  switch (request.type) {
    case "delete": {
      const demands = { revision: state.demands.revision };
      return { state: { ...EMPTY, topology: { revision }, demands, lastPlan: state.lastPlan }, answer: {} };
    }
    case "get":
      return state[request.series].writers ? { state, answer: state[request.series] } : NOT_FOUND;
    case "list":
      return { state, answer: { revision } };
    case "path":
      return { state, answer: { revision, writers: { [PATH_LINK]: writers[PATH_LINK] } } };
    case "reserve": {
      // Whether there is room is the admission policy's decision.
      if (call.answer?.accepted === false) return { state, answer: { revision } };
      const reservations = [...state.reservations, id].sort((a, b) => a - b);
      return { state: { ...state, reservations }, answer: { revision } };
    }
    case "release": {
      const reservations = state.reservations.filter((each) => each !== request.reservation);
      const released = reservations.length < state.reservations.length;
      return { state: released ? { ...state, reservations } : state, answer: { released } };
    }
    case "listReservations":
      return { state, answer: { revision, reservations: state.reservations } };
    case "putPlan":
      return putPlan(state, id, request);
    case "approve":
      return approve(state, request.plan);
    case "listPlans": {
      const planWriters = state.plans.map(({ writer }) => writer);
      return { state, answer: { planWriters, installedPlan: state.installedPlan } };
    }
    default:
      return { state, answer: {} };
  }
}

function update(state: State, id: number, { series, entry, expectedRevision, invalid }: Update): Step {
  const { revision, writers } = state[series];
  const refusals: ErrorCode[] = [];
  if (!writers) refusals.push("NOT_FOUND");
  if (writers && expectedRevision && expectedRevision !== revision) refusals.push("ABORTED");
  if (invalid) refusals.push("INVALID_ARGUMENT");
  return refusals.length > 0 ? { refusals } : withRevision(state, series, { ...writers, [entry]: id });
}

function withRevision(state: State, series: Series, writers: Writers): Step {
  const revision = state[series].revision + 1;
  return { state: { ...state, [series]: { revision, writers } }, answer: { revision } };
}

function putPlan(state: State, writer: number, basis: PutPlan): Step {
  if (isStale(state, basis)) {
    const hasBase = basis.basePlan === state.installedPlan || state.plans.some(({ id }) => id === basis.basePlan);
    return { refusals: hasBase ? ["ABORTED"] : ["ABORTED", "NOT_FOUND"] };
  }
  const id = state.lastPlan + 1;
  const plans = [...state.plans, { id, writer, basis }].slice(-KEPT_REVISIONS);
  const installedPlan = basis.install ? id : state.installedPlan;
  return { state: { ...state, lastPlan: id, installedPlan, plans }, answer: { plan: id } };
}

function approve(state: State, id: number): Step {
  if (state.installedPlan === id) return { state, answer: {} };
  const plan = state.plans.find((each) => each.id === id);
  // An old plan is still there if the installed one is based on it.
  if (!plan) return { refusals: ["NOT_FOUND", "FAILED_PRECONDITION"] };
  if (isStale(state, plan.basis)) return { refusals: ["FAILED_PRECONDITION"] };
  return { state: { ...state, installedPlan: id }, answer: {} };
}

function isStale({ topology, demands, installedPlan }: State, basis: PutPlan): boolean {
  const demandRevision = demands.writers ? demands.revision : 0;
  return (
    basis.revision !== topology.revision || basis.demandRevision !== demandRevision || basis.basePlan !== installedPlan
  );
}
