import {
  buildNetwork,
  buildTraffic,
  type DemandSpec,
  missingEndpoints,
  type NamedTraffic,
  type Network,
  type TopologySpec,
} from "#network";
import type { PageData, PageNetwork } from "./data.js";

/** The network and the demands that a report is about. */
export interface ReportInput {
  readonly network: Network;
  readonly demands: NamedTraffic;
  /** The fields that are the same in every kind of report. */
  readonly page: Pick<PageData, "subtitle" | "network">;
}

export function reportInputOf(name: string, topology: TopologySpec, demands: readonly DemandSpec[]): ReportInput {
  const network = buildNetwork({
    ...topology,
    nodes: [...topology.nodes, ...missingEndpoints(topology.nodes, demands)],
  });
  return {
    network,
    demands: buildTraffic(network, demands),
    page: { subtitle: subtitleOf(name, network, demands.length), network: pageNetworkOf(network, topology) },
  };
}

/** For example "core · 5 nodes · 6 links · 1 demand". */
function subtitleOf(name: string, { graph, areaCount }: Network, demandCount: number): string {
  const counts = {
    node: graph.nodeCount,
    link: graph.linkCount,
    area: areaCount > 1 ? areaCount : 0,
    demand: demandCount,
  };
  const sizes = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([noun, count]) => `${count.toLocaleString("en-US")} ${noun}${count > 1 ? "s" : ""}`);
  return [name, ...sizes].join(" · ");
}

function pageNetworkOf({ graph, nodes, links, areas }: Network, topology: TopologySpec): PageNetwork {
  return {
    nodes: nodes.names,
    links: links.names,
    from: [...graph.from],
    to: [...graph.to],
    cost: [...graph.cost],
    capacityMbps: [...graph.capacityMbps],
    delayUs: [...graph.delayUs],
    areas: [...areas],
    places: topology.nodes.map(({ longitude, latitude }) =>
      longitude === undefined || latitude === undefined ? null : [longitude, latitude],
    ),
  };
}
