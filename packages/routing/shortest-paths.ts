import type { LinkLists } from "./link-lists.js";

/** In `onlyLink`: several shortest paths end on different links. All its bits are set, which `settle` relies on. */
export const TIED = -1;

/** Dijkstra's algorithm, in either direction. Each run overwrites the public arrays. */
export class ShortestPaths {
  /** Infinity where there is no path. */
  readonly distance: Float64Array;
  readonly nearestFirst: Int32Array;
  /** For each node that was reached, other than a root: the link that it was reached by, or `TIED` for several. */
  readonly onlyLink: Int32Array;
  private readonly start: Int32Array;
  private readonly links: Int32Array;
  private readonly neighbour: Int32Array;
  private readonly length: Float64Array;
  // A binary heap that keeps outdated entries, so it holds at most one per link, and the roots.
  private readonly heapNode: Int32Array;
  private readonly heapDistance: Float64Array;
  private rootCount = 0;

  /** `farEnd` and `length` are indexed by link. Lengths are zero or more. */
  constructor(lists: LinkLists, farEnd: Int32Array, length: ArrayLike<number>) {
    const linkCount = lists.links.length;
    this.start = lists.start;
    this.links = lists.links;
    this.neighbour = lists.links.map((link) => farEnd[link]);
    this.length = new Float64Array(linkCount);
    this.setLengths(length);
    this.distance = new Float64Array(lists.start.length - 1);
    this.nearestFirst = new Int32Array(lists.start.length - 1);
    this.onlyLink = new Int32Array(lists.start.length - 1);
    this.heapNode = new Int32Array(linkCount + lists.start.length);
    this.heapDistance = new Float64Array(linkCount + lists.start.length);
  }

  setLengths(length: ArrayLike<number>): void {
    for (let i = 0; i < this.links.length; i++) this.length[i] = length[this.links[i]];
  }

  /** Returns how many nodes it reached, the roots included. O(m log m). */
  run(...roots: number[]): number {
    this.clear();
    for (let i = 0; i < roots.length; i++) this.addRoot(roots[i], 0);
    return this.settle();
  }

  /** Begins a run whose roots need not be at distance zero: add each of them once, and then call `settle`. */
  clear(): void {
    this.distance.fill(Infinity);
    this.rootCount = 0;
  }

  addRoot(root: number, distance: number): void {
    const { heapNode, heapDistance } = this;
    let hole = this.rootCount++;
    for (; hole > 0 && heapDistance[(hole - 1) >> 1] > distance; hole = (hole - 1) >> 1) {
      heapNode[hole] = heapNode[(hole - 1) >> 1];
      heapDistance[hole] = heapDistance[(hole - 1) >> 1];
    }
    heapNode[hole] = root;
    heapDistance[hole] = distance;
    this.distance[root] = distance;
  }

  /** Ends the run, and returns what `run` does. */
  settle(): number {
    const { distance, nearestFirst, onlyLink, start, links, neighbour, length, heapNode, heapDistance } = this;
    let size = this.rootCount;
    let reached = 0;
    while (size > 0) {
      const node = heapNode[0];
      const nodeDistance = heapDistance[0];
      const last = heapDistance[--size];
      let hole = 0;
      for (let child = 1; child < size; child = 2 * hole + 1) {
        if (heapDistance[child + 1] < heapDistance[child]) child++;
        if (heapDistance[child] >= last) break;
        heapNode[hole] = heapNode[child];
        heapDistance[hole] = heapDistance[child];
        hole = child;
      }
      heapNode[hole] = heapNode[size];
      heapDistance[hole] = last;
      if (nodeDistance > distance[node]) continue;

      nearestFirst[reached++] = node;
      for (let i = start[node], end = start[node + 1]; i < end; i++) {
        const candidate = nodeDistance + length[i];
        const next = neighbour[i];
        const known = distance[next];
        if (candidate >= known) {
          // Sets `TIED` on a tie, without a branch.
          onlyLink[next] |= -Number(candidate === known);
          continue;
        }
        onlyLink[next] = links[i];
        distance[next] = candidate;
        for (hole = size++; hole > 0 && heapDistance[(hole - 1) >> 1] > candidate; hole = (hole - 1) >> 1) {
          heapNode[hole] = heapNode[(hole - 1) >> 1];
          heapDistance[hole] = heapDistance[(hole - 1) >> 1];
        }
        heapNode[hole] = next;
        heapDistance[hole] = candidate;
      }
    }
    return reached;
  }
}
