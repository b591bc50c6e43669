import { adjacencySegment, type RouteRules, type SegmentList, segmentEnd } from "#network";
import { LinkFlow } from "#routing";
import type { Instance } from "./instance.js";
import type { SearchState } from "./search-state.js";

/** A convex cost of the load on each link. */
export interface LinkCost {
  costOf(link: number, addedMbps: number): number;
  /** Called after the plan's load on the link has changed. */
  refresh(link: number): void;
}

/** Stands for the first segment of a replacement that has only one. */
const NONE = 0x7fffffff;

/**
 * Finds the best other allowed list for one demand by its exact cost, with all other demands fixed. It tries every list of one
 * or two segments, and every way to replace a span of up to two segments of the present list by one or two others. O(n
 * · links per segment).
 */
export class BestResponse {
  /** How much the cost falls with the list last found; negative if it rises. */
  gain = 0;
  private readonly search: SearchState;
  private readonly instance: Instance;
  /** The demand's load on its present list. */
  private readonly own: LinkFlow;
  private readonly trial: LinkFlow;
  private readonly savedLoadMbps: Float64Array;
  private cost!: LinkCost;
  private demand = 0;
  private rate = 0;
  private maxSegments = 0;
  private rules: RouteRules | undefined;
  private isRestricted = false;
  private current: SegmentList = [];
  private bestCost = 0;
  private bestList: SegmentList | undefined;
  // The segments from `spanStart` up to `spanEnd` are being replaced. The rest cost at least `keptCost`.
  private spanStart = 0;
  private spanEnd = 0;
  private keptCost = 0;
  private spareDelayUs = 0;
  /** The link that the new list must load less than the present one, or −1 for none. */
  private relieved = -1;
  /** The work of the present `find`, for the budget. */
  private visited = 0;

  constructor(search: SearchState) {
    this.search = search;
    this.instance = search.instance;
    this.own = new LinkFlow(search.instance.shares);
    this.trial = new LinkFlow(search.instance.shares);
    this.savedLoadMbps = new Float64Array(search.instance.graph.linkCount);
  }

  /** Returns the best list that gains more than `minGain` and, if `relieved` is a link, takes load off it. */
  find(demand: number, cost: LinkCost, minGain: number, relieved: number): SegmentList | undefined {
    const { own, savedLoadMbps } = this;
    const { routes, loadMbps } = this.search.plan;
    const { traffic, lists } = this.instance;
    this.maxSegments = lists.allowed.depth(traffic.source[demand], traffic.destination[demand]);
    this.rules = lists.ownRules.get(demand);
    this.isRestricted = lists.allowed.isRestricted || this.rules !== undefined;
    this.cost = cost;
    this.demand = demand;
    this.rate = traffic.bandwidthMbps[demand];
    this.current = routes[demand];
    this.relieved = relieved;
    own.clear();
    own.addList(traffic.source[demand], this.current, this.rate);
    let currentCost = 0;
    for (let i = 0; i < own.size; i++) {
      const link = own.links[i];
      savedLoadMbps[link] = loadMbps[link];
      loadMbps[link] -= own.amount[link];
      cost.refresh(link);
      currentCost += cost.costOf(link, own.amount[link]);
    }

    this.bestCost = currentCost - minGain;
    this.bestList = undefined;
    const { length } = this.current;
    if (this.bestCost > 0) this.trySpan(0, length);
    for (let start = 0; start < length && this.maxSegments > 2 && this.bestCost > 0; start++) {
      if (length > 1) this.trySpan(start, start + 1);
      if (length > 2 && start + 2 <= length) this.trySpan(start, start + 2);
    }

    for (let i = 0; i < own.size; i++) {
      loadMbps[own.links[i]] = savedLoadMbps[own.links[i]];
      cost.refresh(own.links[i]);
    }
    this.search.budget.work += 200 + 4 * this.visited;
    this.visited = 0;
    this.gain = currentCost - this.bestCost;
    return this.bestList;
  }

  private trySpan(spanStart: number, spanEnd: number): void {
    const { graph, traffic, delays } = this.instance;
    const { current } = this;
    this.spanStart = spanStart;
    this.spanEnd = spanEnd;
    this.keptCost = 0;
    this.spareDelayUs = traffic.maxDelayUs[this.demand];
    let from = traffic.source[this.demand];
    for (let i = 0, at = from; i < current.length; at = segmentEnd(graph, current[i++])) {
      if (i === spanStart) from = at;
      if (i >= spanStart && i < spanEnd) continue;
      this.keptCost += this.segmentCost(at, current[i], Infinity);
      if (delays) this.spareDelayUs -= delays.ofSegment(at, current[i]);
    }
    const to = segmentEnd(graph, current[spanEnd - 1]);
    if (from === to) return;
    this.tryLast(from, NONE, from, to, 0);
    if (current.length - (spanEnd - spanStart) + 2 <= this.maxSegments) this.tryPairs(from, to);
  }

  private tryPairs(from: number, to: number): void {
    const { graph, table, useAdjacency } = this.instance;
    for (let via = 0; via < graph.nodeCount; via++) {
      if (via !== from && via !== to && table.reaches(from, via)) this.tryFirst(from, via, via, to);
    }
    if (!useAdjacency) return;
    for (let i = table.leaving.start[from]; i < table.leaving.start[from + 1]; i++) {
      const link = table.leaving.links[i];
      if (graph.to[link] !== to) this.tryFirst(from, adjacencySegment(link), graph.to[link], to);
    }
  }

  private tryFirst(from: number, first: number, via: number, to: number): void {
    const { allowed } = this.instance.lists;
    if (this.isRestricted && !(allowed.isWaypoint(via, this.rules) && allowed.allowsSegment(from, first))) return;
    const allowance = this.bestCost - this.keptCost;
    const firstCost = this.segmentCost(from, first, allowance);
    if (firstCost < allowance) this.tryLast(from, first, via, to, firstCost);
  }

  private tryLast(from: number, first: number, via: number, to: number, firstCost: number): void {
    const { graph, table, useAdjacency } = this.instance;
    if (table.reaches(via, to)) this.tryReplacement(from, first, via, to, firstCost);
    if (!useAdjacency) return;
    for (let i = table.leaving.start[via]; i < table.leaving.start[via + 1]; i++) {
      const link = table.leaving.links[i];
      if (graph.to[link] === to) this.tryReplacement(from, first, via, adjacencySegment(link), firstCost);
    }
  }

  /**
   * By convexity, a list costs at least the sum of its segments' separate costs. That prunes most replacements early.
   */
  private tryReplacement(from: number, first: number, via: number, last: number, firstCost: number): void {
    const allowance = this.bestCost - this.keptCost - firstCost;
    if (this.segmentCost(via, last, allowance) >= allowance) return;
    const { delays, traffic } = this.instance;
    if (delays) {
      const firstDelayUs = first === NONE ? 0 : delays.ofSegment(from, first);
      if (delays.ofSegment(via, last) + firstDelayUs > this.spareDelayUs) return;
    }
    const { trial, current, spanStart, spanEnd, rate, relieved } = this;
    this.visited += 30;
    trial.clear();
    let at = traffic.source[this.demand];
    for (let i = 0; i < spanStart; i++) at = trial.addSegment(at, current[i], rate);
    if (first !== NONE) at = trial.addSegment(at, first, rate);
    at = trial.addSegment(at, last, rate);
    for (let i = spanEnd; i < current.length; i++) at = trial.addSegment(at, current[i], rate);
    if (relieved >= 0 && trial.amount[relieved] > this.own.amount[relieved] * (1 - 1e-9)) return;
    let cost = 0;
    for (let i = 0; i < trial.size; i++) cost += this.cost.costOf(trial.links[i], trial.amount[trial.links[i]]);
    // A list must win by more than rounding, so that of equal lists the first and shortest stays.
    if (!(cost < this.bestCost * (1 - 1e-9))) return;
    const replacement = first === NONE ? [last] : [first, last];
    const list =
      spanEnd - spanStart === current.length
        ? replacement
        : current.slice(0, spanStart).concat(replacement, current.slice(spanEnd));
    if (!this.instance.lists.allows(this.demand, list)) return;
    this.bestCost = cost;
    this.bestList = list;
  }

  /** The cost of the demand's traffic on one segment. The sum is cut short once it reaches `limit`. */
  private segmentCost(from: number, segment: number, limit: number): number {
    const { cost, rate } = this;
    if (segment < 0) return cost.costOf(~segment, rate);
    const at = this.instance.shares.locate(from, segment);
    const { links, shares } = this.instance.shares;
    let sum = 0;
    let i = at + 1;
    for (const end = links[at]; i < end && sum < limit; i++) sum += cost.costOf(links[i], rate * shares[i]);
    this.visited += 3 + i - at;
    return sum;
  }
}
