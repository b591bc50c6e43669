import type { Network } from "#network";
import { isUsable } from "#routing";
import { BACKBONE } from "./partition.js";

type Metrics = ReadonlyMap<number, number>;
/** The areas in which a router looks for its next hops, each with every router's metric there. */
type AreaRouteTables = readonly (readonly [area: number, metrics: Metrics])[];

const MAX_CACHED_METRICS = 2_000_000;

/** Follows node segments hop by hop through a whole network, as OSPF routes them (RFC 2328, section 16). */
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
    this.leaving = byNode(() => []);
    this.entering = byNode(() => []);
    for (const [link, area] of areas.entries()) {
      for (const node of [graph.from[link], graph.to[link]]) this.areasOf[node].add(area);
      if (!isUsable(graph, link)) continue;
      this.leaving[graph.from[link]].push(link);
      this.entering[graph.to[link]].push(link);
    }
    for (const [node, own] of this.areasOf.entries()) {
      if (!own.has(BACKBONE)) continue;
      for (const area of own) {
        const abrs = this.abrsByArea.get(area) ?? [];
        abrs.push(node);
        this.abrsByArea.set(area, abrs);
      }
    }
  }

  /** The links on any ECMP branch of the node segment from `source` to `destination`. */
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
      if (metric === Infinity) continue;
      for (const link of this.leaving[node]) {
        const isNextHop = tables.some(
          ([area, metrics]) =>
            areas[link] === area && graph.cost[link] + (metrics.get(graph.to[link]) ?? Infinity) === metric,
        );
        if (!isNextHop) continue;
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
      // An intra-area route is always preferred to an inter-area one (RFC 2328, section 16.2, step 6).
      const shared = intraArea.filter(([area, metrics]) => own.has(area) && metrics.has(node));
      if (shared.length > 0 || (own.has(BACKBONE) && this.areasOf[destination].has(BACKBONE))) return shared;
      // An ABR examines only the backbone's summary-LSAs (section 16.2); another router, those of its one area.
      const [area] = own.has(BACKBONE) ? [BACKBONE] : own;
      // Each ABR advertises the cost of its own route to the destination (section 12.4.3).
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

  /** By router of the area: the least sum of its distance to a seed and the metric that this seed advertises. */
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
