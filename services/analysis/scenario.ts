import type { EvaluateRequest } from "#api";
import { linksAt, reverseLinks } from "#evaluate";
import {
  between,
  checkSetting,
  NameIndex,
  type Network,
  numberRoutes,
  requireCapacities,
  requireDelaysForBounds,
  withFailedLinks,
} from "#network";
import type { Sources } from "#queries/optimize";

/** The network and the traffic as a request supposes them, and its plan. */
export function readScenario(request: EvaluateRequest, { network, demands }: Sources) {
  requireCapacities(network, "evaluating");
  requireDelaysForBounds(network, demands);
  const growth = checkSetting("growth", request.growth ?? 1, between(0, 1_000));
  const failed = failedLinks(request, network);
  return {
    failed,
    isWhatIf: failed.length > 0 || growth !== 1,
    graph: withFailedLinks(network.graph, failed),
    traffic: { ...demands.traffic, bandwidthMbps: demands.traffic.bandwidthMbps.map((mbps) => growth * mbps) },
    plan: numberRoutes("routes", request.routes, network, demands.names),
  };
}

function failedLinks(request: EvaluateRequest, network: Network): number[] {
  const { graph, nodes, links, riskGroups } = network;
  const find = (
    field: "failedLinks" | "cutLinks" | "failedNodes" | "failedRiskGroups",
    kind: string,
    names: NameIndex,
  ) => request[field].map((name, at) => names.require(`${field}[${at}]`, kind, name));
  const [reverse, atNode, groups] = [reverseLinks(network), linksAt(graph), [...riskGroups.values()]];
  const all = [
    ...find("failedLinks", "link", links),
    ...find("cutLinks", "link", links).flatMap((link) => [link, reverse[link]]),
    ...find("failedNodes", "node", nodes).flatMap((node) => atNode[node]),
    ...find("failedRiskGroups", "risk group", NameIndex.trusted([...riskGroups.keys()])).flatMap(
      (group) => groups[group],
    ),
  ];
  return [...new Set(all)].filter((link) => link >= 0).sort((a, b) => a - b);
}
