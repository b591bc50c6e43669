import type { LinkLists } from "#routing";
import type { Instance } from "../instance.js";

/** A quick first bound: all that a node sends or receives must fit its own links. O(demands). */
export function nodeCutBound({ graph, traffic, table, movable }: Instance): number {
  const cutBound = (endpoint: Int32Array, { start, links }: LinkLists): number => {
    const totalMbps = new Float64Array(graph.nodeCount);
    for (let i = 0; i < movable.length; i++) totalMbps[endpoint[movable[i]]] += traffic.bandwidthMbps[movable[i]];
    let bound = 0;
    for (let node = 0; node < graph.nodeCount; node++) {
      let capacityMbps = 0;
      for (let i = start[node]; i < start[node + 1]; i++) capacityMbps += graph.capacityMbps[links[i]];
      if (totalMbps[node] > 0) bound = Math.max(bound, totalMbps[node] / capacityMbps);
    }
    return bound;
  };
  return Math.max(cutBound(traffic.source, table.leaving), cutBound(traffic.destination, table.entering)) * (1 - 1e-12);
}
