import type { Graph } from "#network";
import { linksEntering, ShortestPaths, type SrGraphData } from "#routing";

/** The delay at a node all of whose shortest paths to the ABR pass another ABR first. */
export const NO_BRANCH = -1;

/** By node, the shortest paths inside one area to one ABR (RFC 2328, section 16.1). */
export interface RoutesToAbr {
  readonly cost: Float64Array;
  /** The delay of the slowest shortest path that passes no other ABR, or `NO_BRANCH`. */
  readonly delayUs: Float64Array;
}

/**
 * Computes routes to ABRs. An ABR forwards by its own routing table, which may differ from what the routers before it
 * expect, so a route is computed in parts that end at the first ABR on the way.
 */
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
 * The ABRs that traffic from `node` reaches first, as positions in `toAbrs`, `abrs` and `advertisedCost`.
 *
 * An inter-area route costs the distance to an ABR plus the cost that this ABR advertises, and all routes of least cost
 * are used (RFC 2328, section 16.2). But another ABR that lies on the way there is reached first.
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
