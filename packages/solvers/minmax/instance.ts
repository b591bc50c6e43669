import { type Graph, type SegmentList, sameSegments, type Traffic } from "#network";
import { canFollow, ForwardingTable, type ListRules, replayLoads, SegmentDelays, SegmentShares } from "#routing";
import { MinDelayLists } from "./min-delay-lists.js";
import type { Problem } from "./problem.js";
import { rankByBandwidth } from "./ranking.js";

/** Stands in `start` for a list that had to be repaired. No list equals it, so that change can never be undone. */
export const INVALID_START: SegmentList = [];

function hasDelayBounds({ maxDelayUs }: Traffic): boolean {
  for (let demand = 0; demand < maxDelayUs.length; demand++) if (maxDelayUs[demand] !== Infinity) return true;
  return false;
}

/** A problem with its routing tables built and its starting routes made valid. */
export class Instance implements ListRules {
  readonly graph: Graph;
  /** Renumbered from heavy to light, so that scans of the heaviest read memory in order. */
  readonly traffic: Traffic;
  /** `rankOf` maps a demand's number in the problem to its number here, and `demandAt` maps it back. */
  readonly rankOf: Int32Array;
  readonly demandAt: Int32Array;
  readonly maxSegments: number;
  readonly useAdjacency: boolean;
  readonly table: ForwardingTable;
  readonly shares: SegmentShares;
  /** Undefined if no demand has a delay bound. */
  readonly delays: SegmentDelays | undefined;
  /** The IGP's list to each destination. Plans hold these very arrays, so `===` recognizes an IGP route. */
  readonly igpList: readonly SegmentList[];
  /** What each demand's list is compared with to count changes. */
  readonly start: SegmentList[];
  /** The first valid plan: `start`, with repairs. */
  readonly firstRoutes: SegmentList[];
  readonly loadBeforeMbps: Float64Array;
  readonly firstLoadMbps: Float64Array;
  /** Zero for a broken link. */
  readonly inverseCapacity: Float64Array;
  readonly repaired: number[] = [];
  readonly unroutable: number[] = [];
  readonly late: number[] = [];
  /** The demands that a search may move, in ascending order, so heaviest first. */
  readonly movable: Int32Array;

  /** `checkpoint` runs every few milliseconds, and may throw to give up. */
  constructor(problem: Problem, checkpoint: () => void) {
    const { graph } = problem;
    const { traffic, rankOf, demandAt } = rankByBandwidth(problem.traffic);
    this.rankOf = rankOf;
    this.demandAt = demandAt;
    this.graph = graph;
    this.traffic = traffic;
    this.maxSegments = problem.maxSegments;
    this.useAdjacency = problem.useAdjacency;
    this.table = new ForwardingTable(graph, checkpoint);
    this.shares = new SegmentShares(this.table);
    this.delays = hasDelayBounds(traffic) ? new SegmentDelays(this.table) : undefined;
    this.inverseCapacity = graph.capacityMbps.map((capacity, link) => (graph.up[link] ? 1 / capacity : 0));
    this.igpList = Array.from({ length: graph.nodeCount }, (_, destination) => [destination]);
    this.start = new Array<SegmentList>(traffic.count);
    for (let demand = 0; demand < traffic.count; demand++) this.start[demand] = this.igpRoute(demand);
    this.firstRoutes = this.start.slice();

    for (const [demand, list] of problem.initialRoutes) this.install(rankOf[demand], list);
    this.loadBeforeMbps = replayLoads(this.table, traffic, this.firstRoutes);
    this.meetDelayBounds(checkpoint);
    this.movable = this.classify();
    this.firstLoadMbps =
      this.repaired.length > 0 ? replayLoads(this.table, traffic, this.firstRoutes) : this.loadBeforeMbps;
  }

  igpRoute(demand: number): SegmentList {
    return this.igpList[this.traffic.destination[demand]];
  }

  canFollow(demand: number, list: SegmentList): boolean {
    return canFollow(this.table, this.traffic.source[demand], this.traffic.destination[demand], list);
  }

  meetsDelayBound(demand: number, list: SegmentList): boolean {
    const bound = this.traffic.maxDelayUs[demand];
    return bound === Infinity || (this.delays as SegmentDelays).ofList(this.traffic.source[demand], list) <= bound;
  }

  /**
   * Takes an installed list as the demand's start. A list that routers can follow counts in the load before, even if it
   * breaks the request's limits.
   */
  private install(demand: number, list: SegmentList): void {
    if (sameSegments(list, this.igpRoute(demand))) return;
    const followed = this.canFollow(demand, list);
    const allowed = list.length <= this.maxSegments && (this.useAdjacency || list.every((segment) => segment >= 0));
    if (followed) this.firstRoutes[demand] = list;
    this.start[demand] = followed && allowed && this.meetsDelayBound(demand, list) ? list : INVALID_START;
  }

  /** Puts invalid routes on the IGP path, and gives a faster list to each demand that is too slow there. */
  private meetDelayBounds(checkpoint: () => void): void {
    const { source, destination, maxDelayUs, count } = this.traffic;
    const slow: number[] = [];
    for (let demand = 0; demand < count; demand++) {
      if (this.start[demand] === INVALID_START) this.firstRoutes[demand] = this.igpRoute(demand);
      if (this.meetsDelayBound(demand, this.firstRoutes[demand])) continue;
      if (this.table.reaches(source[demand], destination[demand])) slow.push(demand);
    }
    let fastest: MinDelayLists | undefined;
    for (const demand of slow.sort((a, b) => source[a] - source[b])) {
      if (fastest?.source !== source[demand]) {
        checkpoint();
        fastest = new MinDelayLists(this.delays as SegmentDelays, this, source[demand]);
      }
      const list = fastest.within(destination[demand], maxDelayUs[demand]);
      if (list) {
        this.start[demand] = INVALID_START;
        this.firstRoutes[demand] = list;
      } else {
        this.late.push(demand);
      }
    }
    this.late.sort((a, b) => a - b);
  }

  /** Fills `repaired` and `unroutable`, and returns the movable demands. */
  private classify(): Int32Array {
    const { source, destination, bandwidthMbps, count } = this.traffic;
    const movable = new Int32Array(count);
    let size = 0;
    let nextLate = 0;
    for (let demand = 0; demand < count; demand++) {
      if (this.start[demand] === INVALID_START) this.repaired.push(demand);
      // Across areas, an installed list may carry a demand that has no IGP route.
      if (
        !this.table.reaches(source[demand], destination[demand]) &&
        this.firstRoutes[demand] === this.igpRoute(demand)
      ) {
        this.unroutable.push(demand);
        continue;
      }
      if (nextLate < this.late.length && this.late[nextLate] === demand) {
        nextLate++;
        continue;
      }
      if (bandwidthMbps[demand] === 0) continue;
      if (source[demand] !== destination[demand]) movable[size++] = demand;
      else if (this.firstRoutes[demand] !== this.igpRoute(demand)) this.removeLoop(demand);
    }
    return movable.subarray(0, size);
  }

  /** A demand to its own source needs no link, so an installed detour for it is dropped. */
  private removeLoop(demand: number): void {
    this.start[demand] = INVALID_START;
    this.firstRoutes[demand] = this.igpRoute(demand);
    this.repaired.push(demand);
  }
}
