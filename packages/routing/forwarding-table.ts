import { type Graph, SrteError } from "#network";
import { DestinationTree } from "./destination-tree.js";
import { type LinkLists, linksEntering, linksLeaving } from "./link-lists.js";
import { ShortestPaths } from "./shortest-paths.js";
import { ECMP, type Splitting } from "./splitting.js";

/** Each next hop takes 24 bytes here and in the price kernel. Real networks have 1 to 2 per pair of nodes. */
const MAX_HOPS = 80_000_000;

/**
 * Every router's ECMP next hops towards every destination, which are what a node segment follows.
 *
 * The hops towards t are `hopStart[t]` up to `hopStart[t + 1]`. A router's hops lie together, and after those of every
 * router that they lead to. So one forward pass sums along paths, and one backward pass spreads traffic.
 *
 * In a graph with areas the hops are OSPF's, which need not be shortest paths. A list with waypoints may then cost less
 * than the node segment to its end, or arrive where that segment does not.
 */
export class ForwardingTable {
  readonly graph: Graph;
  readonly leaving: LinkLists;
  readonly entering: LinkLists;
  readonly hopStart: Int32Array;
  hopLink: Int32Array;
  /** How many equal-cost hops the hop's router has. */
  hopFanout: Int32Array;
  /** Each hop's share of its router's traffic. Undefined if routers split evenly. */
  readonly hopShare: Float64Array | undefined;
  /** At `destination * nodeCount + node`: the node's first hop, or −1 if it has none. */
  readonly firstHop: Int32Array;
  /** How many nodes reach each destination, itself included. */
  readonly reachedBy: Int32Array;

  /** O(n·m log m). `checkpoint` runs between destinations, and may throw to give up. */
  constructor(graph: Graph, checkpoint?: () => void, splitting: Splitting = ECMP) {
    const { nodeCount } = graph;
    this.graph = graph;
    this.leaving = linksLeaving(graph);
    this.entering = linksEntering(graph);
    this.hopStart = new Int32Array(nodeCount + 1);
    this.hopLink = new Int32Array(Math.ceil(1.5 * nodeCount * nodeCount) + graph.linkCount);
    this.hopFanout = new Int32Array(this.hopLink.length);
    this.firstHop = new Int32Array(nodeCount * nodeCount).fill(-1);
    this.reachedBy = new Int32Array(nodeCount);
    const paths = new ShortestPaths(this.entering, graph.from, graph.cost);
    const tree = splitting.kind === "ecmp" && !graph.area ? undefined : new DestinationTree(graph, splitting);
    const shares: number[] | undefined = splitting.kind === "deft" ? [] : undefined;
    for (let destination = 0; destination < nodeCount; destination++) {
      checkpoint?.();
      this.reserve(this.hopStart[destination] + graph.linkCount);
      if (tree) {
        this.reachedBy[destination] = tree.grow(destination);
        this.copyHops(destination, tree, shares);
      } else {
        this.reachedBy[destination] = paths.run(destination);
        this.addHops(destination, paths);
      }
    }
    this.hopShare = shares && Float64Array.from(shares);
  }

  reaches(from: number, to: number): boolean {
    return from === to || this.firstHop[to * this.graph.nodeCount + from] >= 0;
  }

  private addHops(destination: number, { distance, nearestFirst }: ShortestPaths): void {
    const { hopLink, hopFanout, firstHop } = this;
    const { start, links } = this.leaving;
    const { to, cost, nodeCount } = this.graph;
    let hop = this.hopStart[destination];
    for (let rank = 1; rank < this.reachedBy[destination]; rank++) {
      const node = nearestFirst[rank];
      const first = hop;
      for (let i = start[node], end = start[node + 1]; i < end; i++) {
        const link = links[i];
        if (distance[to[link]] + cost[link] === distance[node]) hopLink[hop++] = link;
      }
      for (let i = first; i < hop; i++) hopFanout[i] = hop - first;
      firstHop[destination * nodeCount + node] = first;
    }
    this.hopStart[destination + 1] = hop;
  }

  private copyHops(destination: number, { hopLink, hopShare, hopCount }: DestinationTree, shares?: number[]): void {
    const { from, nodeCount } = this.graph;
    const offset = this.hopStart[destination];
    this.hopLink.set(hopLink.subarray(0, hopCount), offset);
    for (let hop = 0; shares && hop < hopCount; hop++) shares.push(hopShare[hop]);
    for (let first = 0, end = 0; first < hopCount; first = end) {
      while (end < hopCount && from[hopLink[end]] === from[hopLink[first]]) end++;
      for (let hop = first; hop < end; hop++) this.hopFanout[offset + hop] = end - first;
      this.firstHop[destination * nodeCount + from[hopLink[first]]] = offset + first;
    }
    this.hopStart[destination + 1] = offset + hopCount;
  }

  private reserve(hops: number): void {
    if (hops <= this.hopLink.length) return;
    if (hops > MAX_HOPS) {
      const limit = MAX_HOPS.toLocaleString("en-US");
      throw new SrteError("RESOURCE_EXHAUSTED", `the routers have more than ${limit} equal-cost next hops in all`);
    }
    const { hopLink, hopFanout } = this;
    this.hopLink = new Int32Array(Math.min(MAX_HOPS, 2 * hops));
    this.hopLink.set(hopLink);
    this.hopFanout = new Int32Array(this.hopLink.length);
    this.hopFanout.set(hopFanout);
  }
}
