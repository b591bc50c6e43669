import { type SegmentList, segmentEnd } from "#network";
import type { ForwardingTable } from "./forwarding-table.js";

/** The delay of every node segment: that of its slowest equal-cost branch. */
export class SegmentDelays {
  /** At `to * nodeCount + from`; Infinity where there is no path, NaN where any branch's delay is unknown. */
  readonly delayUs: Float64Array;
  readonly table: ForwardingTable;

  /** O(hops). */
  constructor(table: ForwardingTable) {
    const { nodeCount } = table.graph;
    this.table = table;
    this.delayUs = new Float64Array(nodeCount * nodeCount).fill(Infinity);
    for (let destination = 0; destination < nodeCount; destination++) this.fillRow(destination);
  }

  ofSegment(from: number, segment: number): number {
    const { graph } = this.table;
    return segment < 0 ? graph.delayUs[~segment] : this.delayUs[segment * graph.nodeCount + from];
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
      const branch = graph.delayUs[link] + delayUs[row + graph.to[link]];
      delayUs[cell] = hop === firstHop[cell] ? branch : Math.max(delayUs[cell], branch);
    }
  }
}
