import { createHash } from "node:crypto";
import { PathGoal, Policy, Refusal, type Route, type SkippedDemands } from "#api";
import { type SegmentList, segmentEnd } from "#network";
import { writeList } from "#queries/path";
import type { Ted } from "#queries/policy";
import { imposableSegments } from "#routing";
import type { DemandGroup } from "./demand-groups.js";
import { identityOf, PLAN_PREFIX } from "./rows.js";

export interface PlanInput {
  readonly ted: Ted;
  readonly groups: readonly DemandGroup[];
  readonly routes: ReadonlyMap<string, Route>;
  /** The identities of the policies that are not a plan's. */
  readonly takenIdentities: ReadonlySet<string>;
  /** By node name, for the head-ends whose session has announced one. */
  readonly sessionMsds: ReadonlyMap<string, number>;
  /** Those of earlier plans. */
  readonly refusals: readonly Refusal[];
}

export interface PlannedPolicies {
  readonly policies: Policy[];
  readonly skipped: SkippedDemands[];
  /** The new refusals, and the earlier ones that still hold. */
  readonly refusals: Refusal[];
}

/**
 * Why a group gets no policy. With a `cause`, later plans must leave its demands on the IGP too. An obstacle has none if
 * it can arise after a sound plan was made and searches see it for themselves, since they may find another list.
 */
interface Obstacle {
  readonly reason: string;
  readonly cause?: "network" | "head-end";
}

const TOO_DEEP = "the head-end cannot impose so many labels";

/** One policy for each group of demands that the plan takes off the IGP, or the reason why the group gets none. */
export function planPolicies(input: PlanInput): PlannedPolicies {
  const { groups, routes } = input;
  const earlier = new Map(input.refusals.flatMap((refusal) => refusal.demands.map((name) => [name, refusal])));
  const planned: PlannedPolicies = { policies: [], skipped: [], refusals: [] };
  for (const group of groups) {
    const demands = group.demands.map(({ name }) => name);
    const own = demands.flatMap((name) => routes.get(name) ?? []);
    const refusal = demands.map((name) => earlier.get(name)).find(Boolean);
    if (own.length === 0) {
      const remaining = refusal && remainingRefusal(input, group, refusal);
      if (remaining) planned.refusals.push(remaining);
      continue;
    }
    if (refusal?.headEnd === group.from && keyOf(own[0]) === keyOf(refusal.routes[0])) {
      planned.skipped.push({ demands, reason: refusal.reason });
      planned.refusals.push(refusalOf(group, own, { reason: refusal.reason, cause: "head-end" }));
      continue;
    }
    const outcome = policyOrObstacle(input, group, own);
    if ("reason" in outcome) {
      planned.skipped.push({ demands, reason: outcome.reason });
      if (outcome.cause) planned.refusals.push(refusalOf(group, own, outcome));
    } else {
      planned.policies.push(outcome);
    }
  }
  return planned;
}

export function policyNameOf(group: Pick<Policy, "from" | "to" | "color">): string {
  return PLAN_PREFIX + createHash("sha256").update(identityOf(group)).digest("hex").slice(0, 16);
}

/** What is left of a refusal whose route the plan no longer has. Only a router can end one that it caused. */
function remainingRefusal(input: PlanInput, group: DemandGroup, refusal: Refusal): Refusal | undefined {
  const names = new Set(group.demands.map(({ name }) => name));
  const routes = refusal.routes.filter(({ demand }) => names.has(demand));
  if (routes.length === 0) return undefined;
  if (refusal.headEnd === group.from) return refusalOf(group, routes, { reason: refusal.reason, cause: "head-end" });
  const outcome = policyOrObstacle(input, group, routes);
  return "reason" in outcome && outcome.cause ? refusalOf(group, routes, outcome) : undefined;
}

function refusalOf(group: DemandGroup, routes: Route[], { reason, cause }: Obstacle): Refusal {
  const byRouter = cause === "head-end" ? { headEnd: group.from, policy: policyNameOf(group) } : {};
  return Refusal.fromPartial({ demands: group.demands.map(({ name }) => name), reason, routes, ...byRouter });
}

function keyOf(route: Route | undefined): string {
  return JSON.stringify(route?.segments.map(({ node, link }) => [node, link]));
}

/** Whether each adjacency starts where the segment before it ends, and the last segment ends at the endpoint. */
function joins({ network: { graph } }: Ted, headEnd: number, endpoint: number, list: SegmentList): boolean {
  let at = headEnd;
  for (const segment of list) {
    if (segment < 0 && graph.from[~segment] !== at) return false;
    at = segmentEnd(graph, segment);
  }
  return at === endpoint;
}

function policyOrObstacle(
  { ted, takenIdentities, sessionMsds }: PlanInput,
  group: DemandGroup,
  routes: readonly Route[],
): Policy | Obstacle {
  const { from, to, color, demands, isDeployed } = group;
  // A deployed policy steers a demand that has joined its colour already, so that one needs no route of its own.
  if ((routes.length < demands.length && !isDeployed) || new Set(routes.map(keyOf)).size > 1) {
    return { reason: "they share their ends and colour, but not their route" };
  }
  if (takenIdentities.has(identityOf(group))) return { reason: "another policy has these ends and this colour" };

  const { network } = ted;
  const headEnd = network.nodes.find(from);
  const endpoint = network.nodes.find(to);
  const list = ted.segmentListOf(routes[0].segments);
  if (headEnd === undefined || endpoint === undefined || !list) {
    return { reason: "its route names what has left the network" };
  }
  if (!joins(ted, headEnd, endpoint, list)) return { reason: "its route was made for other ends" };
  if (imposableSegments({ hasAddress: network.hasAddress }, headEnd, endpoint) === 0) {
    return { reason: "an end has no address", cause: "network" };
  }
  if (!ted.sidListOf(headEnd, list) || !ted.checker.hasLabels(headEnd, list)) {
    return { reason: "a segment has no label", cause: "network" };
  }
  if (list.length > imposableSegments(network, headEnd, endpoint)) {
    return { reason: TOO_DEEP, cause: "network" };
  }
  if (list.length > (sessionMsds.get(from) ?? Infinity)) return { reason: TOO_DEEP };

  const boundUs = demands.reduce((least, { maxDelayUs = Infinity }) => Math.min(least, maxDelayUs), Infinity);
  return Policy.fromPartial({
    name: policyNameOf(group),
    from,
    to,
    color,
    demands: demands.map(({ name }) => name),
    segments: writeList(network, headEnd, list, []),
    goal: PathGoal.fromPartial({ maxDelayUs: boundUs < Infinity ? boundUs : undefined }),
  });
}
