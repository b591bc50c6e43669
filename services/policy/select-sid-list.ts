import { PathMetric, type Policy } from "#api";
import type { SidList } from "#network";
import { chooseSidList, maxSegmentsWithinMsd, type PathRequirements, type PathResult, type Ted } from "#queries/policy";

/** The SID list that a policy's candidate path should have, or why there is none. */
export type Selection = { readonly kind: "path"; readonly sids: SidList } | Exclude<PathResult, { kind: "path" }>;

/** A plan's policy has an explicit candidate path (RFC 9256, section 5.1). Any other has a dynamic one (section 5.2). */
export function isExplicit({ segments }: Policy): boolean {
  return segments.length > 0;
}

/** Undefined if the head-end or the endpoint has left the network. */
export function requirementsOf({ network }: Ted, policy: Policy, msd: number): PathRequirements | undefined {
  const headEnd = network.nodes.find(policy.from);
  const endpoint = network.nodes.find(policy.to);
  if (headEnd === undefined || endpoint === undefined) return undefined;
  const requested = policy.goal?.maxSegments ?? (isExplicit(policy) ? policy.segments.length : undefined);
  const goal = {
    minimize: PathMetric.PATH_METRIC_UNSPECIFIED,
    ...policy.goal,
    maxSegments: maxSegmentsWithinMsd(msd, requested),
  };
  return { headEnd, endpoint, goal, constraints: policy.constraints };
}

/** A policy keeps its array of segments for as long as only its status changes. */
type SelectionCache = WeakMap<Policy["segments"], { readonly maxSegments: number; readonly selection: Selection }>;

const explicitSelections = new WeakMap<Ted, SelectionCache>();

/** Every report of a head-end has all its policies looked at again, so each list is followed only once per revision. */
export function selectExplicit(ted: Ted, { segments }: Policy, requirements: PathRequirements): Selection {
  const { maxSegments } = requirements.goal;
  const cache: SelectionCache = explicitSelections.get(ted) ?? new WeakMap();
  const cached = cache.get(segments);
  if (cached?.maxSegments === maxSegments) return cached.selection;
  const selection = checkExplicit(ted, segments, requirements);
  explicitSelections.set(ted, cache.set(segments, { maxSegments, selection }));
  return selection;
}

function checkExplicit(ted: Ted, segments: Policy["segments"], requirements: PathRequirements): Selection {
  const list = ted.segmentListOf(segments);
  const sids = list && ted.sidListOf(requirements.headEnd, list);
  if (sids && ted.checker.check(requirements, sids)) return { kind: "path", sids };
  const { maxSegments } = requirements.goal;
  const reason =
    segments.length > maxSegments
      ? `the router takes only ${maxSegments} of the plan's labels`
      : "the plan's list is broken or too slow";
  return { kind: "none", reason };
}

export function selectDynamic(
  ted: Ted,
  requirements: PathRequirements,
  current: SidList | undefined,
  best: PathResult,
): Selection {
  if (best.kind === "unknown") return best;
  const sids = chooseSidList(ted, requirements, current, best);
  return sids ? { kind: "path", sids } : best;
}
