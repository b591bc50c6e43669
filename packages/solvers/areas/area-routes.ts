import type { Network } from "#network";
import { isUsable } from "#routing";
import { BACKBONE } from "./partition.js";

type Metrics = ReadonlyMap<number, number>;
/** The areas in which a router looks for its next hops, each with every router's metric there. */
type Options = readonly (readonly [area: number, metrics: Metrics])[];

const MAX_KNOWN_METRICS = 2_000_000;

/** Follows node segments hop by hop through a whole network, with or without areas. */
export class AreaRoutes {
  private readonly network: Network;
  private readonly areasOf: Set<number>[];
  private readonly leaving: number[][];
  private readonly entering: number[][];
  private readonly known = new Map<number, (node: number) => Options>();
  private readonly borders = new Map<number, number[]>();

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
        if (!this.borders.get(area)?.push(node)) this.borders.set(area, [node]);
    }
  }

  /** On any branch. */
  linksCrossed(source: number, destination: number): number[] {
    const { graph, areas } = this.network;
    const optionsAt = this.known.get(destination) ?? this.optionsTowards(destination);
    if (this.known.size * graph.nodeCount > MAX_KNOWN_METRICS) this.known.clear();
    this.known.set(destination, optionsAt);
    const links: number[] = [];
    const reached = new Set([source]);
    for (const node of reached) {
      const options = node === destination ? [] : optionsAt(node);
      const metric = leastAt(options, node);
      for (const link of metric < Infinity ? this.leaving[node] : []) {
        if (
          !options.some(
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

  private optionsTowards(destination: number): (node: number) => Options {
    const inside: Options = [...this.areasOf[destination]].map((area) => [area, this.spread(area, [[destination, 0]])]);
    const beyond = new Map<number, Metrics>();
    const optionsAt = (node: number): Options => {
      const own = this.areasOf[node];
      const shared = inside.filter(([area, metrics]) => own.has(area) && metrics.has(node));
      if (shared.length > 0 || (own.has(BACKBONE) && this.areasOf[destination].has(BACKBONE))) return shared;
      const [area] = own.has(BACKBONE) ? [BACKBONE] : own;
      const advertised = (): [number, number][] =>
        area === BACKBONE
          ? inside.flatMap(([stub, metrics]) =>
              (this.borders.get(stub) ?? []).map((border): [number, number] => [
                border,
                metrics.get(border) ?? Infinity,
              ]),
            )
          : (this.borders.get(area) ?? []).map((border) => [border, leastAt(optionsAt(border), border)]);
      const metrics = beyond.get(area) ?? this.spread(area, advertised());
      beyond.set(area, metrics);
      return [[area, metrics]];
    };
    return optionsAt;
  }

  /** Each router's least sum of its way through the area to a seed, and that seed's own metric. */
  private spread(area: number, seeds: readonly [node: number, metric: number][]): Metrics {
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

function leastAt(options: Options, node: number): number {
  return Math.min(...options.map(([, metrics]) => metrics.get(node) ?? Infinity));
}
