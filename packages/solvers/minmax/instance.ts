import type { Graph, SegmentList, Traffic } from "#network";
import type { ForwardingTable, SegmentDelays, SegmentShares } from "#routing";
import type { DemandLists } from "./demand-lists.js";
import type { Start } from "./start.js";

const MAX_SMALL_DEMANDS = 1000;

export type FirstPlan = Pick<
  Start,
  "start" | "firstRoutes" | "firstLoadMbps" | "fixedLoadMbps" | "repaired" | "movable"
>;

/**
 * What one search works on: the demands' lists, a first plan, and the capacities that utilizations are measured
 * against. It copies no table, so a later phase can have one of its own.
 */
export class Instance implements FirstPlan {
  readonly lists: DemandLists;
  readonly graph: Graph;
  readonly traffic: Traffic;
  readonly maxSegments: number;
  readonly useAdjacency: boolean;
  readonly table: ForwardingTable;
  readonly shares: SegmentShares;
  readonly delays: SegmentDelays | undefined;
  /** Zero for a broken link. */
  readonly inverseCapacity: Float64Array;
  readonly start: SegmentList[];
  readonly firstRoutes: SegmentList[];
  readonly firstLoadMbps: Float64Array;
  readonly fixedLoadMbps: Float64Array;
  readonly repaired: number[];
  readonly movable: Int32Array;

  constructor(lists: DemandLists, first: FirstPlan, capacityMbps: Float64Array = lists.problem.graph.capacityMbps) {
    const { graph, maxSegments, useAdjacency } = lists.problem;
    this.lists = lists;
    this.graph = { ...graph, capacityMbps };
    this.traffic = lists.traffic;
    this.maxSegments = maxSegments;
    this.useAdjacency = useAdjacency;
    this.table = lists.table;
    this.shares = lists.shares;
    this.delays = lists.delays;
    this.inverseCapacity = capacityMbps.map((capacity, link) => (graph.up[link] ? 1 / capacity : 0));
    this.start = first.start;
    this.firstRoutes = first.firstRoutes;
    this.firstLoadMbps = first.firstLoadMbps;
    this.fixedLoadMbps = first.fixedLoadMbps;
    this.repaired = first.repaired;
    this.movable = first.movable;
  }

  /** A small instance reaches its target within milliseconds, so there is time to look harder for a better plan. */
  get isSmall(): boolean {
    return this.movable.length <= MAX_SMALL_DEMANDS;
  }
}
