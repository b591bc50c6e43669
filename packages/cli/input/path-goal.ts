import { type LinkConstraints, type PathGoal, PathMetric } from "#api";
import type { ConstraintFlags, GoalFlags } from "../flags/path.js";

const METRICS = {
  cost: PathMetric.PATH_METRIC_COST,
  delay: PathMetric.PATH_METRIC_DELAY,
  segments: PathMetric.PATH_METRIC_SEGMENTS,
} as const;

export const GOAL_FLAGS = {
  "goal.minimize": "--minimize",
  "goal.maxDelayUs": "--max-delay",
  "goal.maxSegments": "--max-segments",
};

export const CONSTRAINT_FLAGS = {
  "constraints.excludeLinks": "--exclude-link",
  "constraints.excludeNodes": "--exclude-node",
  "constraints.excludeRiskGroups": "--exclude-risk-group",
  "constraints.excludeAny": "--exclude-any",
  "constraints.includeAny": "--include-any",
  "constraints.includeAll": "--include-all",
  "constraints.minCapacityMbps": "--min-capacity",
};

export function goalOf({ minimize, maxDelay, maxCost, maxSegments }: GoalFlags): Partial<PathGoal> {
  return { minimize: minimize && METRICS[minimize], maxDelayUs: maxDelay, maxCost, maxSegments };
}

export function constraintsOf(flags: ConstraintFlags): Partial<LinkConstraints> | undefined {
  const constraints = {
    excludeLinks: flags.excludeLink,
    excludeNodes: flags.excludeNode,
    excludeRiskGroups: flags.excludeRiskGroup,
    excludeAny: flags.excludeAny,
    includeAny: flags.includeAny,
    includeAll: flags.includeAll,
    minCapacityMbps: flags.minCapacity,
  };
  return Object.values(constraints).some((value) => value !== undefined) ? constraints : undefined;
}
