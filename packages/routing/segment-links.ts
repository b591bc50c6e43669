import type { Graph } from "#network";
import { DestinationTree } from "./destination-tree.js";
import { type LinkLists, linksLeaving } from "./link-lists.js";

/** The cache is emptied rather than grown beyond this many hops of 4 bytes. */
const MAX_CACHED_HOPS = 8_000_000;

/**
 * The links of single node segments, in a network that may be too large for a `ForwardingTable`. It routes only the
 * backbone and the areas of a segment's two ends, so every router that is in several areas must be in the backbone.
 */
export class SegmentLinks {
  private readonly graph: Graph;
  private readonly leaving: LinkLists;
  private readonly tree: DestinationTree;
  /** By destination and the area of the start: the hops, in the order of `DestinationTree`. */
  private readonly cache = new Map<string, Int32Array>();
  private cachedHops = 0;
  /** By node, during `of`: 1 if the traffic comes there. */
  private readonly isPassed: Uint8Array;

  constructor(graph: Graph) {
    this.graph = graph;
    this.leaving = linksLeaving(graph);
    this.tree = new DestinationTree(graph);
    this.isPassed = new Uint8Array(graph.nodeCount);
  }

  /** The links on all branches from `start` to `end`. None if the traffic does not arrive. */
  of(start: number, end: number): number[] {
    const { leaving, isPassed } = this;
    const { from, to, area } = this.graph;
    if (leaving.start[start] === leaving.start[start + 1]) return [];
    const hops = this.hopsTowards(end, area?.[leaving.links[leaving.start[start]]]);
    const links: number[] = [];
    isPassed[start] = 1;
    for (let hop = hops.length - 1; hop >= 0; hop--) {
      if (!isPassed[from[hops[hop]]]) continue;
      links.push(hops[hop]);
      isPassed[to[hops[hop]]] = 1;
    }
    isPassed[start] = 0;
    for (const link of links) isPassed[to[link]] = 0;
    return links;
  }

  private hopsTowards(destination: number, sourceArea: number | undefined): Int32Array {
    const { tree, cache } = this;
    const key = `${destination} ${sourceArea}`;
    const cached = cache.get(key);
    if (cached) return cached;
    if (this.cachedHops > MAX_CACHED_HOPS) {
      cache.clear();
      this.cachedHops = 0;
    }
    tree.grow(destination, sourceArea);
    const hops = tree.hopLink.slice(0, tree.hopCount);
    cache.set(key, hops);
    this.cachedHops += hops.length;
    return hops;
  }
}
