import { type SegmentList, segmentEnd } from "#network";
import type { ForwardingTable } from "./forwarding-table.js";

/** The delay of every node segment: that of its slowest equal-cost branch. */
export class SegmentDelays {
  /** At `to * nodeCount + from`; Infinity where there is no path, NaN where any branch's delay is unknown. */
  readonly delayUs: Float64Array;
  readonly table: ForwardingTable;
  private readonly linkDelayUs: Float64Array;

  /** O(hops). Another measure of a link's length may stand in for its delay. */
  constructor(table: ForwardingTable, linkDelayUs: Float64Array = table.graph.delayUs) {
    this.linkDelayUs = linkDelayUs;
    const { nodeCount } = table.graph;
    this.table = table;
    this.delayUs = new Float64Array(nodeCount * nodeCount).fill(Infinity);
    for (let destination = 0; destination < nodeCount; destination++) this.fillRow(destination);
  }

  ofSegment(from: number, segment: number): number {
    const { graph } = this.table;
    return segment < 0 ? this.linkDelayUs[~segment] : this.delayUs[segment * graph.nodeCount + from];
  }

  ofList(source: number, list: SegmentList): number {
    let total = 0;
    let at = source;
    for (const segment of list) {
      total += this.ofSegment(at, segment);
      at = segmentEnd(this.table.graph, segment);
    }
    return total;
  }

  private fillRow(destination: number): void {
    const { graph, hopStart, hopLink, firstHop } = this.table;
    const { delayUs } = this;
    const row = destination * graph.nodeCount;
    delayUs[row + destination] = 0;
    for (let hop = hopStart[destination]; hop < hopStart[destination + 1]; hop++) {
      const link = hopLink[hop];
      const cell = row + graph.from[link];
      const branch = this.linkDelayUs[link] + delayUs[row + graph.to[link]];
      delayUs[cell] = hop === firstHop[cell] ? branch : Math.max(delayUs[cell], branch);
    }
  }
}
