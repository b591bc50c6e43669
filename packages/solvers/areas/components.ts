import type { Graph } from "#network";
import { linksEntering, linksLeaving, ShortestPaths } from "#routing";
import type { Summary } from "./summary.js";

/**
 * The strongly connected components of an area, and which of them reach which. There is one unless it is partitioned.
 */
export function findComponents(graph: Graph): Pick<Summary, "component" | "reachableComponents"> {
  const forward = new ShortestPaths(linksLeaving(graph), graph.to, graph.cost);
  const backward = new ShortestPaths(linksEntering(graph), graph.from, graph.cost);
  const component = new Int32Array(graph.nodeCount).fill(-1);
  const beyond: number[][] = [];
  for (let root = 0; root < graph.nodeCount; root++) {
    if (component[root] >= 0) continue;
    const reachedCount = forward.run(root);
    const reached = [...forward.nearestFirst.subarray(0, reachedCount)];
    backward.run(root);
    for (const node of reached) if (backward.distance[node] < Infinity) component[node] = beyond.length;
    beyond.push(reached.filter((node) => backward.distance[node] === Infinity));
  }
  return { component, reachableComponents: beyond.map((nodes) => [...new Set(nodes.map((node) => component[node]))]) };
}

/** Whether an intra-area route leads from one of the area's routers to another. */
export function reachesInside({ component, reachableComponents }: Summary, from: number, to: number): boolean {
  return component[from] === component[to] || reachableComponents[component[from]].includes(component[to]);
}
