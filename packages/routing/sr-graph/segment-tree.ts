import type { MetricArray, SrGraphData, TreeArray } from "./layout.js";

/** Works out the node or delay segments from one source: Dijkstra's algorithm, which also tracks the worst branch. */
export class SegmentTree {
  /** By node, after `grow`, and only where it reached: the delay of the slowest branch. */
  readonly delayUs: Float64Array;
  private readonly data: SrGraphData;
  private readonly cost: Float64Array;
  private readonly distance: Float64Array;
  private readonly parent: Int32Array;
  /** The nodes that an allowed segment reaches, the source first. */
  private readonly nearestFirst: Int32Array;
  private reached = 0;
  private readonly subtreeSize: Int32Array;
  private readonly nextPlace: Int32Array;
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
    this.subtreeSize = new Int32Array(nodeCount);
    this.nextPlace = new Int32Array(nodeCount);
    this.heapNode = new Int32Array(data.arcEnd.length + 2);
    this.heapDistance = new Float64Array(data.arcEnd.length + 2);
  }

  /** O(m log m). */
  grow(source: number, arcMetric: Float64Array): void {
    const { distance, cost, delayUs, parent, nearestFirst, heapNode, heapDistance } = this;
    const { arcStart, arcEnd, arcCost, arcDelayUs } = this.data;
    distance.fill(Infinity);
    distance[source] = cost[source] = delayUs[source] = heapDistance[0] = 0;
    heapNode[0] = source;
    let reached = 0;
    for (let size = 1; size > 0; ) {
      const node = heapNode[0];
      const nodeDistance = heapDistance[0];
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

  /** Writes the tree in preorder, without its root, from cell `at` on. Returns how many entries that took. */
  write(trees: TreeArray, metrics: MetricArray, at: number): number {
    const { nearestFirst, reached, parent, subtreeSize, nextPlace, cost, delayUs } = this;
    subtreeSize.fill(1);
    for (let rank = reached - 1; rank > 0; rank--) {
      subtreeSize[parent[nearestFirst[rank]]] += subtreeSize[nearestFirst[rank]];
    }
    nextPlace[nearestFirst[0]] = at;
    for (let rank = 1; rank < reached; rank++) {
      const node = nearestFirst[rank];
      const place = nextPlace[parent[node]];
      nextPlace[parent[node]] += 2 * subtreeSize[node];
      nextPlace[node] = place + 2;
      trees[place] = node;
      trees[place + 1] = subtreeSize[node];
      metrics[place] = cost[node];
      metrics[place + 1] = delayUs[node];
    }
    return reached - 1;
  }
}
