import type { RuleViolation } from "#api";
import type { Evaluation } from "#evaluate";
import {
  type Graph,
  isAdjacency,
  linkOf,
  type NamedTraffic,
  type Network,
  type RouteRules,
  segmentEnd,
} from "#network";
import { DestinationTree, stretchedDelayUs } from "#routing";

const NO_LINK = -1;

/** A node segment that must keep off some links. */
interface SegmentUse {
  readonly demand: number;
  readonly start: number;
}

/**
 * The demands whose traffic breaks their own rules, each with one reason. Like `Evaluation`, it takes one destination's
 * shortest paths at a time, and so has no need of the optimizer's tables.
 */
export function findRuleViolations(
  { graph, nodes, links }: Network,
  { names, traffic }: NamedTraffic,
  demandRules: ReadonlyMap<number, RouteRules>,
  evaluation: Pick<Evaluation, "routes" | "unroutable" | "delayUs">,
  checkpoint: () => void,
): RuleViolation[] {
  if (demandRules.size === 0) return [];
  const reasons = new Map<number, string>();
  const crosses = (demand: number, link: number) => reasons.set(demand, `crosses link ${links.names[link]}`);
  const unroutable = new Set(evaluation.unroutable);
  const usesByEnd = new Map<number, Map<Uint8Array, SegmentUse[]>>();
  const stretchesByEnd = new Map<number, [demand: number, maxStretch: number][]>();

  for (const [demand, { avoided, waypoints, maxStretch }] of demandRules) {
    if (unroutable.has(demand)) continue;
    const destination = traffic.destination[demand];
    const route = evaluation.routes.get(demand);
    if (route && maxStretch !== undefined) entryOf(stretchesByEnd, destination, () => []).push([demand, maxStretch]);
    let start = traffic.source[demand];
    for (const [at, segment] of (route ?? [destination]).entries()) {
      if (at > 0 && waypoints?.[start] === 0) reasons.set(demand, `has the waypoint ${nodes.names[start]}`);
      if (isAdjacency(segment)) {
        if (avoided?.[linkOf(segment)]) crosses(demand, linkOf(segment));
      } else if (avoided) {
        const usesByAvoided = entryOf(usesByEnd, segment, () => new Map<Uint8Array, SegmentUse[]>());
        entryOf(usesByAvoided, avoided, () => []).push({ demand, start });
      }
      start = segmentEnd(graph, segment);
    }
  }

  const tree = new DestinationTree(graph);
  const crossedFrom = new Int32Array(graph.nodeCount);
  const igpDelayUs = new Float64Array(graph.nodeCount);
  for (const end of new Set([...usesByEnd.keys(), ...stretchesByEnd.keys()])) {
    checkpoint();
    tree.grow(end);
    for (const [avoided, uses] of usesByEnd.get(end) ?? []) {
      findCrossedLinks(graph, tree, avoided, crossedFrom);
      for (const { demand, start } of uses) if (crossedFrom[start] !== NO_LINK) crosses(demand, crossedFrom[start]);
    }
    tree.delays(igpDelayUs);
    for (const [demand, maxStretch] of stretchesByEnd.get(end) ?? []) {
      const source = traffic.source[demand];
      if (tree.reaches(source) && evaluation.delayUs[demand] > stretchedDelayUs(igpDelayUs[source], maxStretch))
        reasons.set(demand, `takes over ${maxStretch} times the IGP's delay`);
    }
  }
  return [...reasons].sort(([a], [b]) => a - b).map(([demand, reason]) => ({ demand: names.names[demand], reason }));
}

/** Fills in, for each node, an avoided link on some branch from it to the tree's destination. */
function findCrossedLinks({ from, to }: Graph, tree: DestinationTree, avoided: Uint8Array, crossedFrom: Int32Array) {
  crossedFrom.fill(NO_LINK);
  for (let hop = 0; hop < tree.hopCount; hop++) {
    const link = tree.hopLink[hop];
    if (crossedFrom[from[link]] === NO_LINK) crossedFrom[from[link]] = avoided[link] ? link : crossedFrom[to[link]];
  }
}

function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}
