import type { Graph } from "#network";
import { linksLeaving, ShortestPaths } from "#routing";

export interface DisjointPaths {
  readonly length: number;
  /** The links of one of them. */
  readonly first: readonly number[];
}

/**
 * Suurballe's algorithm: the two disjoint hop-by-hop paths of least total length, or undefined if there are not two.
 * No pair of segment lists does better. `length` is by link, and Infinity for one that may not be used.
 */
export function suurballe(
  graph: Graph,
  length: Float64Array,
  [source, destination]: readonly [number, number],
  isNodeDisjoint: boolean,
): DisjointPaths | undefined {
  // Node v is entered at v and left at n + v, so that passing it uses an arc, which only one path can have.
  const split = isNodeDisjoint ? graph.nodeCount : 0;
  const arcCount = graph.linkCount + split;
  const isLink = (arc: number) => arc < graph.linkCount;
  const from = new Int32Array(arcCount).map((_, arc) =>
    isLink(arc) ? graph.from[arc] + split : arc - graph.linkCount,
  );
  const to = from.map((start, arc) => (isLink(arc) ? graph.to[arc] : start + split));
  const reduced = new Float64Array(arcCount);
  reduced.set(length);
  const up = new Uint8Array(arcCount).map((_, arc) => +(!isLink(arc) || (graph.up[arc] && length[arc] < Infinity)));
  const residual = { ...graph, nodeCount: graph.nodeCount + split, linkCount: arcCount, from, to, up };
  const isUsed = new Uint8Array(arcCount);

  for (let pass = 0; pass < 2; pass++) {
    const path = augmentingPath(residual, reduced, source + split, destination);
    if (!path) return undefined;
    for (const arc of path) {
      isUsed[arc] ^= 1;
      const start = from[arc];
      from[arc] = to[arc];
      to[arc] = start;
    }
  }
  const used = new Set([...length.keys()].filter((link) => isUsed[link]));
  const total = [...used].reduce((sum, link) => sum + length[link], 0);
  const first: number[] = [];
  for (let at = source; at !== destination; at = graph.to[first[first.length - 1]]) {
    first.push([...used].filter((link) => graph.from[link] === at)[0]);
    used.delete(first[first.length - 1]);
  }
  return { length: total, first };
}

/**
 * A shortest path's arcs. It also reduces `length` by the distances, so those arcs have length zero and can be
 * reversed.
 */
function augmentingPath(graph: Graph, length: Float64Array, source: number, destination: number): number[] | undefined {
  const leaving = linksLeaving(graph);
  const paths = new ShortestPaths(leaving, graph.to, length);
  paths.run(source);
  const { distance } = paths;
  if (distance[destination] === Infinity) return undefined;
  for (const arc of leaving.links) {
    if (distance[graph.from[arc]] < Infinity) length[arc] += distance[graph.from[arc]] - distance[graph.to[arc]];
  }
  // Breadth first, since links without delay can form cycles of length zero.
  const arcInto = new Map([[source, -1]]);
  for (const node of arcInto.keys()) {
    for (const arc of leaving.links.subarray(leaving.start[node], leaving.start[node + 1])) {
      if (length[arc] === 0 && !arcInto.has(graph.to[arc])) arcInto.set(graph.to[arc], arc);
    }
  }
  const path: number[] = [];
  for (let arc = arcInto.get(destination) ?? -1; arc >= 0; arc = arcInto.get(graph.from[arc]) ?? -1) path.push(arc);
  return path;
}
