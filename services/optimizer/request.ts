import type { OptimizeRequest, RevisionRef, Transport } from "#api";
import {
  type Network,
  type NumberedRoutes,
  numberRoutes,
  requireCapacities,
  requireDelaysForBounds,
  withFailedLinks,
} from "#network";
import {
  fixedPartOfProblem,
  type RoutesInForce,
  readListLimits,
  readRules,
  readSettings,
  routesInForce,
  SourceLoader,
  type SourcesWithLoad,
} from "#queries/optimize";
import type { Problem, Settings } from "#solvers/minmax";

/** A valid request in the solver's terms, with the names that its response needs. It holds no decoded message. */
export interface ParsedRequest {
  readonly problem: Problem;
  readonly settings: Settings;
  readonly sources: SourcesWithLoad;
  readonly network: Network;
  readonly demandNames: readonly string[];
  readonly wantsHistory: boolean;
  readonly unmatchedRoutes: string[];
  /** The initial routes that the request lacks, and that deployed policies imply. */
  readonly impliedRoutes: RoutesInForce["implied"];
  readonly networkRef: RevisionRef | undefined;
  readonly demandSetRef: RevisionRef | undefined;
}

const loader = new SourceLoader();

export async function loadRequest(request: OptimizeRequest, bus: Transport): Promise<ParsedRequest> {
  // The settings are checked first, so that a bad one is refused before the network is fetched.
  readSettings(request);
  return parseRequest(await loader.loadWithFixed(request, bus), request);
}

interface ParseOptions {
  /** Replaces the request's initial routes. */
  readonly numbered?: NumberedRoutes | undefined;
  /** As in `readRules`. */
  readonly areRulesStored?: boolean;
}

export function parseRequest(
  sources: SourcesWithLoad,
  request: OptimizeRequest,
  { numbered, areRulesStored }: ParseOptions = {},
): ParsedRequest {
  const settings = readSettings(request);
  const listLimits = readListLimits(request);
  const { network, demands, networkRef, demandSetRef } = sources;
  requireCapacities(network, "optimizing");
  requireDelaysForBounds(network, demands);
  const failed = request.failedLinks.map((name, at) => network.links.require(`failedLinks[${at}]`, "link", name));
  const graph = withFailedLinks(network.graph, failed);
  const given = numbered ?? numberRoutes("initialRoutes", request.initialRoutes, network, demands.names);
  const initial = routesInForce(sources, given);
  return {
    problem: {
      graph,
      traffic: demands.traffic,
      initialRoutes: initial.byDemand,
      ...listLimits,
      ...readRules(sources, request, areRulesStored),
      ...fixedPartOfProblem(sources, initial.byDemand, graph),
    },
    settings: { ...settings, explainsChanges: true },
    sources,
    network,
    demandNames: demands.names.names,
    wantsHistory: request.history,
    unmatchedRoutes: initial.unmatched,
    impliedRoutes: initial.implied,
    networkRef,
    demandSetRef,
  };
}
