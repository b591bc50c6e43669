import type { SourceFlags } from "../../flags/input.js";
import type { RouteRuleFlags } from "../../flags/path.js";

export const ALGORITHM_NAMES = ["price-guided", "link-guided", "greedy"] as const;

export type AlgorithmName = (typeof ALGORITHM_NAMES)[number];

/** A flag that is not given stays undefined, so that each default is set in one place: the service. */
export interface OptimizeFlags extends SourceFlags, RouteRuleFlags {
  readonly initial?: string;
  readonly failLink?: string[];
  readonly target?: number;
  readonly maxSegments?: number;
  readonly adjacency: boolean;
  readonly withdraw?: boolean;
  readonly withdrawMargin?: number;
  readonly timeLimit?: number;
  readonly maxIterations?: number;
  readonly gap?: number;
  readonly algorithm?: AlgorithmName;
  readonly seed?: number;
  readonly threads?: number;
  readonly alpha?: number;
  readonly beta?: number;
  readonly savePlan?: "propose" | "install";
  readonly progress?: boolean;
}
