import { ShortestPaths } from "#routing";
import type { SearchState } from "../search-state.js";

/**
 * The dual bound of multicommodity flow under given link weights, where traffic may take any path. It holds for every
 * limit on segments, and costs O(n·m log m) where pricing lists of three or more segments costs O(n³).
 */
export function multicommodityFlowBound({ instance, budget }: SearchState, weight: Float64Array): number {
  const { graph, table, traffic, movable, inverseCapacity } = instance;
  const { nodeCount } = graph;
  const offeredMbps = new Float64Array(nodeCount * nodeCount);
  for (const demand of movable) {
    offeredMbps[traffic.source[demand] * nodeCount + traffic.destination[demand]] += traffic.bandwidthMbps[demand];
  }
  const paths = new ShortestPaths(
    table.leaving,
    graph.to,
    weight.map((each, link) => each * inverseCapacity[link]),
  );
  let cost = instance.fixedLoadMbps.reduce((sum, load, link) => sum + load * weight[link] * inverseCapacity[link], 0);
  // Sources that are skipped for lack of time count as costing nothing, so the bound stays valid.
  for (let source = 0; source < nodeCount && (source % 8 > 0 || !budget.outOfTime()); source++) {
    const reached = paths.run(source);
    for (let rank = 1; rank < reached; rank++) {
      const node = paths.nearestFirst[rank];
      cost += offeredMbps[source * nodeCount + node] * paths.distance[node];
    }
  }
  budget.work += 20 * nodeCount * graph.linkCount;
  return (cost / weight.reduce((sum, each) => sum + each, 0)) * (1 - 1e-9);
}
