import type { Graph, RouteRules, SegmentList, Traffic } from "#network";
import type { ChangeOrder, KernelKind, ListRules } from "#routing";

/** Tables grow with the square of the nodes: about 1.5 GB at this size. */
export const MAX_NODES = 5_000;

/** Every link needs a capacity, and a delay too if any demand has a bound or a limit on stretch. */
export interface Problem extends ListRules {
  readonly graph: Graph;
  readonly traffic: Traffic;
  /** Installed lists by demand. Any that the rules forbid is repaired; an empty one stands for "known broken". */
  readonly initialRoutes: ReadonlyMap<number, SegmentList>;
  /** The further rules of single demands. */
  readonly demandRules?: ReadonlyMap<number, RouteRules> | undefined;
  /** By demand: its colour, or 0. Demands that share their ends and colour take one list. */
  readonly colors?: Uint32Array | undefined;
  /** Demands that no plan can steer, with the lists that they follow. They get no route, and lose any that they have. */
  readonly pinned?: ReadonlyMap<number, SegmentList> | undefined;
  /** The exceptions: pinned demands whose list is their route in every plan, for as long as routers can take it. */
  readonly pinnedWithRoute?: ReadonlySet<number> | undefined;
  /** By link: load that belongs to no demand. */
  readonly backgroundMbps?: Float64Array | undefined;
  /** Demands whose initial routes are too new to be withdrawn. */
  readonly held?: ReadonlySet<number> | undefined;
}

export type Algorithm = "price-guided" | "link-guided" | "greedy";

export interface Settings {
  readonly algorithm: Algorithm;
  /** The utilization to stop at; undefined asks for the lowest. */
  readonly target: number | undefined;
  /** If the repaired start is within this utilization, it is returned as it is, even if it is above the target. */
  readonly threshold?: number | undefined;
  /**
   * Asks for the initial routes that are no longer needed to be withdrawn. A withdrawal must leave the links that it
   * loads this far below the threshold, or below the target if there is no threshold.
   */
  readonly withdrawMargin?: number | undefined;
  /** Asks for the final solution's `transition`. */
  readonly explainsChanges?: boolean | undefined;
  /** May be Infinity if `maxIterations` is not. */
  readonly timeLimitMs: number;
  readonly maxIterations: number;
  /** The search ends once the bound proves the plan within this share of the optimum. */
  readonly gap: number;
  readonly seed: number;
  readonly threads: number;
  /** The link-guided search's bias towards busy links: α in the paper's equation 1. */
  readonly alpha: number;
  /** The link-guided search's bias towards heavy demands: β in the paper's equation 2. */
  readonly beta: number;
  /** Both kernels give the same plans; "plain" is there to measure against. */
  readonly kernel: KernelKind;
}

export const DEFAULT_SETTINGS: Settings = {
  algorithm: "price-guided",
  target: undefined,
  timeLimitMs: 1000,
  maxIterations: Infinity,
  gap: 1e-4,
  seed: 0,
  threads: 1,
  alpha: Infinity,
  beta: 1,
  kernel: "simd",
};

/** What a search needs from its caller: a clock, cancellation, and threads. */
export interface Host {
  /** A monotonic clock, in milliseconds. */
  now(): number;
  /** The time on that clock by which the result is due, however long preparation takes. */
  readonly finishBy?: number;
  /** Polled every few milliseconds. Once true, `solve` throws CANCELLED. */
  cancelled?(): boolean;
  /** Receives better plans while the search runs, a few dozen a second at most. */
  onImprovement?(interim: Solution): void;
  /** Calls `runHelper` with each job, each on a thread of its own. The search never waits for them. */
  startHelpers?(jobs: readonly HelperJob[]): void;
}

/** The input of one helper thread. It can be sent with `postMessage`. */
export interface HelperJob {
  readonly problem: Problem;
  readonly settings: Settings;
  /** The helper's number, from 1. */
  readonly helper: number;
  /** The memory of a `SharedIncumbent`. */
  readonly shared: SharedArrayBuffer;
}

export type StopReason = "optimal" | "target-reached" | "time-limit" | "iteration-limit" | "finished";

export interface HistoryPoint {
  readonly solveMs: number;
  readonly maxUtilization: number;
  readonly lowerBound: number;
}

/** Why some of a set of links must be above the target: either the traffic across a cut, or one demand's own. */
export interface OverloadProof {
  readonly cutLinks: readonly number[];
  readonly demand: number | undefined;
  readonly lowerBound: number;
}

export interface LinkOverTarget {
  readonly link: number;
  /** Undefined if the search found neither a way to help the link, nor a proof that there is none. */
  readonly proof: OverloadProof | undefined;
}

/** The delay of the routes over that of their IGP paths: weighted by bandwidth, and for the worst demand. */
export interface DelayStretch {
  readonly mean: number;
  readonly worst: number;
}

export interface ExplainedChange {
  /** In the problem's numbering. */
  readonly demand: number;
  /** From 0. */
  readonly step: number;
  /** Undefined if the demand's traffic leaves no link. */
  readonly relief: { readonly link: number; readonly mbps: number } | undefined;
  /** These are undefined where the demand has no path, and if some link's delay is unknown. */
  readonly delayBeforeUs: number | undefined;
  readonly delayAfterUs: number | undefined;
}

/** The way from the lists that routers follow now to those of a plan. */
export interface Transition extends Pick<ChangeOrder, "isSafe" | "overloads"> {
  /** By step. Within a step they keep the order of the demands, but those of one policy stand together. */
  readonly changes: readonly ExplainedChange[];
  readonly stepCount: number;
}

/** A plan and what is known about it. Its lists of demands are in ascending order. */
export interface Solution {
  readonly maxUtilizationBefore: number;
  readonly maxUtilization: number;
  readonly lowerBound: number;
  readonly loadBeforeMbps: Float64Array;
  readonly loadMbps: Float64Array;
  /** Every demand that is off its IGP path, in ascending order. */
  readonly routes: ReadonlyMap<number, SegmentList>;
  /** Demands whose list differs from the start. */
  readonly changed: readonly number[];
  /** The changed demands whose start was broken, not allowed, over its delay bound, or a loop back to its source. */
  readonly repaired: readonly number[];
  readonly unroutable: readonly number[];
  /** Demands whose delay bound no allowed list meets. They follow the IGP, unless other rules forbid that. */
  readonly late: readonly number[];
  /** Demands that the rules leave no list, not even the IGP path. They follow it all the same. */
  readonly blocked: readonly number[];
  /** The links above the target, or above their capacity without one, busiest first. Empty while the search runs. */
  readonly linksOverTarget: readonly LinkOverTarget[];
  /** Undefined while the search runs, without routes, and if a link's delay is unknown. */
  readonly delayStretch: DelayStretch | undefined;
  /** Undefined while the search runs, and unless the settings ask for it. */
  readonly transition: Transition | undefined;
  /** Undefined without a target. */
  readonly targetReached: boolean | undefined;
  /** Undefined while the search runs. */
  readonly stopReason: StopReason | undefined;
  readonly iterations: number;
  readonly history: readonly HistoryPoint[];
  readonly prepareMs: number;
  readonly solveMs: number;
}
