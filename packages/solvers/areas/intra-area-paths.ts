import { type AbrEntry, type AreaInventory, type AreaSegment, OUTSIDE, type Summary } from "./summary.js";

/** The intra-area paths of one ABR entry, indexed for joining with upstream paths. */
export class IntraAreaPaths {
  readonly entry: AbrEntry;
  readonly inventory: AreaInventory;
  /**
   * For an entry from `OUTSIDE`: the ABRs through which traffic can enter, as positions in `Summary.borders`. Otherwise
   * empty.
   */
  readonly ingressAbrs: readonly number[];
  /** By ingress ABR: its cost to the first segment's end, less that of the nearest ingress ABR. */
  readonly offsets: readonly number[];
  /** The number of delays per path: one for each ingress ABR, and at least one. */
  readonly width: number;
  readonly depth: Uint8Array;
  /** By path. For an entry from `OUTSIDE`, it counts from the nearest ingress ABR. */
  readonly cost: Float64Array;
  /** The delay of path p from ingress ABR i is at `p * width + i`. */
  readonly delayUs: Float64Array;
  /** The paths that end at node v are `byNode[first[v]]` up to `byNode[first[v + 1]]`. */
  readonly first: Int32Array;
  readonly byNode: Int32Array;

  constructor(entry: AbrEntry, inventory: AreaInventory, { inward, component }: Summary) {
    const { node, parent, start } = entry;
    const count = node.length;
    this.entry = entry;
    this.inventory = inventory;
    this.ingressAbrs =
      start === OUTSIDE && count > 0 ? [...inward.keys()].filter((at) => inward[at].cost[node[0]] < Infinity) : [];
    const fromAbrs = this.ingressAbrs.map((at) => inward[at]);
    const costs = fromAbrs.map(({ cost }) => cost[node[0]]);
    this.offsets = costs.map((cost) => cost - Math.min(...costs));
    const nearest = fromAbrs[this.offsets.indexOf(0)];
    const width = Math.max(1, fromAbrs.length);
    this.width = width;
    this.depth = new Uint8Array(count);
    this.cost = new Float64Array(count);
    this.delayUs = new Float64Array(count * width);
    this.first = new Int32Array(component.length + 1);
    const firstEnd = new Int32Array(count);
    for (let path = 0; path < count; path++) {
      const isFirst = parent[path] < 0;
      firstEnd[path] = isFirst ? node[path] : firstEnd[parent[path]];
      this.depth[path] = isFirst ? +(start === OUTSIDE) : this.depth[parent[path]] + 1;
      this.cost[path] = entry.cost[path] + (nearest ? nearest.cost[firstEnd[path]] : 0);
      for (let at = 0; at < width; at++) {
        this.delayUs[path * width + at] = entry.delayUs[path] + (nearest ? fromAbrs[at].delayUs[firstEnd[path]] : 0);
      }
      this.first[node[path] + 1]++;
    }
    for (let at = 0; at < component.length; at++) this.first[at + 1] += this.first[at];
    const next = this.first.slice();
    this.byNode = new Int32Array(count);
    for (let path = 0; path < count; path++) this.byNode[next[node[path]]++] = path;
  }

  /**
   * The worst delay at the end of a path. `before` has the delay up to each ingress ABR, or −Infinity if no branch uses
   * it.
   */
  delayAfter(before: readonly number[], path: number): number {
    const { delayUs, width } = this;
    let slowest = before[0] + delayUs[path * width];
    for (let at = 1; at < width; at++) slowest = Math.max(slowest, before[at] + delayUs[path * width + at]);
    return slowest;
  }

  segmentsOf(last: number): AreaSegment[] {
    const { entry, inventory, depth } = this;
    const segments: AreaSegment[] = [];
    for (let path = last; path >= 0 && depth[path] > 0; path = entry.parent[path]) {
      segments.unshift({ inventory, node: entry.node[path], link: entry.link[path] });
    }
    return segments;
  }
}

const indexedBySummary = new WeakMap<Summary, IntraAreaPaths[]>();

export function intraAreaPathsOf(summary: Summary): IntraAreaPaths[] {
  const paths =
    indexedBySummary.get(summary) ??
    summary.entries.map((entry) => new IntraAreaPaths(entry, summary.inventory, summary));
  indexedBySummary.set(summary, paths);
  return paths;
}
