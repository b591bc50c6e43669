import type { SegmentList } from "#network";
import { CheapestListSearch, type PricedSegments, QUERY_BATCH } from "#routing";
import { CandidateList } from "./candidate-list.js";
import { DemandQuery } from "./demand-query.js";
import type { Instance } from "./instance.js";
import type { SearchState } from "./search-state.js";

/**
 * Only this many of the heaviest demands are priced under the cutoff. Ignoring it for the rest keeps the bound valid.
 */
const MAX_HEAVY = 300;
/** The same limit for lists of more than two segments, which are slower to search. */
const MAX_DEEP_HEAVY = 8;
/** The most work on constrained lists of more than two segments, for each set of prices. */
const DEEP_WORK = 4e6;
/** How many demands are priced between two checks of the clock. */
const CLOCK_STRIDE = 2048;

/** A candidate list that accepts no demand. */
const NO_CANDIDATES = new CandidateList(0);
NO_CANDIDATES.clear(Infinity);

/**
 * The pricing step. A link's dual price is its weight over its capacity, and a demand's price is that of its cheapest
 * allowed list. Gains and costs are in weighted utilization: the sum over links of weight × load / capacity.
 */
export class Pricer {
  readonly segments: PricedSegments;
  private readonly search: SearchState;
  private readonly instance: Instance;
  private readonly listSearch: CheapestListSearch;
  private readonly query: DemandQuery;
  /** Prices are stored times this, so that they are at most 1 whatever the units. */
  private readonly scaleMbps: number;
  private readonly heavyMbps: number;
  private readonly pending = new Int32Array(QUERY_BATCH);
  private readonly pendingCost = new Float64Array(QUERY_BATCH);
  private pendingCount = 0;
  private totalWeight = 0;
  private depth = 2;
  private cutoff = Infinity;
  private cheapestSum = 0;
  private deepWorkLeft = 0;

  constructor(search: SearchState, segments: PricedSegments) {
    const { instance } = search;
    this.search = search;
    this.instance = instance;
    this.segments = segments;
    this.listSearch = new CheapestListSearch(instance.lists.allowed, segments, instance.delays);
    this.query = new DemandQuery(instance);
    this.scaleMbps = 1 / instance.inverseCapacity.reduce((a, b) => Math.max(a, b), Number.MIN_VALUE);
    const { movable, traffic } = instance;
    this.heavyMbps = movable.length > MAX_HEAVY ? traffic.bandwidthMbps[movable[MAX_HEAVY]] : 0;
  }

  /**
   * Sets the prices for lists of up to `depth` segments. For heavy demands, a segment is ruled out if the demand alone
   * would take one of its links above the utilization `cutoff`. Returns false, and leaves no usable prices, if time
   * runs out.
   */
  setWeights(weight: Float64Array, depth: number, cutoff: number): boolean {
    const { inverseCapacity, graph, table, maxSegments } = this.instance;
    const { linkPrice } = this.segments;
    let total = 0;
    for (let link = 0; link < weight.length; link++) {
      linkPrice[link] = Math.max(1e-25, weight[link] * inverseCapacity[link] * this.scaleMbps);
      if (graph.up[link]) total += (linkPrice[link] * graph.capacityMbps[link]) / this.scaleMbps;
    }
    this.totalWeight = total;
    this.depth = Math.min(depth, maxSegments);
    this.cutoff = cutoff;
    this.deepWorkLeft = DEEP_WORK;
    const { budget } = this.search;
    budget.work += 1000 + 30 * weight.length + 2 * table.hopStart[graph.nodeCount];
    if (this.depth > 2)
      budget.work += (Math.min(this.depth - 2, 3) * graph.nodeCount * (graph.nodeCount + 16) ** 2) / 8;
    return this.segments.reprice(this.depth, () => budget.outOfTime());
  }

  costOf(demand: number, list: SegmentList): number {
    const { source, bandwidthMbps } = this.instance.traffic;
    return (bandwidthMbps[demand] * this.segments.ofList(source[demand], list)) / this.scaleMbps;
  }

  /**
   * Queues the demand for pricing, unless even a free list would gain too little. Call `flush` after the last demand.
   */
  examine(demand: number, list: SegmentList, candidates: CandidateList): boolean {
    const cost = this.costOf(demand, list);
    if (cost <= candidates.minGain) return false;
    this.enqueue(demand, cost, candidates);
    return true;
  }

  /** Prices the queued demands, and offers each as a candidate with the gain of its cheapest list. */
  flush(candidates: CandidateList): void {
    const { bandwidthMbps } = this.instance.traffic;
    const { queryPrices } = this.segments;
    this.segments.runQueries(this.pendingCount);
    this.search.budget.work += this.pendingCount * (20 + (this.instance.graph.nodeCount >> 3));
    let sum = 0;
    for (let slot = 0; slot < this.pendingCount; slot++) {
      const demand = this.pending[slot];
      const cost = this.pendingCost[slot];
      const rate = bandwidthMbps[demand] / this.scaleMbps;
      let cheapest = rate * queryPrices[slot];
      // Where no list at all is cheaper than the present one, no list that meets the demand's constraints is.
      const needsSearch = this.isHeavy(demand) || (cheapest < cost * (1 - 1e-5) && this.hasOwnRules(demand));
      if (this.depth <= 2 && needsSearch) cheapest = rate * this.searchTwoSegments(demand);
      if (cheapest < cost * (1 - 1e-5)) candidates.offer(demand, cost - cheapest);
      sum += cheapest;
    }
    this.cheapestSum += sum;
    this.pendingCount = 0;
  }

  /**
   * Prices every demand, and returns the dual bound: a plan's maximum is at least its weighted mean utilization, which
   * is least with each demand on its cheapest list. The search's bound is raised only if the prices cover lists of the
   * full depth.
   */
  examineAll(routes: readonly SegmentList[], candidates: CandidateList = NO_CANDIDATES): number {
    const { movable, fixedLoadMbps, maxSegments } = this.instance;
    this.cheapestSum = 0;
    // Demands that are skipped for lack of time count as costing nothing, so the bound stays valid.
    for (let first = 0; first < movable.length; first += CLOCK_STRIDE) {
      this.enqueueRange(routes, first, Math.min(movable.length, first + CLOCK_STRIDE), candidates);
      if (this.search.budget.outOfTime()) break;
    }
    this.flush(candidates);
    if (this.depth > 2) this.cheapestSum += this.deepConstraintCost();
    const { linkPrice } = this.segments;
    this.cheapestSum += fixedLoadMbps.reduce((sum, load, link) => sum + load * linkPrice[link], 0) / this.scaleMbps;
    const bound = Math.min(this.cutoff, (this.cheapestSum / this.totalWeight) * (1 - this.segments.roundingError));
    if (this.depth === maxSegments) this.search.raiseBound(bound);
    return bound;
  }

  /** The demand's cheapest list among those that it may take, if one is found. */
  cheapestList(demand: number): SegmentList | undefined {
    const { graph, traffic } = this.instance;
    const { budget } = this.search;
    budget.work += this.depth > 2 ? 300 + graph.nodeCount ** 2 / 4 : 300;
    if (this.depth > 2 || !(this.hasOwnRules(demand) || this.isHeavy(demand))) {
      const list = this.segments.cheapestList(traffic.source[demand], traffic.destination[demand]);
      if (this.instance.lists.allows(demand, list)) return list;
    }
    if (this.depth > 2 && this.deepWorkLeft > 0) this.searchDeep(demand);
    else this.searchTwoSegments(demand);
    return this.listSearch.list();
  }

  /** For more than two segments: what the demands' own rules and the cutoff add to the cost of the heaviest demands. */
  private deepConstraintCost(): number {
    const { movable, traffic } = this.instance;
    let extraCost = 0;
    for (let i = 0; i < movable.length && this.deepWorkLeft > DEEP_WORK / 2; i++) {
      const demand = movable[i];
      if (!this.hasOwnRules(demand) && !(i < MAX_DEEP_HEAVY && this.isHeavy(demand))) continue;
      if (this.search.budget.outOfTime()) break;
      const price = this.searchDeep(demand);
      const extra = price - this.segments.cheapestPrice(traffic.source[demand], traffic.destination[demand]);
      if (this.listSearch.isExact && extra > 0) extraCost += (extra * traffic.bandwidthMbps[demand]) / this.scaleMbps;
    }
    return extraCost;
  }

  private enqueueRange(routes: readonly SegmentList[], first: number, end: number, candidates: CandidateList): void {
    const { movable } = this.instance;
    for (let i = first; i < end; i++) this.enqueue(movable[i], this.costOf(movable[i], routes[movable[i]]), candidates);
  }

  private enqueue(demand: number, cost: number, candidates: CandidateList): void {
    const { source, destination } = this.instance.traffic;
    this.pending[this.pendingCount] = demand;
    this.pendingCost[this.pendingCount] = cost;
    this.segments.setQuery(this.pendingCount, source[demand], destination[demand]);
    this.pendingCount++;
    if (this.pendingCount === QUERY_BATCH) this.flush(candidates);
  }

  /** Whether the demand alone could take the thinnest link above the cutoff. */
  private isHeavy(demand: number): boolean {
    const rate = this.instance.traffic.bandwidthMbps[demand];
    return rate > this.heavyMbps && rate > this.cutoff * this.scaleMbps;
  }

  private hasOwnRules(demand: number): boolean {
    const { traffic, lists } = this.instance;
    return traffic.maxDelayUs[demand] !== Infinity || (lists.ownRules.size > 0 && lists.ownRules.has(demand));
  }

  /** Returns the least price of up to two segments under the demand's constraints. `listSearch` then holds the list. */
  private searchTwoSegments(demand: number): number {
    this.search.budget.work += 100 + 4 * this.instance.graph.nodeCount;
    return this.searchLists(demand, Math.min(2, this.instance.maxSegments));
  }

  /** As `searchTwoSegments`, for the full depth. The search may give up, and then is not exact. */
  private searchDeep(demand: number): number {
    const price = this.searchLists(demand, this.depth);
    const work = 15 * (10 + this.listSearch.labelsVisited) * this.instance.graph.nodeCount;
    this.search.budget.work += work;
    this.deepWorkLeft -= work;
    return price;
  }

  private searchLists(demand: number, maxSegments: number): number {
    this.query.select(demand, maxSegments, this.isHeavy(demand) ? this.cutoff : Infinity);
    return this.listSearch.run(this.query);
  }
}
