import type { EvaluateRequest } from "#api";
import { type Conditions, linksAt, reverseLinks } from "#evaluate";
import {
  between,
  checkSetting,
  type Graph,
  NameIndex,
  type Network,
  numberRoutes,
  requireCapacities,
  requireDelaysForBounds,
  type Traffic,
  withFailedLinks,
} from "#network";
import { conditionsOf, type RoutesInForce, routesInForce, type SourcesWithLoad } from "#queries/optimize";

/** The network and the traffic as a request supposes them: after its failures and its growth. */
export interface Scenario {
  /** Whether anything fails or grows. */
  readonly isWhatIf: boolean;
  readonly failedLinks: readonly number[];
  readonly graph: Graph;
  readonly traffic: Traffic;
  readonly conditions: Conditions;
  readonly plan: RoutesInForce;
}

export function readScenario(request: EvaluateRequest, sources: SourcesWithLoad): Scenario {
  const { network, demands } = sources;
  requireCapacities(network, "evaluating");
  requireDelaysForBounds(network, demands);
  const growth = checkSetting("growth", request.growth ?? 1, between(0, 1_000));
  const failedLinks = readFailedLinks(request, network);
  const graph = withFailedLinks(network.graph, failedLinks);
  const traffic = { ...demands.traffic, bandwidthMbps: demands.traffic.bandwidthMbps.map((mbps) => growth * mbps) };
  return {
    isWhatIf: failedLinks.length > 0 || growth !== 1,
    failedLinks,
    graph,
    traffic,
    conditions: conditionsOf(sources, request.ignoreSids, graph, traffic),
    plan: routesInForce(sources, numberRoutes("routes", request.routes, network, demands.names)),
  };
}

type FailureField = "failedLinks" | "cutLinks" | "failedNodes" | "failedRiskGroups";

/** Every link that the request takes down, in order. A failed link loses one direction, and a cut link both. */
function readFailedLinks(request: EvaluateRequest, network: Network): number[] {
  const { graph, nodes, links, riskGroups } = network;
  const read = (field: FailureField, kind: string, names: NameIndex) =>
    request[field].map((name, at) => names.require(`${field}[${at}]`, kind, name));
  const reverse = reverseLinks(network);
  const linksByNode = linksAt(graph);
  const srlgNames = NameIndex.trusted([...riskGroups.keys()]);
  const linksBySrlg = [...riskGroups.values()];
  const failed = new Set([
    ...read("failedLinks", "link", links),
    ...read("cutLinks", "link", links).flatMap((link) => (reverse[link] < 0 ? [link] : [link, reverse[link]])),
    ...read("failedNodes", "node", nodes).flatMap((node) => linksByNode[node]),
    ...read("failedRiskGroups", "risk group", srlgNames).flatMap((srlg) => linksBySrlg[srlg]),
  ]);
  return [...failed].sort((a, b) => a - b);
}
