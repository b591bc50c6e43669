import { isDeepStrictEqual } from "node:util";
import { createServiceClient, type OptimizeRequest, type RevisionRef, SERVICES, type Transport } from "#api";
import {
  buildNetwork,
  buildTraffic,
  type DemandSpec,
  FieldError,
  missingEnds,
  type NamedTraffic,
  type Network,
  SrteError,
  withDemandChanges,
} from "#network";
import { MAX_NODES } from "#solvers/minmax";

type NetworkChoice = Pick<OptimizeRequest, "network" | "topology">;
export type SourceChoice = NetworkChoice & Pick<OptimizeRequest, "demandSet" | "demands">;

export interface Sources {
  readonly network: Network;
  readonly demands: NamedTraffic;
  /** The stored revisions that were read, if any. */
  readonly networkRef: RevisionRef | undefined;
  readonly demandSetRef: RevisionRef | undefined;
}

/** Roughly, in bytes. */
export function sizeOf({ network, demands }: Sources): number {
  return 200 * (demands.traffic.count + network.graph.linkCount);
}

/**
 * Validates the request's network and demands, after fetching those that it names from the topology service.
 * `earlier` are other revisions of the same two, so that only what has changed need be fetched. If the revisions that
 * the request names `areCurrent`, one that is among the earlier is not asked for at all.
 */
export async function loadSources(
  request: SourceChoice,
  bus: Transport,
  { earlier, areCurrent, maxNodes }: { earlier?: Sources | undefined; areCurrent?: boolean; maxNodes?: number } = {},
): Promise<Sources> {
  checkDemandChoice(request);
  const stored = createServiceClient(SERVICES.topology, bus);
  const isKnown = areCurrent && earlier?.networkRef && earlier.networkRef.revision === request.network?.revision;
  const { network, networkRef } = isKnown ? earlier : await loadNetwork(request, bus, maxNodes);
  if (request.demands) {
    return { network, networkRef, demands: buildTraffic(network, request.demands.demands), demandSetRef: undefined };
  }

  // Demands hold their ends as numbers, which stay good while the nodes do.
  const held = earlier && isDeepStrictEqual(earlier.network.nodes.names, network.nodes.names) ? earlier : undefined;
  const knownRevision = held?.demandSetRef?.revision;
  if (areCurrent && held && knownRevision === request.demandSet?.revision) return { ...held, network, networkRef };
  const { name, revision, demands, partial, changes } = await stored
    .getDemandSet({ ...request.demandSet, network: networkRef?.name, knownRevision })
    .catch(within("demandSet"));
  const demandSetRef = { name, revision };
  if (held && partial) return { network, networkRef, demands: withDemandChanges(held.demands, changes), demandSetRef };
  const fits = demands.every(
    ({ from, to }) => network.nodes.find(from) !== undefined && network.nodes.find(to) !== undefined,
  );
  const whole = fits ? network : (await loadNetwork({ network: networkRef }, bus, maxNodes, demands)).network;
  return { network: whole, networkRef, demands: buildTraffic(whole, demands), demandSetRef };
}

/** With a node, and no links, for each end of the `demands` that it has lost. */
export async function loadNetwork(
  request: NetworkChoice,
  bus: Transport,
  maxNodes = MAX_NODES,
  demands: readonly DemandSpec[] = [],
): Promise<Pick<Sources, "network" | "networkRef">> {
  if (request.network && request.topology)
    throw new FieldError("network", "give a stored network or a topology, not both");
  if (!request.network && !request.topology) throw new FieldError("network", "give a stored network or a topology");
  const stored = createServiceClient(SERVICES.topology, bus);
  const found = request.network && (await stored.getNetwork(request.network).catch(within("network")));
  const { nodes = [], links = [] } = found?.topology ?? request.topology ?? {};
  const topology = { nodes: [...nodes, ...missingEnds(nodes, demands)], links };
  if (topology.nodes.length > maxNodes) {
    const problem = `the optimizer takes up to ${maxNodes} nodes, and the network has ${topology.nodes.length}`;
    throw new FieldError("nodes", problem, { code: "RESOURCE_EXHAUSTED" });
  }
  return { network: buildNetwork(topology), networkRef: found && { name: found.name, revision: found.revision } };
}

function checkDemandChoice({ network, topology, demandSet, demands }: SourceChoice): void {
  if (demandSet && demands) throw new FieldError("demandSet", "give a stored demand set or demands, not both");
  if (!network && topology && demandSet)
    throw new FieldError("demandSet", "needs a stored network; with a topology, give demands");
  if (!network && topology && !demands) throw new FieldError("demands", "are required with a topology");
}

function within(field: string) {
  return (caught: unknown): never => {
    throw SrteError.within(field, caught);
  };
}
