import type { Graph, RouteRules, SegmentList, Traffic } from "#network";
import type { ListRules, Splitting } from "#routing";

/** Every usable link needs a capacity, and a delay too if any demand has a bound. */
export interface ThroughputProblem extends Omit<ListRules, "maxSegments"> {
  readonly graph: Graph;
  readonly traffic: Traffic;
  /** By demand: the most segments in a list, the paper's Q_r. The head-end's MSD applies too. */
  readonly maxSegments: Uint8Array;
  /** The demands that have rules of their own. The waypoints that a demand may use are the paper's N_r. */
  readonly demandRules?: ReadonlyMap<number, RouteRules> | undefined;
  readonly splitting: Splitting;
}

export interface ThroughputSettings {
  /** "phases" is the paper's FPTAS, Algorithm 1. */
  readonly algorithm: "balancing" | "phases";
  /** The search ends once the upper bound is within this share of the throughput. */
  readonly epsilon: number;
  /** Also solve for every smaller depth limit. */
  readonly sweep: boolean;
}

export interface ThroughputHost {
  now(): number;
  /** The time on that clock by which the search must end. */
  readonly stopAt: number;
  /** Runs every few milliseconds, and may throw to give up. */
  checkpoint(): void;
}

export interface Flow {
  readonly demand: number;
  readonly segments: SegmentList;
  /** The share of the demand's traffic that takes these segments. */
  readonly share: number;
}

export interface ThroughputSolution {
  /** The paper's λ: every demand can be multiplied by this, when it is split as in `flows`. */
  readonly throughput: number;
  readonly upperBound: number;
  /** In ascending order of demand. */
  readonly flows: readonly Flow[];
  /** By link, at that throughput. */
  readonly loadMbps: Float64Array;
  /** By link: its share of the dual objective behind `upperBound`. The shares add up to 1. */
  readonly weight: Float64Array;
  /** Demands that no allowed list carries. They are left out. */
  readonly unroutable: readonly number[];
  readonly sweep: readonly { readonly maxSegments: number; readonly throughput: number; readonly upperBound: number }[];
  readonly prepareMs: number;
  readonly solveMs: number;
}
