import type { Graph } from "#network";
import { linksEntering, NO_BRANCH, type RoutesToAbr, ShortestPaths, type SrGraphData } from "#routing";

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
