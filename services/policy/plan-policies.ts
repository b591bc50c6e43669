import { createHash } from "node:crypto";
import { type Demand, PathGoal, Policy, type Route, type SkippedDemands } from "#api";
import { writeList } from "#queries/path";
import type { Ted } from "#queries/policy";
import { identityOf } from "./rows.js";

/** Starts the name of every policy of a plan. */
export const PLAN_PREFIX = "plan-";

export interface PlanInput {
  readonly ted: Ted;
  readonly routes: readonly Route[];
  readonly demands: readonly Demand[];
  readonly firstColor: number;
  /** The identities of the policies that are not a plan's. */
  readonly takenIdentities: ReadonlySet<string>;
  /** By node name, for the head-ends that have a session with this replica. */
  readonly sessionMsds: ReadonlyMap<string, number>;
}

/** Demands that a head-end cannot tell apart, since they share their ends and colour. */
interface DemandGroup extends Pick<Policy, "from" | "to" | "color"> {
  readonly demands: Demand[];
}

type SegmentsByDemand = ReadonlyMap<string, Route["segments"]>;

/** One policy for each group of demands that the plan takes off the IGP, or the reason why the group gets none. */
export function planPolicies(input: PlanInput): { policies: Policy[]; skipped: SkippedDemands[] } {
  const { routes, demands, firstColor } = input;
  const segmentsByDemand = new Map(routes.map(({ demand, segments }) => [demand, segments]));
  const isRerouted = ({ name }: Demand) => segmentsByDemand.has(name);
  const reroutedPairs = new Set(demands.filter(isRerouted).map(pairOf));
  // A demand that stays on the IGP takes a colour too, so that colours do not shift from one plan to the next.
  const colored = demands.filter((demand) => reroutedPairs.has(pairOf(demand)));
  const policies: Policy[] = [];
  const skipped: SkippedDemands[] = [];
  for (const group of groupByColor(colored, firstColor)) {
    if (!group.demands.some(isRerouted)) continue;
    const policy = policyOrReason(input, group, segmentsByDemand);
    if (typeof policy === "string") skipped.push({ demands: group.demands.map(({ name }) => name), reason: policy });
    else policies.push(policy);
  }
  return { policies, skipped };
}

function pairOf({ from, to }: Demand): string {
  return JSON.stringify([from, to]);
}

/** Demands without a colour each get their own: the first that is free between their ends, in the order of their names. */
function groupByColor(demands: readonly Demand[], firstColor: number): Iterable<DemandGroup> {
  const groups = new Map<string, DemandGroup>();
  const lastColorByPair = new Map<string, number>();
  const coloredFirst = demands.toSorted((a, b) => Number(!a.color) - Number(!b.color) || (a.name < b.name ? -1 : 1));
  for (const demand of coloredFirst) {
    const { from, to } = demand;
    let color = demand.color ?? lastColorByPair.get(pairOf(demand)) ?? firstColor;
    while (!demand.color && groups.has(identityOf({ from, to, color }))) {
      color++;
      lastColorByPair.set(pairOf(demand), color);
    }
    const group = groups.get(identityOf({ from, to, color })) ?? { from, to, color, demands: [] };
    groups.set(identityOf(group), group);
    group.demands.push(demand);
  }
  return groups.values();
}

function policyOrReason(
  { ted, takenIdentities, sessionMsds }: PlanInput,
  group: DemandGroup,
  segmentsByDemand: SegmentsByDemand,
): Policy | string {
  const { from, to, color, demands } = group;
  const routes = demands.map(({ name }) => segmentsByDemand.get(name));
  const distinctRoutes = new Set(routes.map((route) => JSON.stringify(route?.map(({ node, link }) => [node, link]))));
  if (distinctRoutes.size > 1) return "they share their ends and colour, but not their route";
  if (takenIdentities.has(identityOf(group))) return "another policy has these ends and this colour";

  const { network, addresses } = ted;
  const headEnd = network.nodes.find(from);
  const endpoint = network.nodes.find(to);
  const list = ted.segmentListOf(routes[0] ?? []);
  if (headEnd === undefined || endpoint === undefined || !list) return "its route names what has left the network";
  if (!addresses[headEnd] || !addresses[endpoint]) return "an end has no address";
  if (!ted.sidListOf(headEnd, list)) return "a segment has no label";
  const msd = Math.min(network.msd[headEnd], sessionMsds.get(from) ?? Infinity);
  if (list.length > msd) return "the head-end cannot impose so many labels";

  const boundUs = demands.reduce((least, { maxDelayUs = Infinity }) => Math.min(least, maxDelayUs), Infinity);
  return Policy.fromPartial({
    name: PLAN_PREFIX + createHash("sha256").update(identityOf(group)).digest("hex").slice(0, 16),
    from,
    to,
    color,
    demands: demands.map(({ name }) => name),
    segments: writeList(network, headEnd, list, []),
    goal: PathGoal.fromPartial({ maxDelayUs: boundUs < Infinity ? boundUs : undefined }),
  });
}
