import type { EvaluateRequest } from "#api";
import { linksAt, reverseLinks } from "#evaluate";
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
import type { Sources } from "#queries/optimize";

/** The network and the traffic as a request supposes them: after its failures and its growth. */
export interface Scenario {
  /** Whether anything fails or grows. */
  readonly isWhatIf: boolean;
  readonly failedLinks: readonly number[];
  readonly graph: Graph;
  readonly traffic: Traffic;
  readonly plan: ReturnType<typeof numberRoutes>;
}

export function readScenario(request: EvaluateRequest, { network, demands }: Sources): Scenario {
  requireCapacities(network, "evaluating");
  requireDelaysForBounds(network, demands);
  const growth = checkSetting("growth", request.growth ?? 1, between(0, 1_000));
  const failedLinks = readFailedLinks(request, network);
  return {
    isWhatIf: failedLinks.length > 0 || growth !== 1,
    failedLinks,
    graph: withFailedLinks(network.graph, failedLinks),
    traffic: { ...demands.traffic, bandwidthMbps: demands.traffic.bandwidthMbps.map((mbps) => growth * mbps) },
    plan: numberRoutes("routes", request.routes, network, demands.names),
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
