import type { SegmentList } from "#network";
import type { SegmentShares } from "./segment-shares.js";

/** A sparse sum of traffic per link: `amount[links[i]]` for i below `size`, and zero elsewhere. */
export class LinkFlow {
  readonly amount: Float64Array;
  readonly links: Int32Array;
  size = 0;
  /** By link: 1 if it is in `links`. */
  private readonly listed: Uint8Array;
  private readonly segmentShares: SegmentShares;
  private readonly linkEnd: Int32Array;

  constructor(segmentShares: SegmentShares) {
    const { linkCount, to } = segmentShares.table.graph;
    this.segmentShares = segmentShares;
    this.linkEnd = to;
    this.amount = new Float64Array(linkCount);
    this.links = new Int32Array(linkCount);
    this.listed = new Uint8Array(linkCount);
  }

  clear(): void {
    const { amount, links, listed } = this;
    for (let i = 0; i < this.size; i++) {
      amount[links[i]] = 0;
      listed[links[i]] = 0;
    }
    this.size = 0;
  }

  /** Sets this flow to the change in load when `rate` moves from the list `before` to the list `after`. */
  setShift(source: number, before: SegmentList, after: SegmentList, rate: number): void {
    this.clear();
    this.addList(source, before, -rate);
    this.addList(source, after, rate);
  }

  addList(source: number, list: SegmentList, rate: number): void {
    let at = source;
    for (let i = 0; i < list.length; i++) at = this.addSegment(at, list[i], rate);
  }

  /** Returns the node where the segment ends. */
  addSegment(from: number, segment: number, rate: number): number {
    const { amount, links, listed } = this;
    if (segment < 0) {
      if (listed[~segment] === 0) links[this.size++] = ~segment;
      listed[~segment] = 1;
      amount[~segment] += rate;
      return this.linkEnd[~segment];
    }
    const at = this.segmentShares.locate(from, segment);
    const { links: crossed, shares } = this.segmentShares;
    let size = this.size;
    for (let i = at + 1, end = crossed[at]; i < end; i++) {
      const link = crossed[i];
      if (listed[link] === 0) {
        listed[link] = 1;
        links[size++] = link;
      }
      amount[link] += rate * shares[i];
    }
    this.size = size;
    return segment;
  }
}
