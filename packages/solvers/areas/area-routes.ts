import type { Network } from "#network";
import { isUsable } from "#routing";
import { BACKBONE } from "./partition.js";

type Metrics = ReadonlyMap<number, number>;
/** The areas in which a router looks for its next hops, each with every router's metric there. */
type AreaRouteTables = readonly (readonly [area: number, metrics: Metrics])[];

const MAX_CACHED_METRICS = 2_000_000;

/** Follows node segments hop by hop through a whole network, with or without areas. */
export class AreaRoutes {
  private readonly network: Network;
  private readonly areasOf: Set<number>[];
  private readonly leaving: number[][];
  private readonly entering: number[][];
  private readonly byDestination = new Map<number, (node: number) => AreaRouteTables>();
  private readonly abrsByArea = new Map<number, number[]>();

  constructor(network: Network) {
    const { graph, areas } = network;
    const byNode = <Value>(make: () => Value) => Array.from({ length: graph.nodeCount }, make);
    this.network = network;
    this.areasOf = byNode(() => new Set());
    [this.leaving, this.entering] = [byNode(() => []), byNode(() => [])];
    for (const [link, area] of areas.entries()) {
      for (const node of [graph.from[link], graph.to[link]]) this.areasOf[node].add(area);
      if (!isUsable(graph, link)) continue;
      this.leaving[graph.from[link]].push(link);
      this.entering[graph.to[link]].push(link);
    }
    for (const [node, own] of this.areasOf.entries()) {
      for (const area of own.has(BACKBONE) ? own : [])
        if (!this.abrsByArea.get(area)?.push(node)) this.abrsByArea.set(area, [node]);
    }
  }

  /** On any branch. */
  linksCrossed(source: number, destination: number): number[] {
    const { graph, areas } = this.network;
    const tablesAt = this.byDestination.get(destination) ?? this.routeTablesTowards(destination);
    if (this.byDestination.size * graph.nodeCount > MAX_CACHED_METRICS) this.byDestination.clear();
    this.byDestination.set(destination, tablesAt);
    const links: number[] = [];
    const reached = new Set([source]);
    for (const node of reached) {
      const tables = node === destination ? [] : tablesAt(node);
      const metric = leastAt(tables, node);
      for (const link of metric < Infinity ? this.leaving[node] : []) {
        if (
          !tables.some(
            ([area, metrics]) =>
              areas[link] === area && graph.cost[link] + (metrics.get(graph.to[link]) ?? Infinity) === metric,
          )
        )
          continue;
        links.push(link);
        reached.add(graph.to[link]);
      }
    }
    return links;
  }

  private routeTablesTowards(destination: number): (node: number) => AreaRouteTables {
    const intraArea: AreaRouteTables = [...this.areasOf[destination]].map((area) => [
      area,
      this.metricsTo(area, [[destination, 0]]),
    ]);
    const interArea = new Map<number, Metrics>();
    const tablesAt = (node: number): AreaRouteTables => {
      const own = this.areasOf[node];
      const shared = intraArea.filter(([area, metrics]) => own.has(area) && metrics.has(node));
      if (shared.length > 0 || (own.has(BACKBONE) && this.areasOf[destination].has(BACKBONE))) return shared;
      const [area] = own.has(BACKBONE) ? [BACKBONE] : own;
      const advertised = (): [number, number][] =>
        area === BACKBONE
          ? intraArea.flatMap(([stub, metrics]) =>
              (this.abrsByArea.get(stub) ?? []).map((abr): [number, number] => [abr, metrics.get(abr) ?? Infinity]),
            )
          : (this.abrsByArea.get(area) ?? []).map((abr) => [abr, leastAt(tablesAt(abr), abr)]);
      const metrics = interArea.get(area) ?? this.metricsTo(area, advertised());
      interArea.set(area, metrics);
      return [[area, metrics]];
    };
    return tablesAt;
  }

  /** Each router's least sum of its way through the area to a seed, and that seed's own metric. */
  private metricsTo(area: number, seeds: readonly [node: number, metric: number][]): Metrics {
    const { graph, areas } = this.network;
    const metrics = new Map(seeds.filter(([, metric]) => metric < Infinity));
    const changed = new Set(metrics.keys());
    for (const node of changed) {
      changed.delete(node);
      for (const link of this.entering[node]) {
        const metric = graph.cost[link] + (metrics.get(node) ?? Infinity);
        if (areas[link] !== area || metric >= (metrics.get(graph.from[link]) ?? Infinity)) continue;
        metrics.set(graph.from[link], metric);
        changed.add(graph.from[link]);
      }
    }
    return metrics;
  }
}

function leastAt(tables: AreaRouteTables, node: number): number {
  return Math.min(...tables.map(([, metrics]) => metrics.get(node) ?? Infinity));
}
