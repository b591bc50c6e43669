import type { SourceFlags } from "../../flags/input.js";

// Each list is in the order of its enum in the API, which starts with "unspecified".
export const ROUTINGS = ["ecmp", "single-path", "deft"];
export const THROUGHPUT_ALGORITHMS = ["balancing", "phases"];

export interface ThroughputFlags extends SourceFlags {
  readonly maxSegments?: number;
  readonly adjacency: boolean;
  readonly waypoint?: string[];
  readonly demandRules?: string;
  readonly routing?: string;
  readonly deftScale?: number;
  readonly epsilon?: number;
  readonly sweep?: boolean;
  readonly algorithm?: string;
  readonly timeLimit?: number;
}
