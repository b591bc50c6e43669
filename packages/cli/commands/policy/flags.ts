import type { ServerFlags } from "../../flags/common.js";
import type { ConstraintFlags, GoalFlags } from "../../flags/path.js";

export interface PolicyFlags extends ServerFlags {
  readonly network?: string;
  readonly wait?: number;
  readonly force?: boolean;
}

export interface CreatePolicyFlags extends PolicyFlags, GoalFlags, ConstraintFlags {
  readonly from: string;
  readonly to: string;
  readonly color: number;
}

export interface DeployFlags extends PolicyFlags {
  readonly dryRun?: boolean;
  readonly firstColor?: number;
  readonly stepTimeout?: number;
  readonly stop?: boolean;
}
