import type { Graph } from "#network";

// Segment lists by plain enumeration of hop-by-hop paths. It imports only types, so it shares no fault with the product.

export interface Rules {
  avoided?: Uint8Array;
  withoutAdjacency?: Uint8Array;
  routesByDelay?: Uint8Array;
}

export interface Walk {
  at: number;
  cost: number;
  delayUs: number;
  segments: number[];
  links: number[];
}

const sum = (links: number[], of: ArrayLike<number>) => links.reduce((total, link) => total + of[link], 0);

function simplePaths(graph: Graph, from: number, seen = [from]): number[][] {
  return [...graph.up.keys()]
    .filter((link) => graph.up[link] && graph.from[link] === from && !seen.includes(graph.to[link]))
    .flatMap((link) =>
      [[], ...simplePaths(graph, graph.to[link], [...seen, graph.to[link]])].map((rest) => [link, ...rest]),
    );
}

/** Every allowed segment from a node, as a walk of that one segment. */
export function segmentsFrom(graph: Graph, rules: Rules, from: number): Walk[] {
  const paths = simplePaths(graph, from);
  const walk = (segment: number, at: number, branches: number[][]): Walk[] => {
    const links = [...new Set(branches.flat())];
    if (links.length === 0 || links.some((link) => rules.avoided?.[link])) return [];
    const worst = (of: ArrayLike<number>) => Math.max(...branches.map((branch) => sum(branch, of)));
    return [{ at, cost: worst(graph.cost), delayUs: worst(graph.delayUs), segments: [segment], links }];
  };
  const shortest = (candidates: number[][], to: number, metric: ArrayLike<number>) => {
    const arriving = candidates.filter((path) => graph.to[path[path.length - 1]] === to);
    return arriving.filter((path) => arriving.every((other) => sum(other, metric) >= sum(path, metric)));
  };
  const { routesByDelay: members } = rules;
  const byDelay = paths.filter((path) => members?.[from] && path.every((link) => members[graph.to[link]]));
  const delayMetric = graph.delayUs.map((delayUs) => Math.max(1, delayUs));
  const adjacencies = paths.filter(([link, more]) => more === undefined && !rules.withoutAdjacency?.[link]);
  return [
    ...Array.from({ length: graph.nodeCount }, (_, to) => [
      ...walk(to, to, shortest(paths, to, graph.cost)),
      ...walk(graph.nodeCount + to, to, shortest(byDelay, to, delayMetric)),
    ]).flat(),
    ...adjacencies.flatMap(([link]) => walk(-1 - link, graph.to[link], [[link]])),
  ];
}

/** Every list of up to `depth` segments, the empty one included. */
export function allWalks(edges: Walk[][], source: number, depth: number): Walk[] {
  const walks: Walk[] = [{ at: source, cost: 0, delayUs: 0, segments: [], links: [] }];
  for (const walk of walks) {
    if (walk.segments.length === depth) break;
    for (const { at, cost, delayUs, segments, links } of edges[walk.at]) {
      const joined = { segments: [...walk.segments, ...segments], links: [...walk.links, ...links] };
      walks.push({ at, cost: walk.cost + cost, delayUs: walk.delayUs + delayUs, ...joined });
    }
  }
  return walks;
}

export function edgesOf(graph: Graph, rules: Rules): Walk[][] {
  return Array.from({ length: graph.nodeCount }, (_, node) => segmentsFrom(graph, rules, node));
}

/** Sorted triples of cost, delay and segments that no other beats. */
export function frontOf(walks: readonly Walk[]): number[][] {
  const points = walks.map(({ cost, delayUs, segments }) => [cost, delayUs, segments.length]);
  const front: number[][] = [];
  for (const point of points.sort((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2])) {
    if (!front.some((other) => other.every((value, i) => value <= point[i]))) front.push(point);
  }
  return front;
}

/** Throws if the list is not allowed. */
export function replay(edges: Walk[][], source: number, list: readonly number[]) {
  const total = { at: source, cost: 0, delayUs: 0, links: new Set<number>() };
  for (const segment of list) {
    const edge = edges[total.at].find(({ segments }) => segments[0] === segment);
    if (!edge) throw new Error(`segment ${segment} cannot be used at node ${total.at}`);
    Object.assign(total, { at: edge.at, cost: total.cost + edge.cost, delayUs: total.delayUs + edge.delayUs });
    for (const link of edge.links) total.links.add(link);
  }
  return total;
}

/** Whether two sets of links share nothing that the query forbids. */
export function areDisjoint({ graph, source, destination, disjointnessRules }, first, second): boolean {
  const { from, to } = graph;
  const clash = (a, b) =>
    a === b ||
    (from[a] === to[b] && to[a] === from[b]) ||
    (disjointnessRules.nodes && to[a] === to[b] && to[a] !== source && to[a] !== destination) ||
    disjointnessRules.riskGroups.some((group) => group.includes(a) && group.includes(b));
  return first.every((a) => second.every((b) => !clash(a, b)));
}
