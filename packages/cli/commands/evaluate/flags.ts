import type { SourceFlags } from "../../flags/input.js";
import type { RouteRuleFlags } from "../../flags/path.js";

export const FAILURE_KINDS = ["links", "nodes", "risk-groups"] as const;
export type FailureKindName = (typeof FAILURE_KINDS)[number];

export interface EvaluateFlags extends SourceFlags, RouteRuleFlags {
  readonly plan?: string;
  readonly installedPlan?: boolean;
  readonly failLink?: string[];
  readonly cutLink?: string[];
  readonly failNode?: string[];
  readonly failRiskGroup?: string[];
  readonly growth?: number;
  readonly hottest?: number;
  /** True if `--sweep` names no kinds, which means all of them. */
  readonly sweep?: true | FailureKindName[];
  readonly target?: number;
  readonly maxSegments?: number;
  readonly adjacency: boolean;
  readonly timeLimit?: number;
  readonly seed?: number;
  readonly threads?: number;
}
