import { type Graph, type SegmentList, sameSegments, type Traffic } from "#network";
import { canFollow, ForwardingTable, type ListRules, replayLoads, SegmentDelays, SegmentShares } from "#routing";
import { MinDelayLists } from "./min-delay-lists.js";
import type { Problem } from "./problem.js";
import { rankByBandwidth } from "./ranking.js";

/** The start of a demand that had to change. No list equals it, so the demand can never go back. */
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
  /** The number here of each of the problem's demands, and the reverse. */
  readonly rankOf: Int32Array;
  readonly demandAt: Int32Array;
  readonly maxSegments: number;
  readonly useAdjacency: boolean;
  readonly table: ForwardingTable;
  readonly shares: SegmentShares;
  /** Undefined if no demand has a delay bound. */
  readonly delays: SegmentDelays | undefined;
  /** By destination. Plans hold these very arrays, so identity tells an IGP route. */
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

  meetsDelayBound(demand: number, list: SegmentList): boolean {
    const bound = this.traffic.maxDelayUs[demand];
    return bound === Infinity || (this.delays as SegmentDelays).ofList(this.traffic.source[demand], list) <= bound;
  }

  /** Routers keep following a list that only breaks the request's rules, so it counts in the load before. */
  private install(demand: number, list: SegmentList): void {
    if (sameSegments(list, this.igpRoute(demand))) return;
    const followed = canFollow(this.table, this.traffic.source[demand], this.traffic.destination[demand], list);
    const allowed = list.length <= this.maxSegments && (this.useAdjacency || list.every((segment) => segment >= 0));
    if (followed) this.firstRoutes[demand] = list;
    this.start[demand] = followed && allowed && this.meetsDelayBound(demand, list) ? list : INVALID_START;
  }

  /** Sends broken routes to the IGP path, and gives a faster list to each demand that is too slow there. */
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
      if (list) [this.start[demand], this.firstRoutes[demand]] = [INVALID_START, list];
      else this.late.push(demand);
    }
    this.late.sort((a, b) => a - b);
  }

  private classify(): Int32Array {
    const { source, destination, bandwidthMbps, count } = this.traffic;
    const movable = new Int32Array(count);
    let size = 0;
    let nextLate = 0;
    for (let demand = 0; demand < count; demand++) {
      if (this.start[demand] === INVALID_START) this.repaired.push(demand);
      if (!this.table.reaches(source[demand], destination[demand])) this.unroutable.push(demand);
      else if (nextLate < this.late.length && this.late[nextLate] === demand) nextLate++;
      else if (bandwidthMbps[demand] === 0) continue;
      else if (source[demand] !== destination[demand]) movable[size++] = demand;
      // Traffic to its own source is best left at home, and only an installed detour can have sent it out.
      else if (this.firstRoutes[demand] !== this.igpRoute(demand)) this.removeLoop(demand);
    }
    return movable.subarray(0, size);
  }

  private removeLoop(demand: number): void {
    this.start[demand] = INVALID_START;
    this.firstRoutes[demand] = this.igpRoute(demand);
    this.repaired.push(demand);
  }
}
