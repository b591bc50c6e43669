import type { Graph, Traffic } from "#network";
import { type LinkLists, linksEntering, linksLeaving, ShortestPaths, TIED } from "#routing";

/** One set of link metrics, and the loads that it gives. */
export interface Stratum {
  /** By link. */
  readonly metrics: Float64Array;
  /** By link, as if this stratum carried the whole traffic matrix. */
  readonly loadMbps: Float64Array;
}

/** Routes a whole traffic matrix by SPF with ECMP, on whole-number metrics (the paper's algorithm 1, line 5). */
export class StratumRouter {
  readonly graph: Graph;
  readonly traffic: Traffic;
  readonly leaving: LinkLists;
  /** It runs backwards from a destination, so its distances are those to that destination. */
  readonly paths: ShortestPaths;
  /** The demands by destination, without those that start there. */
  readonly demandsTo: ReadonlyMap<number, readonly number[]>;
  /** What a node sends to a destination is at `rowOf.get(destination) * nodeCount + node`. */
  private readonly offeredMbps: Float64Array;
  private readonly rowOf: ReadonlyMap<number, number>;
  /** Scratch, by node: its own and its transit traffic to the current destination. */
  private readonly inflowMbps: Float64Array;
  /** Scratch: one node's equal-cost links. */
  private readonly nextHops: Int32Array;

  constructor(graph: Graph, traffic: Traffic) {
    this.graph = graph;
    this.traffic = traffic;
    this.demandsTo = demandsByDestination(traffic);
    this.rowOf = new Map(Array.from(this.demandsTo.keys(), (node, row) => [node, row]));
    this.offeredMbps = new Float64Array(this.demandsTo.size * graph.nodeCount);
    for (const [row, demands] of [...this.demandsTo.values()].entries()) {
      for (const demand of demands)
        this.offeredMbps[row * graph.nodeCount + traffic.source[demand]] += traffic.bandwidthMbps[demand];
    }
    this.leaving = linksLeaving(graph);
    this.paths = new ShortestPaths(linksEntering(graph), graph.from, graph.cost);
    this.inflowMbps = new Float64Array(graph.nodeCount);
    this.nextHops = new Int32Array(graph.linkCount);
  }

  /** Returns the link loads. It takes one SPF run for each destination. */
  route(metrics: Float64Array): Float64Array {
    const loadMbps = new Float64Array(this.graph.linkCount);
    this.paths.setLengths(metrics);
    for (const destination of this.demandsTo.keys()) this.addLoads(destination, metrics, loadMbps);
    return loadMbps;
  }

  /** Adds the traffic to one destination. `paths` must have these metrics, and keeps the distances afterwards. */
  addLoads(destination: number, metrics: Float64Array, loadMbps: Float64Array): void {
    const { nodeCount } = this.graph;
    const rowStart = (this.rowOf.get(destination) ?? 0) * nodeCount;
    for (let node = 0; node < nodeCount; node++) this.inflowMbps[node] = this.offeredMbps[rowStart + node];
    const reachedCount = this.paths.run(destination);
    this.forward(reachedCount, metrics, loadMbps);
  }

  /** The demands whose source cannot reach their destination, in order. */
  unroutable(): number[] {
    const found: number[] = [];
    for (const [destination, demands] of this.demandsTo) {
      this.paths.run(destination);
      for (const demand of demands)
        if (this.paths.distance[this.traffic.source[demand]] === Infinity) found.push(demand);
    }
    return found.sort((a, b) => a - b);
  }

  /** Takes the nodes farthest first, so that each has all of its inflow before it splits that over its next hops. */
  private forward(reachedCount: number, metrics: Float64Array, loadMbps: Float64Array): void {
    const { inflowMbps, nextHops } = this;
    const { to } = this.graph;
    const { start, links } = this.leaving;
    const { distance, nearestFirst, onlyLink } = this.paths;
    for (let rank = reachedCount - 1; rank > 0; rank--) {
      const node = nearestFirst[rank];
      const only = onlyLink[node];
      if (only !== TIED) {
        loadMbps[only] += inflowMbps[node];
        inflowMbps[to[only]] += inflowMbps[node];
        continue;
      }
      // Without a branch: every link is written, but the count moves past it only if it is on a shortest path.
      let count = 0;
      for (let i = start[node], end = start[node + 1]; i < end; i++) {
        const link = links[i];
        nextHops[count] = link;
        count += +(distance[to[link]] + metrics[link] === distance[node]);
      }
      const mbps = inflowMbps[node] / count;
      for (let hop = 0; hop < count; hop++) {
        loadMbps[nextHops[hop]] += mbps;
        inflowMbps[to[nextHops[hop]]] += mbps;
      }
    }
  }
}

function demandsByDestination({ source, destination }: Traffic): Map<number, number[]> {
  const demandsTo = new Map<number, number[]>();
  destination.forEach((node, demand) => {
    if (source[demand] === node) return;
    const demands = demandsTo.get(node);
    if (demands) demands.push(demand);
    else demandsTo.set(node, [demand]);
  });
  return demandsTo;
}
