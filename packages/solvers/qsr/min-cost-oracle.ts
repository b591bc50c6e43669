import type { SegmentList } from "#network";
import {
  AllowedSegments,
  CheapestListSearch,
  ForwardingTable,
  LinkFlow,
  PricedSegments,
  QUERY_BATCH,
  SegmentShares,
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
  private readonly search: CheapestListSearch;
  /** The depth of the last `reprice`, or 0 if the weights have changed since. */
  private pricedDepth = 0;

  constructor(problem: ThroughputProblem, host: ThroughputHost) {
    const { graph, splitting, useAdjacency } = problem;
    const maxSegments = problem.maxSegments.reduce((most, each) => Math.max(most, each), 1);
    this.problem = problem;
    this.host = host;
    this.table = new ForwardingTable(graph, host.checkpoint, splitting);
    const shares = new SegmentShares(this.table);
    const allowed = new AllowedSegments(shares, { maxSegments, useAdjacency });
    this.prices = new PricedSegments(allowed);
    this.flow = new LinkFlow(shares);
    this.search = new CheapestListSearch(allowed, this.prices);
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

  /** The demand's cheapest allowed list, or undefined if it has none. */
  cheapest(demand: number): SegmentList | undefined {
    const { source, destination } = this.problem.traffic;
    this.repriceFor(demand);
    const hasIgpRoute = this.table.reaches(source[demand], destination[demand]);
    if (hasIgpRoute && this.isUnconstrained(demand))
      return this.prices.cheapestList(source[demand], destination[demand]);
    // Only across areas may a list arrive where the IGP does not.
    if (!hasIgpRoute && !this.table.graph.area) return undefined;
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

  /** Whether only the depth limits the lists of the demand, so that the price kernel can serve it. */
  isUnconstrained(demand: number): boolean {
    return this.problem.waypoints[demand] === undefined && this.problem.traffic.maxDelayUs[demand] === Infinity;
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
    const { traffic, waypoints, useAdjacency } = this.problem;
    return this.search.run({
      source: traffic.source[demand],
      destination: traffic.destination[demand],
      useAdjacency,
      maxSegments: this.depthOf(demand),
      maxDelayUs: traffic.maxDelayUs[demand],
      waypoints: waypoints[demand],
    });
  }
}
