import type { ServerFlags } from "../../flags/common.js";
import type { ReadFlags } from "../../flags/input.js";
import type { ConstraintFlags, GoalFlags } from "../../flags/path.js";

export const DISJOINT_KINDS = ["link", "node", "risk-group", "node-and-risk-group"] as const;

export interface PathFlags extends ServerFlags, ReadFlags, GoalFlags, ConstraintFlags {
  readonly topology?: string;
  readonly network?: string;
  readonly revision?: number;
  readonly minRevision?: number;
  readonly from?: string[];
  readonly allSources?: boolean;
  readonly to?: string[];
  readonly front?: boolean;
  readonly disjoint?: (typeof DISJOINT_KINDS)[number];
  readonly watch?: boolean;
  readonly delaySegments?: boolean;
  readonly maxBindings?: number;
  readonly requireLabels?: boolean;
  readonly flat?: boolean;
  readonly links?: boolean;
  readonly grain?: number;
  readonly timeLimit?: number;
  readonly report?: string;
  readonly threads?: number;
}
