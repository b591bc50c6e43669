import type { SegmentList } from "#network";
import {
  AllowedSegments,
  CheapestListSearch,
  ForwardingTable,
  LinkFlow,
  PricedSegments,
  QUERY_BATCH,
  SegmentShares,
  stretchedDelayUs,
} from "#routing";
import type { ThroughputHost, ThroughputProblem } from "./problem.js";

/** Prices are scaled so that the highest is 1. The kernel's 32-bit floats are slow below this. */
const LEAST_PRICE = 1e-18;
/** Constrained demands are slower to price, so fewer go between two checks of the clock. */
const CONSTRAINED_BATCH = 16;

/** The paper's min-cost SR-path computation (section VI): each demand's cheapest allowed list under the dual prices. */
export class MinCostOracle {
  readonly problem: ThroughputProblem;
  readonly table: ForwardingTable;
  readonly prices: PricedSegments;
  readonly flow: LinkFlow;
  /** No list may be longer, whatever its demand allows. */
  maxDepth = Infinity;
  private readonly host: ThroughputHost;
  private readonly allowed: AllowedSegments;
  private readonly search: CheapestListSearch;
  /** By demand: its delay bound, lowered by the limits on stretch. */
  private readonly maxDelayUs: Float64Array;
  /** The depth of the last `reprice`, or 0 if the weights have changed since. */
  private pricedDepth = 0;

  constructor(problem: ThroughputProblem, host: ThroughputHost) {
    const { graph, splitting } = problem;
    const maxSegments = problem.maxSegments.reduce((most, each) => Math.max(most, each), 1);
    this.problem = problem;
    this.host = host;
    this.table = new ForwardingTable(graph, host.checkpoint, splitting);
    const shares = new SegmentShares(this.table);
    this.allowed = new AllowedSegments(shares, { ...problem, maxSegments });
    this.prices = new PricedSegments(this.allowed);
    this.flow = new LinkFlow(shares);
    this.search = new CheapestListSearch(this.allowed, this.prices);
    this.maxDelayUs = this.delayBounds();
  }

  /** Prices each link at its weight over its capacity, scaled. Returns the dual objective D(l) = Σ price × capacity. */
  setWeights(weight: Float64Array): number {
    const { linkPrice } = this.prices;
    const { capacityMbps } = this.problem.graph;
    const { links } = this.table.leaving;
    const highestPrice = links.reduce((most, link) => Math.max(most, weight[link] / capacityMbps[link]), 0);
    for (const link of links) linkPrice[link] = Math.max(LEAST_PRICE, weight[link] / capacityMbps[link] / highestPrice);
    this.pricedDepth = 0;
    return links.reduce((sum, link) => sum + linkPrice[link] * capacityMbps[link], 0);
  }

  depthOf(demand: number): number {
    return Math.min(this.maxDepth, this.problem.maxSegments[demand]);
  }

  /** True if the IGP path is allowed and no delay bound has to be checked. */
  isFreeToTakeIgp(demand: number): boolean {
    const { traffic, demandRules } = this.problem;
    const source = traffic.source[demand];
    const destination = traffic.destination[demand];
    if (this.maxDelayUs[demand] < Infinity || !this.table.reaches(source, destination)) return false;
    return this.allowed.allowsIgpPath(source, destination, demandRules?.get(demand));
  }

  /** The demand's cheapest allowed list, or undefined if it has none. */
  cheapest(demand: number): SegmentList | undefined {
    const { source, destination } = this.problem.traffic;
    this.repriceFor(demand);
    if (this.isUnconstrained(demand)) {
      const hasList =
        this.isFreeToTakeIgp(demand) || this.prices.cheapestPrice(source[demand], destination[demand]) < Infinity;
      return hasList ? this.prices.cheapestList(source[demand], destination[demand]) : undefined;
    }
    // Only across areas may a list arrive where the IGP does not.
    if (!this.table.reaches(source[demand], destination[demand]) && !this.table.graph.area) return undefined;
    this.searchLists(demand);
    return this.search.list();
  }

  /**
   * Passes each demand's least price to `visit`, which may call `cheapest`. Sort the demands by depth, since each
   * change of depth reprices. Returns false if the time ran out first.
   */
  forEachLeastPrice(demands: Int32Array, visit: (demand: number, price: number) => void): boolean {
    const { prices, host } = this;
    const { source, destination } = this.problem.traffic;
    for (let first = 0, end = 0; first < demands.length; first = end) {
      host.checkpoint();
      if (host.now() > host.stopAt) return false;
      this.repriceFor(demands[first]);
      end = this.endOfBatch(demands, first);
      if (this.isUnconstrained(demands[first])) {
        for (let at = first; at < end; at++) prices.setQuery(at - first, source[demands[at]], destination[demands[at]]);
        prices.runQueries(end - first);
        for (let at = first; at < end; at++) visit(demands[at], prices.queryPrices[at - first]);
      } else {
        for (let at = first; at < end; at++) visit(demands[at], this.searchLists(demands[at]));
      }
    }
    return true;
  }

  /** Whether only the depth and the rules for all demands limit its lists, so that the price kernel can serve it. */
  isUnconstrained(demand: number): boolean {
    const own = this.problem.demandRules?.get(demand);
    return !own?.avoided && !own?.waypoints && this.maxDelayUs[demand] === Infinity;
  }

  /** A batch holds demands of one depth that are all constrained, or all unconstrained. */
  private endOfBatch(demands: Int32Array, first: number): number {
    const isUnconstrained = this.isUnconstrained(demands[first]);
    const depth = this.depthOf(demands[first]);
    const limit = Math.min(demands.length, first + (isUnconstrained ? QUERY_BATCH : CONSTRAINED_BATCH));
    for (let end = first + 1; end < limit; end++) {
      if (this.isUnconstrained(demands[end]) !== isUnconstrained || this.depthOf(demands[end]) !== depth) return end;
    }
    return limit;
  }

  private repriceFor(demand: number): void {
    // The constrained search reads only the prices of single segments, which any depth provides.
    const depth = this.isUnconstrained(demand) ? this.depthOf(demand) : this.pricedDepth || 1;
    if (depth !== this.pricedDepth) this.prices.reprice(depth);
    this.pricedDepth = depth;
  }

  /** Returns the least price under the demand's constraints. `search` then holds the list. */
  private searchLists(demand: number): number {
    const { traffic, demandRules, useAdjacency } = this.problem;
    const own = demandRules?.get(demand);
    return this.search.run({
      source: traffic.source[demand],
      destination: traffic.destination[demand],
      useAdjacency,
      maxSegments: this.depthOf(demand),
      maxDelayUs: this.maxDelayUs[demand],
      avoided: own?.avoided,
      waypoints: own?.waypoints,
    });
  }

  private delayBounds(): Float64Array {
    const { traffic, demandRules, maxStretch = Infinity } = this.problem;
    return traffic.maxDelayUs.map((maxDelayUs, demand) => {
      const stretch = Math.min(maxStretch, demandRules?.get(demand)?.maxStretch ?? Infinity);
      if (stretch === Infinity) return maxDelayUs;
      const igpDelayUs = this.search.delays.ofSegment(traffic.source[demand], traffic.destination[demand]);
      return Math.min(maxDelayUs, stretchedDelayUs(igpDelayUs, stretch));
    });
  }
}
