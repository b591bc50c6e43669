import { adjacencySegment, type Segment, type SegmentList } from "#network";
import type { AllowedSegments } from "../allowed-segments.js";
import type { ForwardingTable } from "../forwarding-table.js";
import { PRICE_TIE } from "../priced-segments.js";
import type { SegmentDelays } from "../segment-delays.js";
import type { ListQuery, SegmentPrices } from "./list-query.js";

/** `CheapestListSearch` for up to two segments: one pass over the waypoints, in O(n) and with no allocation. */
export class TwoSegmentScan {
  private readonly table: ForwardingTable;
  private readonly allowed: AllowedSegments;
  private readonly prices: SegmentPrices;
  private delays: SegmentDelays | undefined;
  private leastPrice = Infinity;
  // The best list so far: none, `last` alone, or `first` and `last`.
  private length = 0;
  private first: Segment = 0;
  private last: Segment = 0;

  constructor(allowed: AllowedSegments, prices: SegmentPrices) {
    this.table = allowed.table;
    this.allowed = allowed;
    this.prices = prices;
  }

  /** `delays` is undefined if the query has no delay bound. */
  run(query: ListQuery, depth: number, delays: SegmentDelays | undefined): number {
    this.delays = delays;
    this.leastPrice = query.priceToBeat ?? Infinity;
    this.length = 0;
    if (depth >= 1) this.trySingleSegments(query);
    if (depth >= 2) this.tryNodePairs(query);
    if (depth >= 2 && query.useAdjacency) this.tryAdjacencyPairs(query);
    return this.length === 0 ? Infinity : this.leastPrice;
  }

  list(): SegmentList | undefined {
    if (this.length === 0) return undefined;
    return this.length === 1 ? [this.last] : [this.first, this.last];
  }

  private trySingleSegments(query: ListQuery): void {
    const { graph, leaving } = this.table;
    const { source, destination } = query;
    this.tryOne(query, destination);
    if (!query.useAdjacency) return;
    for (let i = leaving.start[source]; i < leaving.start[source + 1]; i++) {
      const link = leaving.links[i];
      if (graph.to[link] === destination) this.tryOne(query, adjacencySegment(link));
    }
  }

  private tryNodePairs(query: ListQuery): void {
    const { prices } = this;
    const { nodeCount } = this.table.graph;
    const { source, destination } = query;
    for (let via = 0; via < nodeCount; via++) {
      const price = prices.ofSegment(source, via) + prices.ofSegment(via, destination);
      if (price < this.leastPrice) this.tryTwo(query, via, via, destination);
    }
  }

  /** The pairs in which the first segment, the last or both are adjacency segments. */
  private tryAdjacencyPairs(query: ListQuery): void {
    const { graph, leaving, entering } = this.table;
    const { source, destination } = query;
    for (let i = leaving.start[source]; i < leaving.start[source + 1]; i++) {
      this.tryTwo(query, adjacencySegment(leaving.links[i]), graph.to[leaving.links[i]], destination);
    }
    for (let j = entering.start[destination]; j < entering.start[destination + 1]; j++) {
      const last = adjacencySegment(entering.links[j]);
      const via = graph.from[entering.links[j]];
      this.tryTwo(query, via, via, last);
      for (let i = leaving.start[source]; i < leaving.start[source + 1]; i++) {
        if (graph.to[leaving.links[i]] === via) this.tryTwo(query, adjacencySegment(leaving.links[i]), via, last);
      }
    }
  }

  private tryOne(query: ListQuery, segment: Segment): void {
    const { delays } = this;
    const { source } = query;
    const price = this.prices.ofSegment(source, segment);
    if (!(price < this.leastPrice)) return;
    if (delays && !(delays.ofSegment(source, segment) <= query.maxDelayUs)) return;
    if (!this.allowed.allowsSegment(source, segment, query)) return;
    if (query.allows && !query.allows(source, segment)) return;
    if (price * PRICE_TIE < this.leastPrice) {
      this.length = 1;
      this.last = segment;
    }
    this.leastPrice = price;
  }

  private tryTwo(query: ListQuery, first: Segment, via: number, last: Segment): void {
    const { delays, allowed } = this;
    const { source } = query;
    const price = this.prices.ofSegment(source, first) + this.prices.ofSegment(via, last);
    if (!(price < this.leastPrice) || !allowed.isWaypoint(via, query)) return;
    if (delays && !(delays.ofSegment(source, first) + delays.ofSegment(via, last) <= query.maxDelayUs)) return;
    if (!allowed.allowsSegment(source, first, query) || !allowed.allowsSegment(via, last, query)) return;
    if (query.allows && !(query.allows(source, first) && query.allows(via, last))) return;
    if (price * PRICE_TIE < this.leastPrice) {
      this.length = 2;
      this.first = first;
      this.last = last;
    }
    this.leastPrice = price;
  }
}
