import type { Graph } from "#network";
import { linksEntering, ShortestPaths, type SrGraphData } from "#routing";

/** Where every shortest path passes a router that takes over. */
export const NO_BRANCH = -1;

/** By node, the shortest paths to one router. */
export interface RoutesToAbr {
  readonly cost: Float64Array;
  /** Of the slowest one that passes no router that takes over, or `NO_BRANCH`. */
  readonly delayUs: Float64Array;
}

/** A border router routes by its own table, so what happens before it and after it is worked out apart. */
export class AbrRouting {
  private readonly data: SrGraphData;
  private readonly paths: ShortestPaths;

  constructor(graph: Graph, data: SrGraphData) {
    this.data = data;
    this.paths = new ShortestPaths(linksEntering(graph), graph.from, graph.cost);
  }

  towards(root: number, abrs: readonly number[]): RoutesToAbr {
    const { arcStart, arcEnd, arcCost, arcDelayUs, nodeCount } = this.data;
    const reached = this.paths.run(root);
    const { distance, nearestFirst } = this.paths;
    const delayUs = new Float64Array(nodeCount).fill(NO_BRANCH);
    delayUs[root] = 0;
    for (let rank = 1; rank < reached; rank++) {
      const node = nearestFirst[rank];
      for (let arc = arcStart[node]; arc < arcStart[node + 1]; arc++) {
        const next = arcEnd[arc];
        if (arcCost[arc] + distance[next] !== distance[node] || delayUs[next] === NO_BRANCH) continue;
        if (next === root || !abrs.includes(next))
          delayUs[node] = Math.max(delayUs[node], arcDelayUs[arc] + delayUs[next]);
      }
    }
    return { cost: distance.slice(), delayUs };
  }
}

/**
 * The routers that traffic from `node` meets first, as positions in `toAbrs`. It heads for those whose `advertisedCost`
 * cost, added to the way there, is least; but any other one that it passes takes over. `abrs` are their nodes.
 */
export function firstAbrsMet(
  toAbrs: readonly RoutesToAbr[],
  abrs: readonly number[],
  node: number,
  advertisedCost: ArrayLike<number>,
): number[] {
  let least = Infinity;
  for (let at = 0; at < toAbrs.length; at++) least = Math.min(least, toAbrs[at].cost[node] + advertisedCost[at]);
  const met: number[] = [];
  for (let first = 0; first < toAbrs.length && least < Infinity; first++) {
    if (toAbrs[first].delayUs[node] === NO_BRANCH) continue;
    const remainingCost = least - toAbrs[first].cost[node];
    let chosen = 0;
    while (chosen < toAbrs.length && toAbrs[chosen].cost[abrs[first]] + advertisedCost[chosen] !== remainingCost)
      chosen++;
    if (chosen < toAbrs.length) met.push(first);
  }
  return met;
}
