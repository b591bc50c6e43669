import type { Graph } from "#network";
import { linksEntering, ShortestPaths } from "#routing";
import type { Atlas } from "./inter-area-graph.js";
import { KeptTables } from "./table-cache.js";

/** By backbone node, the least cost and the least delay to any of some routers, through other areas too. */
export interface Horizon {
  readonly targets: readonly number[];
  readonly cost: Float64Array;
  readonly delayUs: Float64Array;
}

/** Beyond this, an atlas's horizons are dropped. */
const KEPT_BYTES = 16 * 2 ** 20;

const byAtlas = new WeakMap<Atlas, { searches: readonly ShortestPaths[]; kept: KeptTables<string, Horizon> }>();

export function horizonOf(atlas: Atlas, targets: readonly number[]): Horizon {
  const held = byAtlas.get(atlas) ?? {
    searches: searchesOf(atlas),
    kept: new KeptTables<string, Horizon>(16 * atlas.backbone.nodeCount, KEPT_BYTES),
  };
  byAtlas.set(atlas, held);
  return held.kept.get(targets.join(), () => measured(held.searches, targets));
}

function measured(searches: readonly ShortestPaths[], targets: readonly number[]): Horizon {
  const [cost, delayUs] = searches.map((paths) => {
    paths.run(...targets);
    return paths.distance.slice();
  });
  return { targets, cost, delayUs };
}

function searchesOf({ backbone, stubs }: Atlas): [ShortestPaths, ShortestPaths] {
  const { nodeCount, arcStart, arcEnd, arcCost, arcDelayUs } = backbone.rows.data;
  const [from, to, cost, delayUs]: number[][] = [[], [...arcEnd], [...arcCost], [...arcDelayUs]];
  for (let node = 0; node < nodeCount; node++) while (from.length < arcStart[node + 1]) from.push(node);
  for (const { summary, gates } of stubs.values()) {
    for (const [start, gate] of gates.entries()) {
      for (const [end, border] of summary.borders.entries()) {
        from.push(gate);
        to.push(gates[end]);
        cost.push(summary.inward[start].cost[border]);
        delayUs.push(summary.leastDelayUs[start][end]);
      }
    }
  }
  const ends = { from: Int32Array.from(from), to: Int32Array.from(to), up: new Uint8Array(from.length).fill(1) };
  const graph: Graph = { ...backbone.network.graph, ...ends, linkCount: from.length };
  const entering = linksEntering(graph);
  return [new ShortestPaths(entering, graph.from, cost), new ShortestPaths(entering, graph.from, delayUs)];
}
