import type { PathOptions } from "#api";
import { avoidedLinks, FieldError, type Graph, type Network } from "#network";
import {
  CrossedLinks,
  delayRouters,
  layOutSrGraph,
  linksLeaving,
  type SegmentRules,
  ShortestPaths,
  type SrGraphData,
  withMplsLabelsRequired,
} from "#routing";

let lastId = 0;

/** A network under one set of constraints, with its SR graph. Threads fill the graph's rows as searches need them. */
export class ConstrainedGraph {
  readonly graphId = ++lastId;
  readonly network: Network;
  readonly rules: SegmentRules;
  readonly data: SrGraphData;
  /** By head-end: whether it was searched before, and whether a search for all destinations then proved too large. */
  readonly history = new Map<number, "searched" | "tooLarge">();
  private crossed: CrossedLinks | undefined;
  private reach: { readonly source: number; readonly distance: Float64Array } | undefined;

  constructor(network: Network, rules: SegmentRules, rowBytes: number) {
    this.network = network;
    this.rules = rules;
    this.data = layOutSrGraph(network.graph, rules, { maxBytes: rowBytes, shared: true });
  }

  get crossedLinks(): CrossedLinks {
    this.crossed ??= new CrossedLinks(this.network.graph, this.rules.routesByDelay);
    return this.crossed;
  }

  /** Whether any links lead there, whatever the constraints. */
  isReachable(source: number, destination: number): boolean {
    if (this.reach?.source !== source) this.reach = { source, distance: distancesFrom(this.network.graph, source) };
    return this.reach.distance[destination] < Infinity;
  }
}

function distancesFrom(graph: Graph, source: number): Float64Array {
  const paths = new ShortestPaths(linksLeaving(graph), graph.to, graph.cost);
  paths.run(source);
  return paths.distance;
}

/** The network as the request has it routed. */
export function routedNetwork(network: Network, { flat }: PathOptions): Network {
  return flat && network.graph.area ? { ...network, graph: { ...network.graph, area: undefined } } : network;
}

export function rulesOf(network: Network, { constraints, delaySegments, requireLabels }: PathOptions): SegmentRules {
  const { graph, sids } = network;
  const rules = {
    avoided: constraints && avoidedLinks(network, constraints, "options.constraints."),
    routesByDelay: delaySegments ? delayRouters(graph, sids) : undefined,
  };
  if (!requireLabels) return rules;
  if (!sids) throw new FieldError("options.requireLabels", "the network has no SIDs");
  return withMplsLabelsRequired(graph, sids, rules);
}
