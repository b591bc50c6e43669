import { adjacencySegment, type Segment } from "#network";
import { AreaSegments } from "./areas/area-segments.js";
import { type MetricArray, ROW_ABSENT, ROW_CLAIMED, type SrGraphData, type TreeArray } from "./layout.js";
import { SegmentTree } from "./segment-tree.js";

export interface SrEdge {
  readonly segment: Segment;
  readonly to: number;
  readonly cost: number;
  readonly delayUs: number;
}

/**
 * One thread's view of an SR graph, in which every segment is an edge (BEST2COP, section 3.2.1). The paper builds the
 * whole graph in advance; here a row, the node segments from one router, is built on first use.
 *
 * After `open(row)`, the row is a shortest-path tree in breadth-first order, so each segment has a branch through its
 * parent's end. Entry i takes two cells from `begin + 2i` on: in `metrics` its cost and delay, in `trees` its end and
 * the entry at which its children stop. They start where those of entry i − 1 stop. Entry 0 is the root, with children
 * from 1.
 *
 * In a network with areas, the segments that end inside other areas are in no row; `areaSegments` has them.
 */
export class SrGraph {
  readonly data: SrGraphData;
  trees: TreeArray;
  metrics: MetricArray;
  begin = 0;
  /** The time that this thread has spent on building rows. */
  buildMs = 0;
  /**
   * By row: its slot plus one, once this thread has seen it filled. An atomic read takes longer than a row's usual
   * scan.
   */
  private readonly seenSlot: Int32Array;
  private readonly now: () => number;
  private readonly tree: SegmentTree;
  private readonly areaSegmentsByKind: (AreaSegments | undefined)[] = [];
  private readonly spareTrees: TreeArray;
  private readonly spareMetrics: MetricArray;

  constructor(data: SrGraphData, now: () => number = () => 0) {
    const cells = 2 * data.rowSize;
    this.data = data;
    this.now = now;
    this.seenSlot = new Int32Array(data.rowSlot.length);
    this.tree = new SegmentTree(data);
    this.spareTrees = data.trees instanceof Uint16Array ? new Uint16Array(cells) : new Int32Array(cells);
    this.spareMetrics = data.metrics instanceof Uint32Array ? new Uint32Array(cells) : new Float64Array(cells);
    this.trees = this.spareTrees;
    this.metrics = this.spareMetrics;
  }

  /** Whether some thread has built and stored the row. */
  has(row: number): boolean {
    if (this.seenSlot[row] <= 0) this.seenSlot[row] = Atomics.load(this.data.rowSlot, row) + 1;
    return this.seenSlot[row] > 0;
  }

  /** OSPF's routing for this row's kind of segment, which each thread works out once. Undefined in a flat network. */
  areaSegments(row: number): AreaSegments | undefined {
    const { areas, nodeCount, arcCost, arcDelayMetric } = this.data;
    if (!areas) return undefined;
    const isByDelay = arcDelayMetric !== undefined && row >= nodeCount;
    this.areaSegmentsByKind[+isByDelay] ??= new AreaSegments(this.data, areas, isByDelay ? arcDelayMetric : arcCost);
    return this.areaSegmentsByKind[+isByDelay];
  }

  /** Builds and keeps the row, unless some thread has started on it or there is no room. */
  prepare(row: number): void {
    const { rowSlot, slotsTaken, slotCount, rowSize, trees, metrics } = this.data;
    if (Atomics.load(slotsTaken, 0) >= slotCount) return;
    const isClaimed = Atomics.compareExchange(rowSlot, row, ROW_ABSENT, ROW_CLAIMED) === ROW_ABSENT;
    if (!isClaimed) return;
    const slot = Atomics.add(slotsTaken, 0, 1);
    if (slot >= slotCount) return;
    this.build(row, trees, metrics, 2 * rowSize * slot);
    Atomics.store(rowSlot, row, slot);
  }

  /**
   * Points `trees`, `metrics` and `begin` at the row, until the next call. If another thread is still building the row,
   * this one builds a private copy: the other may have been stopped.
   */
  open(row: number): void {
    const { data } = this;
    if (!this.has(row)) this.prepare(row);
    const slot = this.has(row) ? this.seenSlot[row] - 1 : -1;
    this.trees = slot < 0 ? this.spareTrees : data.trees;
    this.metrics = slot < 0 ? this.spareMetrics : data.metrics;
    this.begin = slot < 0 ? 0 : 2 * data.rowSize * slot;
    if (slot < 0) this.build(row, this.trees, this.metrics, 0);
  }

  /** The node's edges by far end: every node segment, and the other segments that none before them dominates. */
  edgesFrom(source: number): SrEdge[] {
    const { nodeCount, arcStart, arcEnd, arcLink, arcCost, arcDelayUs, arcIsSegment, arcDelayMetric } = this.data;
    const edges: SrEdge[] = [];
    for (const offset of arcDelayMetric ? [0, nodeCount] : [0]) {
      this.open(offset + source);
      for (let at = this.begin + 2; at < this.begin + 2 * this.trees[at - 1]; at += 2) {
        const to = this.trees[at];
        edges.push({ segment: offset + to, to, cost: this.metrics[at], delayUs: this.metrics[at + 1] });
      }
      const areaSegments = this.areaSegments(offset);
      for (const group of areaSegments?.groups ?? []) {
        const ingresses = areaSegments?.ingresses(source, group) ?? [];
        for (const member of ingresses.length > 0 ? group.members : []) {
          const to = group.area.links.nodes[member];
          const delayUs = group.delayUsTo(member, ingresses);
          if (delayUs < Infinity)
            edges.push({ segment: offset + to, to, cost: group.costTo(member, ingresses), delayUs });
        }
      }
    }
    for (let arc = arcStart[source]; arc < arcStart[source + 1]; arc++) {
      const segment = adjacencySegment(arcLink[arc]);
      if (arcIsSegment[arc]) edges.push({ segment, to: arcEnd[arc], cost: arcCost[arc], delayUs: arcDelayUs[arc] });
    }
    edges.sort((a, b) => a.to - b.to || a.cost - b.cost || a.delayUs - b.delayUs);
    let fastest: SrEdge | undefined;
    return edges.filter((edge) => {
      if (edge.to !== fastest?.to || edge.delayUs < fastest.delayUs) fastest = edge;
      return edge === fastest || edge.segment === edge.to;
    });
  }

  private build(row: number, trees: TreeArray, metrics: MetricArray, at: number): void {
    const { nodeCount, arcStart, arcEnd, arcCost, arcDelayUs, arcDelayMetric, arcIsSegment } = this.data;
    const startedAt = this.now();
    const areaSegments = this.areaSegments(row);
    if (areaSegments) areaSegments.growRow(row % nodeCount, this.tree);
    else if (arcDelayMetric && row >= nodeCount) this.tree.runDijkstra(row - nodeCount, arcDelayMetric);
    else {
      this.tree.runDijkstra(row, arcCost);
      // An adjacency segment is an edge only if the node segment to the same router does not dominate it.
      for (let arc = arcStart[row]; arc < arcStart[row + 1]; arc++) {
        if (arcDelayUs[arc] >= this.tree.delayUs[arcEnd[arc]]) arcIsSegment[arc] = 0;
      }
    }
    this.tree.write(trees, metrics, at);
    this.buildMs += this.now() - startedAt;
  }
}
