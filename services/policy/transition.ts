import { type Policy, PolicyChange, type PolicyRow, PolicyState } from "#api";
import { mplsSid, type SegmentList, sameSegments } from "#network";
import type { Ted } from "#queries/policy";
import { WAITING_FOR_REPORT } from "./decide.js";
import type { Rows } from "./policy-table.js";
import { hasFailed, isConfirmed, isSameIntent, PLAN_PREFIX } from "./rows.js";
import { requirementsOf, selectExplicit } from "./select-sid-list.js";

/** A change of a policy, with the list that its traffic follows before and after. An empty list stands for the IGP. */
export interface Move {
  readonly change: PolicyChange;
  readonly before: SegmentList;
  readonly after: SegmentList;
  /** Its head-end is failing to make another change, so no other router's move may count on this one. */
  readonly isDoubtful: boolean;
}

/** The way from what the routers hold to a plan's policies. */
export interface Transition {
  readonly created: Policy[];
  readonly updated: Policy[];
  readonly deleted: Policy[];
  /**
   * Changes that a router may or may not have made yet, or their reversals. Either way the loads are those of a step
   * that was ordered earlier. They must be confirmed before any move, since the order counts on their outcome.
   */
  readonly unconfirmed: PolicyChange[];
  /** Changes that only make a row say what its head-end holds. */
  readonly unawaited: PolicyChange[];
  readonly moves: Move[];
  /** By name: the lists of the policies that do not move. */
  readonly staying: Map<string, SegmentList>;
}

export interface TransitionInput {
  readonly ted: Ted;
  readonly rows: Rows;
  readonly policies: readonly Policy[];
  /** The routers that are waited for. Any other is taken to hold its stored policies. */
  readonly headEnds: ReadonlySet<string>;
  /** The names of the policies that have a refusal. */
  readonly refused: ReadonlySet<string>;
  /** Whether the changes that routers have refused or ignored are tried again like any other. */
  readonly isRetry: boolean;
  /** The names of those whose refusal holds with this plan too. Searches count on the lists that routers hold for them. */
  readonly stillRefused: ReadonlySet<string>;
}

const IGP: SegmentList = [];

export function findTransition(input: TransitionInput): Transition {
  const { rows, policies } = input;
  const transition: Transition = {
    created: [],
    updated: [],
    deleted: [],
    unconfirmed: [],
    unawaited: [],
    moves: [],
    staying: new Map(),
  };
  const failed = input.isRetry ? [] : [...rows.values()].filter(hasFailed);
  const failing = new Set(failed.map(({ policy }) => policy?.from));
  for (const policy of policies) {
    const row = rows.get(policy.name);
    const isStored = isSameIntent(policy, row);
    if (!isStored) transition[row && !row.deleting ? "updated" : "created"].push(policy);
    addChange(transition, input, changeOf(policy, false), isStored, failing.has(policy.from));
  }
  const wanted = new Set(policies.map(({ name }) => name));
  for (const [name, row] of rows) {
    const { policy, deleting } = row;
    if (!policy || !name.startsWith(PLAN_PREFIX) || wanted.has(name)) continue;
    if (!deleting && input.stillRefused.has(name) && policy.status?.labels.length) {
      transition.staying.set(name, reportedList(input.ted, row));
      continue;
    }
    if (!deleting) transition.deleted.push(policy);
    addChange(transition, input, changeOf(policy, true), deleting, failing.has(policy.from));
  }
  return transition;
}

/** `isStored` says that the policy's row has the change already. */
function addChange(
  { unconfirmed, unawaited, moves, staying }: Transition,
  { ted, rows, headEnds, refused, isRetry }: TransitionInput,
  change: PolicyChange,
  isStored: boolean,
  isDoubtful: boolean,
): void {
  const { name, headEnd } = change;
  const row = rows.get(name);
  const isRefused = row !== undefined && (row.refused || refused.has(name) || (row.overdue && !isRetry));
  const isAwaited = headEnds.has(headEnd) || row?.policy?.status?.detail === WAITING_FOR_REPORT;
  const isInFlight = row !== undefined && !isRefused && isAwaited && !isConfirmed(row);
  const before = row && isRefused ? reportedList(ted, row) : storedList(ted, row);
  if (isStored && !(isRefused && isRetry)) {
    if (isInFlight) unconfirmed.push(change);
    staying.set(name, before);
    return;
  }
  const after = change.policy ? usableList(ted, change.policy) : IGP;
  if (row && (isRefused || isInFlight) && sameSegments(reportedList(ted, row), after)) {
    if (isInFlight) unconfirmed.push(change);
    else if (!isStored) unawaited.push({ ...change, unawaited: true });
    staying.set(name, after);
    return;
  }
  if (isInFlight && row.policy) unconfirmed.push(changeOf(row.policy, row.deleting));
  moves.push({ change, before, after, isDoubtful });
}

function changeOf(policy: Policy, isDeletion: boolean): PolicyChange {
  const change = PolicyChange.fromPartial({ name: policy.name, headEnd: policy.from });
  return isDeletion ? change : { ...change, policy: { ...policy, status: undefined } };
}

function storedList(ted: Ted, row: PolicyRow | undefined): SegmentList {
  if (!row?.policy || row.deleting || row.policy.status?.state === PolicyState.POLICY_STATE_NO_PATH) return IGP;
  return ted.segmentListOf(row.policy.segments) ?? IGP;
}

function reportedList({ network, checker }: Ted, { policy }: PolicyRow): SegmentList {
  const headEnd = network.nodes.find(policy?.from ?? "");
  if (headEnd === undefined) return IGP;
  return checker.segmentsOf(headEnd, policy?.status?.labels.map(mplsSid) ?? []) ?? IGP;
}

/** A list that is broken or too slow is stored, but kept off the router. */
function usableList(ted: Ted, policy: Policy): SegmentList {
  const requirements = requirementsOf(ted, policy, Infinity);
  if (!requirements || selectExplicit(ted, policy, requirements).kind !== "path") return IGP;
  return ted.segmentListOf(policy.segments) ?? IGP;
}
