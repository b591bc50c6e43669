import type { Graph } from "#network";
import { type LinkLists, linksEntering, linksLeaving } from "./link-lists.js";
import { OspfRoutes } from "./ospf-routes.js";
import { ShortestPaths } from "./shortest-paths.js";
import { ECMP, LONGEST_DETOUR, type Splitting } from "./splitting.js";

/**
 * The next hops towards one destination at a time, in O(n + m) memory. They are ordered as in `ForwardingTable`: a
 * router's hops lie together, and after those of every router that they lead to. In a graph with areas they are OSPF's.
 */
export class DestinationTree {
  readonly graph: Graph;
  readonly hopLink: Int32Array;
  /** Each hop's share of its router's traffic. */
  readonly hopShare: Float64Array;
  hopCount = 0;
  private readonly leaving: LinkLists;
  private readonly paths: ShortestPaths | OspfRoutes;
  private readonly splitting: Splitting;

  constructor(graph: Graph, splitting: Splitting = ECMP) {
    this.graph = graph;
    this.splitting = splitting;
    this.leaving = linksLeaving(graph);
    this.paths = graph.area
      ? new OspfRoutes(graph, graph.area, this.leaving)
      : new ShortestPaths(linksEntering(graph), graph.from, graph.cost);
    this.hopLink = new Int32Array(graph.linkCount);
    this.hopShare = new Float64Array(graph.linkCount);
  }

  /**
   * Computes the next hops towards `destination`, and returns how many nodes reach it. With `sourceArea`, it leaves out
   * the routers that are neither in that area, nor in the backbone, nor in an area of the destination.
   */
  grow(destination: number, sourceArea?: number): number {
    const { hopLink, hopShare, splitting, paths } = this;
    const { start, links } = this.leaving;
    const { to, cost } = this.graph;
    const { distance, nearestFirst } = paths;
    const hasAreas = paths instanceof OspfRoutes;
    const distanceAfter = hasAreas ? paths.distanceAfter : undefined;
    const reached = hasAreas ? paths.run(destination, sourceArea) : paths.run(destination);
    const scale = splitting.kind === "deft" ? splitting.scale : 0;
    let hop = 0;
    for (let rank = 1; rank < reached; rank++) {
      const node = nearestFirst[rank];
      const first = hop;
      let sum = 0;
      for (let i = start[node]; i < start[node + 1]; i++) {
        const link = links[i];
        const onward = distanceAfter ? distanceAfter[link] : distance[to[link]];
        const detour = onward + cost[link] - distance[node];
        if (detour > LONGEST_DETOUR * scale || onward >= distance[node]) continue;
        hopLink[hop] = link;
        hopShare[hop] = detour === 0 ? 1 : Math.exp(-detour / scale);
        sum += hopShare[hop++];
        if (splitting.kind === "single-path") break;
      }
      for (let each = first; each < hop; each++) hopShare[each] /= sum;
    }
    this.hopCount = hop;
    return reached;
  }

  reaches(node: number): boolean {
    return this.paths.distance[node] < Infinity;
  }

  /**
   * Adds to `load` the traffic that each node sends to the destination. `sent` is scratch space, and is overwritten.
   */
  spread(sent: Float64Array, load: Float64Array): void {
    const { from, to } = this.graph;
    for (let hop = this.hopCount - 1; hop >= 0; hop--) {
      const link = this.hopLink[hop];
      const rate = sent[from[link]] * this.hopShare[hop];
      load[link] += rate;
      sent[to[link]] += rate;
    }
  }

  /** Fills in each node's delay to the destination, on its slowest branch. */
  delays(delayUs: Float64Array): void {
    const { graph } = this;
    delayUs.fill(0);
    for (let hop = 0; hop < this.hopCount; hop++) {
      const link = this.hopLink[hop];
      delayUs[graph.from[link]] = Math.max(delayUs[graph.from[link]], graph.delayUs[link] + delayUs[graph.to[link]]);
    }
  }

  /**
   * Fills in the share of each node's traffic that crosses a link. If none does, returns false and fills in nothing.
   */
  sharesOn(crossed: number, share: Float64Array): boolean {
    const { from, to } = this.graph;
    const first = this.hopLink.subarray(0, this.hopCount).indexOf(crossed);
    if (first < 0) return false;
    share.fill(0);
    share[from[crossed]] = this.hopShare[first];
    for (let hop = first + 1; hop < this.hopCount; hop++)
      share[from[this.hopLink[hop]]] += this.hopShare[hop] * share[to[this.hopLink[hop]]];
    return true;
  }
}
