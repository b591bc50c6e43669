import { createServiceClient, type OptimizeRequest, type RevisionRef, SERVICES, type Transport } from "#api";
import { MAX_NODES } from "#minmax";
import { buildNetwork, buildTraffic, FieldError, type NamedTraffic, type Network, quote, SrteError } from "#network";

export interface Sources {
  readonly network: Network;
  readonly demands: NamedTraffic;
  /** The stored revisions that were read, if any. */
  readonly networkRef: RevisionRef | undefined;
  readonly demandSetRef: RevisionRef | undefined;
}

/** Validates the request's network and demands, after fetching those that it names from the topology service. */
export async function loadSources(request: OptimizeRequest, bus: Transport): Promise<Sources> {
  checkChoice(request);
  const stored = createServiceClient(SERVICES.topology, bus);

  const storedNetwork = request.network && (await stored.getNetwork(request.network).catch(within("network")));
  const topology = storedNetwork?.topology ?? request.topology ?? { nodes: [], links: [] };
  if (topology.nodes.length > MAX_NODES) {
    const message = `nodes: the optimizer takes up to ${MAX_NODES} nodes, and the network has ${topology.nodes.length}`;
    throw new SrteError("RESOURCE_EXHAUSTED", message);
  }
  const network = buildNetwork(topology);
  const networkRef = storedNetwork && { name: storedNetwork.name, revision: storedNetwork.revision };
  if (request.demands) {
    return { network, networkRef, demands: buildTraffic(network, request.demands.demands), demandSetRef: undefined };
  }

  const { name, revision, demands } = await stored
    .getDemandSet({ ...request.demandSet, network: networkRef?.name })
    .catch(within("demandSet"));
  try {
    return { network, networkRef, demands: buildTraffic(network, demands), demandSetRef: { name, revision } };
  } catch (cause) {
    if (!(cause instanceof FieldError)) throw cause;
    // The set was valid when it was stored, against another revision of the topology.
    const misfit = `revision ${revision} of ${quote(name)} does not fit revision ${networkRef?.revision} of the network`;
    throw new SrteError("INVALID_ARGUMENT", `demandSet: ${misfit}: ${cause.message}`, { cause });
  }
}

function checkChoice({ network, topology, demandSet, demands }: OptimizeRequest): void {
  const refuse = (message: string) => new SrteError("INVALID_ARGUMENT", message);
  if (network && topology) throw refuse("network: give a stored network or a topology, not both");
  if (!network && !topology) throw refuse("network: give a stored network or a topology");
  if (demandSet && demands) throw refuse("demandSet: give a stored demand set or demands, not both");
  if (topology && demandSet) throw refuse("demandSet: needs a stored network; with a topology, give demands");
  if (topology && !demands) throw refuse("demands: are required with a topology");
}

function within(field: string) {
  return (caught: unknown): never => {
    throw SrteError.within(field, caught);
  };
}
