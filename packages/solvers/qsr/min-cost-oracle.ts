import type { SegmentList } from "#network";
import { CheapestListSearch, ForwardingTable, LinkFlow, PricedSegments, QUERY_BATCH, SegmentShares } from "#routing";
import type { ThroughputHost, ThroughputProblem } from "./problem.js";

/** The kernel's floats are slow below this, with the dearest link at 1. */
const LEAST_PRICE = 1e-18;

/** The paper's min-cost computation: under given link prices, each demand's cheapest allowed list. */
export class MinCostOracle {
  readonly problem: ThroughputProblem;
  readonly table: ForwardingTable;
  readonly prices: PricedSegments;
  readonly flow: LinkFlow;
  /** No list may be longer, whatever its demand allows. */
  maxDepth = Infinity;
  private readonly host: ThroughputHost;
  private readonly search: CheapestListSearch;
  private pricedDepth = 0;

  constructor(problem: ThroughputProblem, host: ThroughputHost) {
    const { graph, splitting, useAdjacency } = problem;
    const maxSegments = problem.maxSegments.reduce((most, each) => Math.max(most, each), 1);
    this.problem = problem;
    this.host = host;
    this.table = new ForwardingTable(graph, host.checkpoint, splitting);
    this.prices = new PricedSegments(this.table, { maxSegments, useAdjacency });
    this.flow = new LinkFlow(new SegmentShares(this.table));
    this.search = new CheapestListSearch(this.table, this.prices);
  }

  /** A link's price is its weight over its capacity, in some unit. Returns the sum of price times capacity. */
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

  /** Undefined if no list is allowed. */
  cheapest(demand: number): SegmentList | undefined {
    const { source, destination } = this.problem.traffic;
    this.repriceFor(demand);
    if (!this.table.reaches(source[demand], destination[demand])) return undefined;
    if (this.isUnconstrained(demand)) return this.prices.cheapestList(source[demand], destination[demand]);
    this.searchLists(demand);
    return this.search.list();
  }

  /**
   * Passes each demand's least price to `visit`, which may ask for lists. Demands of one depth should lie together.
   * False if the time ran out first.
   */
  forEachLeastPrice(demands: Int32Array, visit: (demand: number, price: number) => void): boolean {
    const { prices, host } = this;
    const { source, destination } = this.problem.traffic;
    for (let first = 0, end = 0; first < demands.length; first = end) {
      host.checkpoint();
      if (host.now() > host.stopAt) return false;
      this.repriceFor(demands[first]);
      const isUnconstrained = this.isUnconstrained(demands[first]);
      const last = Math.min(demands.length, first + (isUnconstrained ? QUERY_BATCH : 16));
      for (
        ;
        end < last &&
        this.isUnconstrained(demands[end]) === isUnconstrained &&
        this.depthOf(demands[end]) === this.depthOf(demands[first]);
        end++
      ) {
        prices.setQuery(end - first, source[demands[end]], destination[demands[end]]);
      }
      if (isUnconstrained) prices.runQueries(end - first);
      for (let at = first; at < end; at++)
        visit(demands[at], isUnconstrained ? prices.queryPrices[at - first] : this.searchLists(demands[at]));
    }
    return true;
  }

  isUnconstrained(demand: number): boolean {
    return this.problem.waypoints[demand] === undefined && this.problem.traffic.maxDelayUs[demand] === Infinity;
  }

  private repriceFor(demand: number): void {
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
