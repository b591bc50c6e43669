import type { Graph } from "#network";

/** The links of node u are `links[start[u]]` up to `links[start[u + 1]]`. Broken links and self-loops are left out. */
export interface LinkLists {
  readonly start: Int32Array;
  readonly links: Int32Array;
}

export function linksLeaving(graph: Graph): LinkLists {
  return groupLinks(graph, graph.from);
}

export function linksEntering(graph: Graph): LinkLists {
  return groupLinks(graph, graph.to);
}

export function isUsable(graph: Graph, link: number): boolean {
  return graph.up[link] === 1 && graph.from[link] !== graph.to[link];
}

/** The first usable link whose delay is unknown and that is not `avoided`, or −1. */
export function linkWithoutDelay(graph: Graph, avoided?: Uint8Array): number {
  return graph.delayUs.findIndex((delayUs, link) => Number.isNaN(delayUs) && isUsable(graph, link) && !avoided?.[link]);
}

function groupLinks(graph: Graph, nodeOf: Int32Array): LinkLists {
  const start = new Int32Array(graph.nodeCount + 1);
  for (let link = 0; link < graph.linkCount; link++) if (isUsable(graph, link)) start[nodeOf[link] + 1]++;
  for (let node = 0; node < graph.nodeCount; node++) start[node + 1] += start[node];
  const links = new Int32Array(start[graph.nodeCount]);
  const next = start.slice();
  for (let link = 0; link < graph.linkCount; link++) if (isUsable(graph, link)) links[next[nodeOf[link]]++] = link;
  return { start, links };
}
