import type { SourceFlags } from "../../flags/input.js";
import type { RouteRuleFlags } from "../../flags/path.js";

export const ROUTINGS = ["ecmp", "single-path", "deft"] as const;
export type RoutingName = (typeof ROUTINGS)[number];

export const THROUGHPUT_ALGORITHMS = ["balancing", "phases"] as const;
export type ThroughputAlgorithmName = (typeof THROUGHPUT_ALGORITHMS)[number];

export interface ThroughputFlags extends SourceFlags, RouteRuleFlags {
  readonly maxSegments?: number;
  readonly adjacency: boolean;
  readonly demandRules?: string;
  readonly routing?: RoutingName;
  readonly deftScale?: number;
  readonly epsilon?: number;
  readonly sweep?: boolean;
  readonly algorithm?: ThroughputAlgorithmName;
  readonly timeLimit?: number;
}
