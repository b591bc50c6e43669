// What the rows of a network's table of policies mean for its load.
import { PathGoal, type Policy, type PolicyRow, PolicyState, type Transport } from "#api";
import { mplsSid, quote, type SegmentList, type SidList } from "#network";
import { computePaths, maxSegmentsWithinMsd, type PathRequirements, type Ted } from "#queries/policy";
import type { Sources } from "../sources.js";
import { automaticColorsIn, plansPolicy, steeredDemands } from "./deployed-policies.js";

/** The list that a demand follows whatever a plan says, and why. */
export interface Pin {
  readonly list: SegmentList;
  readonly reason: string;
  /** "held" is for the list of a plan's policy that its head-end would not change or remove. */
  readonly kind: "policy" | "refusal" | "held" | "reservation";
}

const COMPUTE_TIMEOUT_MS = 30_000;

/** False for a plan's own policies, and for reports that move no traffic, so that a deployment wakes no reaction. */
export function changesLoad(before: PolicyRow | undefined, after: PolicyRow | undefined): boolean {
  return loadKeyOf(before) !== loadKeyOf(after);
}

function loadKeyOf(row: PolicyRow | undefined): string {
  if (row?.sessionMsds.length) return JSON.stringify(row.sessionMsds);
  const refused = row?.deployment?.refused.flatMap(({ demands }) => demands) ?? [];
  if (refused.length > 0) return JSON.stringify(refused.sort());
  if ((row?.refused || row?.overdue) && row.policy?.status?.labels.length)
    return JSON.stringify(row.policy.status.labels);
  const policy = operatorsPolicy(row);
  if (!policy) return "";
  const { from, to, color, goal, constraints } = policy;
  const list = isAwaited(policy) ? { goal, constraints } : labelsInForce(policy);
  return JSON.stringify([from, to, color, list]);
}

function operatorsPolicy(row: PolicyRow | undefined): Policy | undefined {
  return row && !plansPolicy(row) ? row.policy : undefined;
}

/** The rows that `pinsOfPolicies` needs. */
export function rowsThatPin(rows: readonly PolicyRow[]): PolicyRow[] {
  const refused = new Set(refusedRows(rows));
  return rows.filter(
    (row) => row.deployment || operatorsPolicy(row) || refused.has(row) || (row.colors && refused.size > 0),
  );
}

/** The plan's policies whose head-end has refused or ignored their creation, a change or their removal. */
function refusedRows(rows: readonly PolicyRow[]): PolicyRow[] {
  const names = new Set(rows.flatMap(({ deployment }) => deployment?.refused ?? []).map(({ policy }) => policy));
  return rows.filter(
    (row) =>
      row.policy && plansPolicy(row) && (row.refused || row.overdue || (!row.deleting && names.has(row.policy.name))),
  );
}

/** A head-end that refuses a new list keeps the one that it has. One without a path is being withdrawn. */
function labelsInForce({ status }: Policy): readonly number[] {
  return status && status.state !== PolicyState.POLICY_STATE_NO_PATH ? status.labels : [];
}

/** Its head-end has reported no list yet, and has not refused it either. */
function isAwaited({ status }: Policy): boolean {
  return status?.state === PolicyState.POLICY_STATE_PENDING && status.labels.length === 0;
}

/** By demand: what operators' policies and refusals hold in place. `loadTed` is called only if a policy steers one. */
export async function pinsOfPolicies(
  rows: readonly PolicyRow[],
  sources: Sources,
  loadTed: () => Ted,
  bus: Transport,
): Promise<Map<number, Pin>> {
  const { names, traffic } = sources.demands;
  const pins = new Map<number, Pin>();
  for (const { demands, reason } of rows.flatMap(({ deployment }) => deployment?.refused ?? [])) {
    for (const demand of demands.flatMap((name) => names.find(name) ?? [])) {
      const list = [traffic.destination[demand]];
      pins.set(demand, { list, reason: `a refusal of its route: ${reason}`, kind: "refusal" });
    }
  }
  // An operator's policy that is being deleted gives way to its successor.
  const byAge = rows.toSorted((a, b) => Number(b.deleting) - Number(a.deleting));
  const steered = [
    ...steeredDemands(
      byAge.flatMap((row) => operatorsPolicy(row) ?? []),
      sources,
    ),
  ];
  const refused = refusedRows(rows).flatMap(({ policy, deleting }) =>
    policy && (!deleting || policy.status?.labels.length) ? policy : [],
  );
  const held = steeredDemands(refused, sources, automaticColorsIn(rows));
  if (steered.length + held.size === 0) return pins;

  const ted = loadTed();
  const awaited = await awaitedLists(ted, steered.map(([policy]) => policy).filter(isAwaited), bus);
  for (const [policy, demands] of steered) {
    const sids = awaited.get(policy) ?? labelsInForce(policy).map(mplsSid);
    const list = sids.length > 0 ? ted.checker.segmentsOf(traffic.source[demands[0]], sids) : undefined;
    const pin: Pin = {
      list: list ?? [traffic.destination[demands[0]]],
      reason: `the policy ${quote(policy.name)}${list ? "" : ", which has no list in force"}`,
      kind: "policy",
    };
    for (const demand of demands) pins.set(demand, pin);
  }
  for (const [{ name, from, status }, demands] of held) {
    const list = ted.checker.segmentsOf(traffic.source[demands[0]], status?.labels.map(mplsSid) ?? []);
    const igpPath = [traffic.destination[demands[0]]];
    const pin: Pin =
      list && list.length > 0
        ? { list, reason: `the list that ${quote(from)} still holds for ${name}`, kind: "held" }
        : { list: igpPath, reason: `a refusal of ${name}, which has its ends and colour`, kind: "refusal" };
    for (const demand of demands) if (pin.kind === "held" || !pins.has(demand)) pins.set(demand, pin);
  }
  return pins;
}

/** The lists that the policy service will send once the head-ends have sessions. */
async function awaitedLists(ted: Ted, policies: readonly Policy[], bus: Transport): Promise<Map<Policy, SidList>> {
  const { nodes, msd } = ted.network;
  const queries = new Map<Policy, PathRequirements>();
  for (const policy of policies) {
    const headEnd = nodes.find(policy.from);
    const endpoint = nodes.find(policy.to);
    if (headEnd === undefined || endpoint === undefined) continue;
    const maxSegments = maxSegmentsWithinMsd(msd[headEnd], policy.goal?.maxSegments);
    const goal = { ...PathGoal.fromPartial(policy.goal ?? {}), maxSegments };
    queries.set(policy, { headEnd, endpoint, goal, constraints: policy.constraints });
  }
  const results = await computePaths(bus, ted, [...queries.values()], { timeoutMs: COMPUTE_TIMEOUT_MS });
  return new Map(
    [...queries.keys()].map((policy, at) => [policy, results[at].kind === "path" ? results[at].sids : []]),
  );
}
