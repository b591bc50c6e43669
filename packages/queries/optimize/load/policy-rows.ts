// What the rows of a network's table of policies mean for its load.
import { PathGoal, type Policy, type PolicyRow, PolicyState, type Transport } from "#api";
import { mplsSid, PolicyMap, quote, type SegmentList, type SidList } from "#network";
import { computePaths, maxSegmentsWithinMsd, type PathRequirements, type Ted } from "#queries/policy";
import type { Sources } from "../sources.js";

/** The list that a demand follows whatever a plan says, and why. */
export interface Pin {
  readonly list: SegmentList;
  readonly reason: string;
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
  const policy = operatorsPolicy(row);
  if (!policy) return "";
  const { from, to, color, goal, constraints } = policy;
  const list = isAwaited(policy) ? { goal, constraints } : labelsInForce(policy);
  return JSON.stringify([from, to, color, list]);
}

/** Only a plan's policies have an explicit list. */
export function operatorsPolicy(row: PolicyRow | undefined): Policy | undefined {
  return row?.policy?.segments.length === 0 ? row.policy : undefined;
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
      pins.set(demand, { list: [traffic.destination[demand]], reason: `a refusal of its route: ${reason}` });
    }
  }
  const steered = [...demandsByPolicy(rows, sources)];
  if (steered.length === 0) return pins;

  const ted = loadTed();
  const awaited = await awaitedLists(ted, steered.map(([policy]) => policy).filter(isAwaited), bus);
  for (const [policy, demands] of steered) {
    const sids = awaited.get(policy) ?? labelsInForce(policy).map(mplsSid);
    const list = sids.length > 0 ? ted.checker.segmentsOf(traffic.source[demands[0]], sids) : undefined;
    const pin = {
      list: list ?? [traffic.destination[demands[0]]],
      reason: `the policy ${quote(policy.name)}${list ? "" : ", which has no list in force"}`,
    };
    for (const demand of demands) pins.set(demand, pin);
  }
  return pins;
}

/** The operators' policies that steer some demand. One that is being deleted gives way to its successor. */
function demandsByPolicy(rows: readonly PolicyRow[], { network, demands }: Sources): Map<Policy, number[]> {
  const policies = new PolicyMap<Policy>();
  for (const row of rows) {
    const policy = operatorsPolicy(row);
    const headEnd = policy && network.nodes.find(policy.from);
    const endpoint = policy && network.nodes.find(policy.to);
    if (!policy || headEnd === undefined || endpoint === undefined) continue;
    const hasSuccessor = row.deleting && policies.get(headEnd, endpoint, policy.color);
    if (!hasSuccessor) policies.set(headEnd, endpoint, policy.color, policy);
  }
  const steered = new Map<Policy, number[]>();
  if (policies.isEmpty) return steered;
  const { source, destination } = demands.traffic;
  demands.colors?.forEach((color, demand) => {
    const policy = policies.get(source[demand], destination[demand], color);
    if (!policy) return;
    const known = steered.get(policy);
    if (known) known.push(demand);
    else steered.set(policy, [demand]);
  });
  return steered;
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
