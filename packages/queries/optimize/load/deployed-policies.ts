// Which demands the policies of a deployed plan steer. A head-end goes by ends and colour (RFC 9256, section 8.4), and
// not by the demands that a policy was made for.
import type { AutomaticColors, Policy, PolicyRow } from "#api";
import { type NumberedRoutes, numberSegments, PolicyMap, type SegmentList } from "#network";
import type { Sources } from "../sources.js";

/** A policy that deployment has stored, in the numbers of one revision. */
export interface DeployedPolicy {
  readonly color: number;
  /** Empty if it names what has left the network. */
  readonly list: SegmentList;
  /** The names of the demands that it was made for. */
  readonly madeFor: readonly string[];
  /** The demands that it steers now. There is at least one. */
  readonly members: readonly number[];
}

/** Only a plan's policies have an explicit list. */
export function plansPolicy({ policy }: PolicyRow): Policy | undefined {
  return policy?.segments.length ? policy : undefined;
}

/** Without those that are being deleted. */
export function deployedPolicies(rows: readonly PolicyRow[], sources: Sources): DeployedPolicy[] {
  const policies = rows.flatMap((row) => (row.deleting ? [] : (plansPolicy(row) ?? [])));
  return Array.from(steeredDemands(policies, sources, automaticColorsIn(rows)), ([policy, members]) => ({
    color: policy.color,
    list: numberSegments(sources.network, policy.segments) ?? [],
    madeFor: policy.demands,
    members,
  }));
}

export function automaticColorsIn(rows: readonly PolicyRow[]): AutomaticColors | undefined {
  return rows.find(({ colors }) => colors)?.colors;
}

/**
 * For each policy that steers any: the demands with its ends that name its colour, or that were given it automatically.
 * Of two policies with the same ends and colour, the later one counts. Older stores have no `automatic` colours, and
 * their policies then show them.
 */
export function steeredDemands(
  policies: readonly Policy[],
  { network, demands }: Sources,
  automatic?: AutomaticColors,
): Map<Policy, number[]> {
  const { colors, names, traffic } = demands;
  const byIdentity = new PolicyMap<Policy>();
  for (const policy of policies) {
    const headEnd = network.nodes.find(policy.from);
    const endpoint = network.nodes.find(policy.to);
    if (headEnd !== undefined && endpoint !== undefined) byIdentity.set(headEnd, endpoint, policy.color, policy);
  }
  const steered = new Map<Policy, number[]>();
  if (byIdentity.isEmpty) return steered;
  const policyOf = (demand: number, color: number) =>
    byIdentity.get(traffic.source[demand], traffic.destination[demand], color);
  const add = (policy: Policy, demand: number) => {
    const known = steered.get(policy);
    if (known) known.push(demand);
    else steered.set(policy, [demand]);
  };

  const given = automatic && new Set(automatic.colors.map(({ color, demand }) => `${color} ${demand}`));
  for (const policy of policies) {
    for (const name of policy.demands) {
      const demand = names.find(name);
      if (demand === undefined || colors?.[demand] || policyOf(demand, policy.color) !== policy) continue;
      if (given?.has(`${policy.color} ${name}`) ?? true) add(policy, demand);
    }
  }
  colors?.forEach((color, demand) => {
    const policy = policyOf(demand, color);
    if (policy) add(policy, demand);
  });
  return steered;
}

/** The demands' colours, with each automatic one that another demand names too. */
export function colorsInForce(deployed: readonly DeployedPolicy[], { demands }: Sources): Uint32Array | undefined {
  const { colors } = demands;
  const shared = deployed.filter(({ members }) => members.length > 1 && members.some((demand) => !colors?.[demand]));
  if (!colors || shared.length === 0) return colors;
  const completed = colors.slice();
  for (const { members, color } of shared) for (const demand of members) completed[demand] = color;
  return completed;
}

/**
 * By demand: the lists of those that have no route in `plan`, but whose deployed policy the plan keeps. They share the
 * route of the policy's other demands. If none of those is left, they follow the policy's own list.
 */
function impliedRoutes(
  deployed: readonly DeployedPolicy[],
  { demands }: Sources,
  plan: NumberedRoutes,
): Map<number, SegmentList> {
  const unmatched = new Set(plan.unmatched);
  const hasRoute = (name: string) => unmatched.has(name) || plan.byDemand.has(demands.names.find(name) ?? -1);
  const implied = new Map<number, SegmentList>();
  for (const { members, madeFor, list: own } of deployed) {
    const [shared] = members.map((demand) => plan.byDemand.get(demand)).filter(Boolean);
    const list = shared ?? (madeFor.some(hasRoute) ? own : undefined);
    if (list) for (const demand of members) if (!plan.byDemand.has(demand)) implied.set(demand, list);
  }
  return implied;
}

/** The plan's routes with the implied ones. */
export interface RoutesInForce extends NumberedRoutes {
  readonly implied: ReadonlyMap<number, SegmentList>;
}

export function withImpliedRoutes(
  deployed: readonly DeployedPolicy[],
  sources: Sources,
  plan: NumberedRoutes,
): RoutesInForce {
  const implied = impliedRoutes(deployed, sources, plan);
  return { ...plan, byDemand: implied.size > 0 ? new Map([...plan.byDemand, ...implied]) : plan.byDemand, implied };
}
