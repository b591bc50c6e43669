import type { MetricArray, SrGraphData, TreeArray } from "./layout.js";

/**
 * Computes the node segments, or the delay segments, from one source. It is Dijkstra's algorithm, extended to track the
 * worst ECMP branch, because that is the delay which a node segment guarantees (BEST2COP, section 3.2.1).
 */
export class SegmentTree {
  /** By node, after `runDijkstra`, and only where it reached: the delay of the slowest branch. */
  readonly delayUs: Float64Array;
  private readonly data: SrGraphData;
  private readonly cost: Float64Array;
  private readonly distance: Float64Array;
  private readonly parent: Int32Array;
  /** The nodes that an allowed segment reaches, the source first. */
  private readonly nearestFirst: Int32Array;
  private reached = 0;
  private readonly firstChild: Int32Array;
  private readonly nextSibling: Int32Array;
  private readonly queue: Int32Array;
  // A binary heap that keeps outdated entries, so it holds at most one per arc, and the root.
  private readonly heapNode: Int32Array;
  private readonly heapDistance: Float64Array;

  constructor(data: SrGraphData) {
    const { nodeCount } = data;
    this.data = data;
    this.delayUs = new Float64Array(nodeCount);
    this.cost = new Float64Array(nodeCount);
    this.distance = new Float64Array(nodeCount);
    this.parent = new Int32Array(nodeCount);
    this.nearestFirst = new Int32Array(nodeCount);
    this.firstChild = new Int32Array(nodeCount);
    this.nextSibling = new Int32Array(nodeCount);
    this.queue = new Int32Array(nodeCount);
    this.heapNode = new Int32Array(data.arcEnd.length + 2);
    this.heapDistance = new Float64Array(data.arcEnd.length + 2);
  }

  /** Finds the shortest paths from `source` by `arcMetric`, in O(m log m). The heap is inlined for speed. */
  runDijkstra(source: number, arcMetric: Float64Array): void {
    const { distance, cost, delayUs, parent, nearestFirst, heapNode, heapDistance } = this;
    const { arcStart, arcEnd, arcCost, arcDelayUs } = this.data;
    distance.fill(Infinity);
    distance[source] = cost[source] = delayUs[source] = heapDistance[0] = 0;
    heapNode[0] = source;
    let reached = 0;
    for (let size = 1; size > 0; ) {
      const node = heapNode[0];
      const nodeDistance = heapDistance[0];
      // Pop the nearest node: sift the heap's last entry down from the root.
      const last = heapDistance[--size];
      let hole = 0;
      for (let child = 1; child < size; child = 2 * hole + 1) {
        child += +(heapDistance[child + 1] < heapDistance[child]);
        if (heapDistance[child] >= last) break;
        heapNode[hole] = heapNode[child];
        heapDistance[hole] = heapDistance[child];
        hole = child;
      }
      heapNode[hole] = heapNode[size];
      heapDistance[hole] = last;
      if (nodeDistance > distance[node]) continue;

      if (delayUs[node] < Infinity) nearestFirst[reached++] = node;
      for (let arc = arcStart[node], end = arcStart[node + 1]; arc < end; arc++) {
        const next = arcEnd[arc];
        const candidate = nodeDistance + arcMetric[arc];
        if (candidate > distance[next]) continue;
        const branchCost = cost[node] + arcCost[arc];
        const branchDelayUs = delayUs[node] + arcDelayUs[arc];
        if (candidate === distance[next]) {
          if (branchCost > cost[next]) cost[next] = branchCost;
          if (branchDelayUs > delayUs[next]) delayUs[next] = branchDelayUs;
          continue;
        }
        distance[next] = candidate;
        cost[next] = branchCost;
        delayUs[next] = branchDelayUs;
        parent[next] = node;
        // Push `next`: sift it up from the end of the heap.
        for (hole = size++; hole > 0 && heapDistance[(hole - 1) >> 1] > candidate; hole = (hole - 1) >> 1) {
          heapNode[hole] = heapNode[(hole - 1) >> 1];
          heapDistance[hole] = heapDistance[(hole - 1) >> 1];
        }
        heapNode[hole] = next;
        heapDistance[hole] = candidate;
      }
    }
    this.reached = reached;
  }

  /** Starts a tree whose segments are given by `add`, instead of found by `runDijkstra`. */
  plant(source: number): void {
    this.reached = 0;
    this.add(source, source, 0, 0);
  }

  /** Adds the segment to a node, after that to its parent. One of infinite delay is not allowed, and is left out. */
  add(node: number, parent: number, cost: number, delayUs: number): void {
    if (delayUs === Infinity) return;
    this.nearestFirst[this.reached++] = node;
    this.parent[node] = parent;
    this.cost[node] = cost;
    this.delayUs[node] = delayUs;
  }

  /** Writes the last run's tree as a row, from cell `first` on, in the layout that `SrGraph` describes. */
  write(trees: TreeArray, metrics: MetricArray, first: number): void {
    const { nearestFirst, reached, parent, firstChild, nextSibling, queue, cost, delayUs } = this;
    for (let rank = 0; rank < reached; rank++) firstChild[nearestFirst[rank]] = -1;
    for (let rank = reached - 1; rank > 0; rank--) {
      const node = nearestFirst[rank];
      nextSibling[node] = firstChild[parent[node]];
      firstChild[parent[node]] = node;
    }
    queue[0] = nearestFirst[0];
    for (let place = 0, size = 1; place < reached; place++) {
      const node = queue[place];
      for (let child = firstChild[node]; child >= 0; child = nextSibling[child]) queue[size++] = child;
      const at = first + 2 * place;
      trees[at] = node;
      trees[at + 1] = size;
      metrics[at] = cost[node];
      metrics[at + 1] = delayUs[node];
    }
  }
}
