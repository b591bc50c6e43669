import type { Graph } from "#network";
import { linksEntering, ShortestPaths } from "#routing";
import type { InterAreaGraph } from "./inter-area-graph.js";
import { TableCache } from "./table-cache.js";

/**
 * By backbone node, lower bounds on the cost and the delay to the nearest of `targets`, transits through stub areas
 * included. A search for one destination prunes with them.
 */
export interface RemainingBounds {
  readonly targets: readonly number[];
  readonly cost: Float64Array;
  readonly delayUs: Float64Array;
}

/** The limit on the cached bounds of one `InterAreaGraph`. */
const CACHE_BYTES = 16 * 2 ** 20;

const byGraph = new WeakMap<
  InterAreaGraph,
  { searches: readonly ShortestPaths[]; cache: TableCache<string, RemainingBounds> }
>();

export function remainingBoundsOf(interArea: InterAreaGraph, targets: readonly number[]): RemainingBounds {
  const state = byGraph.get(interArea) ?? {
    searches: searchesOf(interArea),
    cache: new TableCache<string, RemainingBounds>(16 * interArea.backbone.nodeCount, CACHE_BYTES),
  };
  byGraph.set(interArea, state);
  return state.cache.get(targets.join(), () => computeBounds(state.searches, targets));
}

function computeBounds(searches: readonly ShortestPaths[], targets: readonly number[]): RemainingBounds {
  const [cost, delayUs] = searches.map((paths) => {
    paths.run(...targets);
    return paths.distance.slice();
  });
  return { targets, cost, delayUs };
}

/** Reverse searches by cost and by delay, on the backbone plus one link for each transit through a stub area. */
function searchesOf({ backbone, stubs }: InterAreaGraph): [ShortestPaths, ShortestPaths] {
  const { nodeCount, arcStart, arcEnd, arcCost, arcDelayUs } = backbone.rows.data;
  const from: number[] = [];
  const to = [...arcEnd];
  const cost = [...arcCost];
  const delayUs = [...arcDelayUs];
  for (let node = 0; node < nodeCount; node++) while (from.length < arcStart[node + 1]) from.push(node);
  for (const { summary, abrs } of stubs.values()) {
    for (const [start, abr] of abrs.entries()) {
      for (const [end, border] of summary.borders.entries()) {
        from.push(abr);
        to.push(abrs[end]);
        cost.push(summary.inward[start].cost[border]);
        delayUs.push(summary.leastDelayUs[start][end]);
      }
    }
  }
  const graph: Graph = {
    ...backbone.network.graph,
    from: Int32Array.from(from),
    to: Int32Array.from(to),
    up: new Uint8Array(from.length).fill(1),
    linkCount: from.length,
  };
  const entering = linksEntering(graph);
  return [new ShortestPaths(entering, graph.from, cost), new ShortestPaths(entering, graph.from, delayUs)];
}
