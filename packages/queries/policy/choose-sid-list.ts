import { PathMetric } from "#api";
import { isSameSidList, type SidList } from "#network";
import type { PathResult } from "./compute-paths.js";
import type { PathMetrics, PathRequirements } from "./requirements.js";
import type { Ted } from "./ted.js";

/**
 * The SID list that a head-end should have, or undefined for none. The current one stays while it meets the requirements
 * and the best is no better, so that a tie moves no traffic.
 */
export function chooseSidList(
  { checker }: Ted,
  requirements: PathRequirements,
  current: SidList | undefined,
  best: Exclude<PathResult, { kind: "unknown" }>,
): SidList | undefined {
  if (best.kind === "none") {
    // The search kept off links without a delay. A list over one stays unless it is known to be too slow.
    return current?.length && checker.checkOptimistically(requirements, current) ? current : undefined;
  }
  if (!current?.length || isSameSidList(current, best.sids)) return best.sids;
  const metrics = checker.check(requirements, current);
  const { minimize } = requirements.goal;
  return metrics && objectiveValue(minimize, metrics) <= objectiveValue(minimize, best) ? current : best.sids;
}

function objectiveValue(minimize: PathMetric, { cost, delayUs, segmentCount }: PathMetrics): number {
  if (minimize === PathMetric.PATH_METRIC_DELAY) return delayUs;
  return minimize === PathMetric.PATH_METRIC_SEGMENTS ? segmentCount : cost;
}
