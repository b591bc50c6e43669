import { adjacencySegment, type SegmentList } from "#network";
import type { PricedSegments } from "#routing";
import type { Instance } from "./instance.js";
import type { SegmentStrain } from "./segment-strain.js";

/**
 * A demand's cheapest list of up to two segments among those that meet its delay bound, and in which no segment alone
 * fills a link beyond a ceiling. O(n).
 */
export class RestrictedLists {
  private readonly instance: Instance;
  private readonly prices: PricedSegments;
  private readonly strain: SegmentStrain;
  private maxStrain = Infinity;
  private maxDelayUs = Infinity;
  private least = Infinity;
  private first = 0;
  private last = 0;
  private length = 0;

  constructor(instance: Instance, prices: PricedSegments, strain: SegmentStrain) {
    this.instance = instance;
    this.prices = prices;
    this.strain = strain;
  }

  /** The price per Mbit/s, or Infinity if there is no such list. */
  leastPrice(demand: number, ceiling: number): number {
    const { graph, table, traffic, maxSegments, useAdjacency } = this.instance;
    const { prices } = this;
    const source = traffic.source[demand];
    const destination = traffic.destination[demand];
    this.maxStrain = ceiling / traffic.bandwidthMbps[demand];
    this.maxDelayUs = traffic.maxDelayUs[demand];
    this.least = Infinity;
    this.length = 0;
    this.tryOne(source, destination);
    for (let i = table.leaving.start[source]; useAdjacency && i < table.leaving.start[source + 1]; i++) {
      const link = table.leaving.links[i];
      if (graph.to[link] === destination) this.tryOne(source, adjacencySegment(link));
    }
    if (maxSegments === 1) return this.least;
    for (let via = 0; via < graph.nodeCount; via++) {
      const price = prices.ofSegment(source, via) + prices.ofSegment(via, destination);
      if (price < this.least) this.tryTwo(source, via, via, destination);
    }
    if (useAdjacency) this.tryAdjacencies(source, destination);
    return this.least;
  }

  /** The list behind the last `leastPrice`. */
  list(): SegmentList | undefined {
    if (this.length === 0) return undefined;
    return this.length === 1 ? [this.last] : [this.first, this.last];
  }

  private tryAdjacencies(source: number, destination: number): void {
    const { graph } = this.instance;
    const { leaving, entering } = this.instance.table;
    for (let i = leaving.start[source]; i < leaving.start[source + 1]; i++) {
      this.tryTwo(source, adjacencySegment(leaving.links[i]), graph.to[leaving.links[i]], destination);
    }
    for (let j = entering.start[destination]; j < entering.start[destination + 1]; j++) {
      const last = adjacencySegment(entering.links[j]);
      const via = graph.from[entering.links[j]];
      this.tryTwo(source, via, via, last);
      for (let i = leaving.start[source]; i < leaving.start[source + 1]; i++) {
        if (graph.to[leaving.links[i]] === via) this.tryTwo(source, adjacencySegment(leaving.links[i]), via, last);
      }
    }
  }

  private tryOne(source: number, segment: number): void {
    const price = this.prices.ofSegment(source, segment);
    if (!(price < this.least) || !this.fits(source, segment)) return;
    if ((this.instance.delays?.ofSegment(source, segment) ?? 0) > this.maxDelayUs) return;
    this.least = price;
    this.last = segment;
    this.length = 1;
  }

  private tryTwo(source: number, first: number, via: number, last: number): void {
    const { delays } = this.instance;
    const price = this.prices.ofSegment(source, first) + this.prices.ofSegment(via, last);
    if (!(price < this.least)) return;
    if (delays && delays.ofSegment(source, first) + delays.ofSegment(via, last) > this.maxDelayUs) return;
    if (!this.fits(source, first) || !this.fits(via, last)) return;
    // Of lists that differ by rounding alone, the first is the plainest.
    const wins = price * (1 + 1e-6) < this.least;
    this.least = price;
    if (!wins) return;
    this.first = first;
    this.last = last;
    this.length = 2;
  }

  private fits(from: number, segment: number): boolean {
    return this.strain.isWithin(from, segment, this.maxStrain);
  }
}
