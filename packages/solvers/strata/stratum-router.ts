import type { Graph, Traffic } from "#network";
import { type LinkLists, linksEntering, linksLeaving, ShortestPaths, TIED } from "#routing";

/** Routes a whole traffic matrix by one set of whole-number metrics, with even splits over equal-cost links. */
export class StratumRouter {
  readonly graph: Graph;
  readonly traffic: Traffic;
  readonly leaving: LinkLists;
  readonly paths: ShortestPaths;
  /** By destination. */
  readonly demandsTo: ReadonlyMap<number, readonly number[]>;
  /** For each destination, a row of what each node sends there. */
  private readonly offered: Float64Array;
  private readonly rows: ReadonlyMap<number, number>;
  private readonly inflow: Float64Array;
  private readonly hops: Int32Array;

  constructor(graph: Graph, traffic: Traffic) {
    const demandsTo = new Map<number, number[]>();
    traffic.destination.forEach((node, demand) => {
      if (traffic.source[demand] !== node && !demandsTo.get(node)?.push(demand)) demandsTo.set(node, [demand]);
    });
    this.graph = graph;
    this.traffic = traffic;
    this.demandsTo = demandsTo;
    this.rows = new Map(Array.from(demandsTo.keys(), (node, row) => [node, row]));
    this.offered = new Float64Array(demandsTo.size * graph.nodeCount);
    for (const [row, demands] of [...demandsTo.values()].entries()) {
      for (const demand of demands)
        this.offered[row * graph.nodeCount + traffic.source[demand]] += traffic.bandwidthMbps[demand];
    }
    this.leaving = linksLeaving(graph);
    this.paths = new ShortestPaths(linksEntering(graph), graph.from, graph.cost);
    this.inflow = new Float64Array(graph.nodeCount);
    this.hops = new Int32Array(graph.linkCount);
  }

  /** One shortest-path run and one pass back over its result, for each destination. */
  loadsBy(metric: Float64Array): Float64Array {
    const load = new Float64Array(this.graph.linkCount);
    this.paths.setLengths(metric);
    for (const destination of this.demandsTo.keys()) this.addLoads(destination, metric, load);
    return load;
  }

  /** `paths` must have these metrics, and is left with the distances to the destination. */
  addLoads(destination: number, metric: Float64Array, load: Float64Array): void {
    const { nodeCount } = this.graph;
    const row = (this.rows.get(destination) ?? 0) * nodeCount;
    for (let node = 0; node < nodeCount; node++) this.inflow[node] = this.offered[row + node];
    this.spread(this.paths.run(destination), metric, load);
  }

  unroutable(): number[] {
    const found: number[] = [];
    for (const [destination, demands] of this.demandsTo) {
      this.paths.run(destination);
      for (const demand of demands)
        if (this.paths.distance[this.traffic.source[demand]] === Infinity) found.push(demand);
    }
    return found.sort((a, b) => a - b);
  }

  private spread(reached: number, metric: Float64Array, load: Float64Array): void {
    const { inflow, hops } = this;
    const { to } = this.graph;
    const { start, links } = this.leaving;
    const { distance, nearestFirst, onlyLink } = this.paths;
    for (let rank = reached - 1; rank > 0; rank--) {
      const node = nearestFirst[rank];
      const only = onlyLink[node];
      if (only !== TIED) {
        load[only] += inflow[node];
        inflow[to[only]] += inflow[node];
        continue;
      }
      let count = 0;
      for (let i = start[node], end = start[node + 1]; i < end; i++) {
        const link = links[i];
        hops[count] = link;
        count += +(distance[to[link]] + metric[link] === distance[node]);
      }
      const mbps = inflow[node] / count;
      for (let hop = 0; hop < count; hop++) {
        load[hops[hop]] += mbps;
        inflow[to[hops[hop]]] += mbps;
      }
    }
  }
}
