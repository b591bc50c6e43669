import type { ServerFlags } from "../../flags/common.js";
import type { RouteRuleFlags } from "../../flags/path.js";

export interface PlanFlags extends ServerFlags {
  readonly network: string;
  readonly after?: number;
}

export interface ReactFlags extends PlanFlags, RouteRuleFlags {
  readonly threshold?: number;
  readonly off?: boolean;
  readonly target?: number;
  readonly automatic?: boolean;
  readonly demandSet?: string;
  readonly maxSegments?: number;
  readonly adjacency: boolean;
  readonly timeLimit?: number;
  readonly withdraw: boolean;
  readonly withdrawMargin?: number;
  readonly holdTime?: number;
}
