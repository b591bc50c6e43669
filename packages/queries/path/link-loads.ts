import type { LinkLoad } from "#api";
import type { Network } from "#network";

/** The links that are up, in the topology's order. */
export function workingLinks({ graph }: Pick<Network, "graph">): number[] {
  return [...graph.up.keys()].filter((link) => graph.up[link] === 1);
}

export function writeLinkLoads({ graph, links }: Network, loadMbps: Float64Array): LinkLoad[] {
  return workingLinks({ graph }).map((link) => ({
    link: links.names[link],
    loadMbps: loadMbps[link],
    utilization: loadMbps[link] / graph.capacityMbps[link],
  }));
}
