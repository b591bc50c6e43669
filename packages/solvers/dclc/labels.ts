import type { Segment } from "#network";

/**
 * A growing table of path labels. As in any multi-criteria shortest-path algorithm, a label stands for one path from
 * the source, with its end, delay and cost; it is not an MPLS label. Each label is its parent plus one segment.
 */
export class Labels {
  count = 0;
  node: Int32Array = new Int32Array(1024);
  delayUs: Float64Array = new Float64Array(1024);
  cost: Float64Array = new Float64Array(1024);
  parent: Int32Array = new Int32Array(1024);
  segment: Int32Array = new Int32Array(1024);

  /** Returns the new label's index. Adding may replace the arrays, so do not hold them across a call. */
  add(node: number, delayUs: number, cost: number, parent: number, segment: Segment): number {
    if (this.count === this.node.length) this.grow();
    const label = this.count++;
    this.node[label] = node;
    this.delayUs[label] = delayUs;
    this.cost[label] = cost;
    this.parent[label] = parent;
    this.segment[label] = segment;
    return label;
  }

  private grow(): void {
    const capacity = 4 * this.count;
    const filled = <Column extends Int32Array | Float64Array>(column: Column, old: Column): Column => {
      column.set(old);
      return column;
    };
    this.node = filled<Int32Array>(new Int32Array(capacity), this.node);
    this.delayUs = filled<Float64Array>(new Float64Array(capacity), this.delayUs);
    this.cost = filled<Float64Array>(new Float64Array(capacity), this.cost);
    this.parent = filled<Int32Array>(new Int32Array(capacity), this.parent);
    this.segment = filled<Int32Array>(new Int32Array(capacity), this.segment);
  }
}
