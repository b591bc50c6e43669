import { isDeepStrictEqual } from "node:util";
import {
  createServiceClient,
  type LoadState,
  type LoadVersion,
  type OptimizeRequest,
  type RevisionRef,
  SERVICES,
  type TableHead,
  Topology,
  type Transport,
} from "#api";
import {
  buildNetwork,
  buildTraffic,
  type DemandSpec,
  FieldError,
  missingEndpoints,
  type NamedTraffic,
  type Network,
  rethrowWithin,
  SrteError,
  type TopologySpec,
  withDemandChanges,
} from "#network";
import { type Cache, type HeldRevisions, KeyedQueue, NetworkLoader, SizedCache } from "#runtime";
import { MAX_NODES } from "#solvers/minmax";
import { type FixedLoad, NO_FIXED_LOAD } from "./load/fixed-load.js";
import { LoadTables } from "./load/load-tables.js";
import type { SteeredTraffic } from "./load/steered-traffic.js";

type NetworkChoice = Pick<OptimizeRequest, "network" | "topology">;
type SourceChoice = NetworkChoice & Pick<OptimizeRequest, "demandSet" | "demands">;

/** The network and the demands that a request gives or names. Requests share them, so nothing may change them. */
export interface Sources {
  readonly network: Network;
  readonly demands: NamedTraffic;
  /** The stored revisions that were read, if any. */
  readonly networkRef: RevisionRef | undefined;
  readonly demandSetRef: RevisionRef | undefined;
}

export interface SourcesWithLoad extends Sources {
  readonly fixed: FixedLoad;
}

export interface LoadOptions {
  /** The default is the most that the min-max solver takes. */
  readonly maxNodes?: number;
  /** The stored network's incarnation, if the caller knows it. Cached revisions are then used without a check. */
  readonly incarnation?: string;
  /** The network's load version, if the caller knows it. Tables that were read since then are used without a check. */
  readonly loadVersion?: LoadVersion | undefined;
}

/** The network is built on first use, after its size has been checked. The topology is kept for `withMissingEndpoints`. */
class StoredTopology {
  readonly topology: Topology;
  private built: Network | undefined;

  constructor(encoded: Uint8Array) {
    this.topology = Topology.decode(encoded);
  }

  get network(): Network {
    this.built ??= buildNetwork(this.topology);
    return this.built;
  }
}

interface FoundNetwork extends Pick<Sources, "network" | "networkRef"> {
  readonly topology: Topology;
  /** Undefined for a topology that the request gives inline. */
  readonly incarnation: string | undefined;
}

interface CachedDemands {
  /** The network as it is stored. `sources.network` may have further nodes, from `withMissingEndpoints`. */
  readonly stored: Network;
  readonly sources: Sources;
}

const DEFAULT_CACHE_BYTES = 128 * 2 ** 20;
const BYTES_PER_DEMAND = 200;
const BYTES_PER_NODE_OR_LINK = 500;

/**
 * Loads a request's network and demands. A stored demand set takes about as long as a search to fetch and decode, so
 * the last few are cached.
 */
export class SourceLoader {
  private readonly networks: NetworkLoader<StoredTopology>;
  private readonly demandSets: Cache<CachedDemands>;
  private readonly tables: Cache<LoadTables>;
  private readonly tableReads = new KeyedQueue();

  constructor(cacheBytes = DEFAULT_CACHE_BYTES) {
    const cache = new SizedCache<HeldRevisions<StoredTopology> | CachedDemands | LoadTables>(cacheBytes);
    this.tables = cache.section("tables ");
    this.demandSets = cache.section("demands ");
    this.networks = new NetworkLoader({
      cache: cache.section("network "),
      parse: (encoded) => new StoredTopology(encoded),
      sizeOf: ({ topology }) => BYTES_PER_NODE_OR_LINK * (topology.nodes.length + topology.links.length),
    });
  }

  async load(request: SourceChoice, bus: Transport, options: LoadOptions = {}): Promise<Sources> {
    checkDemandChoice(request);
    return this.loadDemands(request, bus, await this.loadNetwork(request, bus, options), options);
  }

  /** As `load`, with what a stored network's policies, refusals and reservations put on it now. */
  async loadWithFixed(request: SourceChoice, bus: Transport, options: LoadOptions = {}): Promise<SourcesWithLoad> {
    checkDemandChoice(request);
    const found = await this.loadNetwork(request, bus, options);
    const sources = await this.loadDemands(request, bus, found, options);
    const withLoad = await this.withTables(bus, found, async (tables) => {
      await tables.refresh(options.loadVersion, sources.demands.colors !== undefined);
      const limited = await tables.withSessionMsds(sources);
      return { ...limited, fixed: await tables.fixedLoad(limited, found.topology) };
    });
    return withLoad ?? { ...sources, fixed: NO_FIXED_LOAD };
  }

  /**
   * The traffic that a stored network's reservations must leave room for, or undefined if there is none. It is the same
   * object until that traffic changes, and then takes no call. It is ABORTED if the revisions have been pruned meanwhile.
   */
  async loadSteeredTraffic(head: TableHead, state: LoadState, bus: Transport): Promise<SteeredTraffic | undefined> {
    return this.readSteeredTraffic(head, state, bus).catch((caught) => {
      if (SrteError.from(caught).code !== "NOT_FOUND") throw caught;
      throw new SrteError("ABORTED", "the network changed while it was read; try again");
    });
  }

  private async readSteeredTraffic(head: TableHead, state: LoadState, bus: Transport) {
    const { network: name, revision, incarnation } = head;
    const { demandSet, installedPlan, version } = state;
    if (!demandSet?.revision) return undefined;
    const options = { incarnation };
    const request = { network: { name, revision }, demandSet };
    const found = await this.loadNetwork(request, bus, options);
    return this.withTables(bus, found, async (tables) => {
      await tables.refresh({ policies: version?.policies ?? 0 }, installedPlan > 0);
      if (installedPlan === 0 && !tables.hasPolicies) return undefined;
      const sources = await tables.withSessionMsds(await this.loadDemands(request, bus, found, options));
      return tables.steeredTraffic(sources, found.topology, installedPlan);
    });
  }

  /** Undefined for a network that is not stored. */
  private async withTables<Result>(
    bus: Transport & { readonly reconnects?: number },
    { networkRef, incarnation }: FoundNetwork,
    use: (tables: LoadTables) => Promise<Result>,
  ): Promise<Result | undefined> {
    if (!networkRef) return undefined;
    // The store may have been replaced during an outage.
    const key = JSON.stringify([networkRef.name, incarnation, bus.reconnects]);
    return this.tableReads.run(key, async () => {
      const tables = this.tables.get(key) ?? new LoadTables(bus, networkRef.name);
      const result = await use(tables);
      this.tables.set(key, tables, tables.bytes);
      return result;
    });
  }

  private async loadDemands(
    request: SourceChoice,
    bus: Transport,
    found: FoundNetwork,
    options: LoadOptions,
  ): Promise<Sources> {
    const { network, networkRef } = found;
    if (request.demands) {
      return { network, networkRef, demands: buildTraffic(network, request.demands.demands), demandSetRef: undefined };
    }
    const key = JSON.stringify([networkRef?.name, found.incarnation, request.demandSet?.name ?? ""]);
    const earlier = reusableDemands(this.demandSets.get(key), found);
    const isCurrent =
      options.incarnation !== undefined && earlier?.demandSetRef?.revision === request.demandSet?.revision;
    const sources = earlier && isCurrent ? earlier : await fetchDemands(request, bus, found, earlier, options);
    this.demandSets.set(key, { stored: network, sources }, BYTES_PER_DEMAND * sources.demands.traffic.count);
    return sources;
  }

  async loadNetwork(request: NetworkChoice, bus: Transport, options: LoadOptions = {}): Promise<FoundNetwork> {
    const { network: stored, topology: inline } = request;
    if (stored && inline) throw new FieldError("network", "give a stored network or a topology, not both");
    if (inline) {
      checkSize(inline, options);
      return { topology: inline, network: buildNetwork(inline), networkRef: undefined, incarnation: undefined };
    }
    if (!stored) throw new FieldError("network", "give a stored network or a topology");
    const wanted = { ...stored, incarnation: options.incarnation };
    const { version, value } = await this.networks.load(bus, wanted).catch(rethrowWithin("network"));
    checkSize(value.topology, options);
    const { name, revision, incarnation } = version;
    return { topology: value.topology, network: value.network, networkRef: { name, revision }, incarnation };
  }
}

/** Cached demands refer to nodes by number, so they stay valid for as long as the list of nodes is unchanged. */
function reusableDemands(
  cached: CachedDemands | undefined,
  { network, networkRef }: FoundNetwork,
): Sources | undefined {
  if (!cached) return undefined;
  if (cached.stored === network) return cached.sources;
  const hasSameNodes = isDeepStrictEqual(cached.sources.network.nodes.names, network.nodes.names);
  return hasSameNodes ? { ...cached.sources, network, networkRef } : undefined;
}

/** With `earlier`, only what has changed since is fetched. */
async function fetchDemands(
  { demandSet }: SourceChoice,
  bus: Transport,
  found: FoundNetwork,
  earlier: Sources | undefined,
  options: LoadOptions,
): Promise<Sources> {
  const { networkRef } = found;
  const { name, revision, demands, partial, changes } = await createServiceClient(SERVICES.topology, bus)
    .getDemandSet({ ...demandSet, network: networkRef?.name, knownRevision: earlier?.demandSetRef?.revision })
    .catch(rethrowWithin("demandSet"));
  const demandSetRef = { name, revision };
  if (earlier && partial) return { ...earlier, demands: withDemandChanges(earlier.demands, changes), demandSetRef };
  const network = withMissingEndpoints(found, demands, options);
  return { network, networkRef, demands: buildTraffic(network, demands), demandSetRef };
}

/** Adds a node, with no links, for each end of a demand that has left the network. */
function withMissingEndpoints(
  { topology, network }: FoundNetwork,
  demands: readonly DemandSpec[],
  options: LoadOptions,
): Network {
  const missing = missingEndpoints(topology.nodes, demands);
  if (missing.length === 0) return network;
  const whole = { nodes: [...topology.nodes, ...missing], links: topology.links };
  checkSize(whole, options);
  return buildNetwork(whole);
}

function checkSize({ nodes }: TopologySpec, { maxNodes = MAX_NODES }: LoadOptions): void {
  if (nodes.length <= maxNodes) return;
  const problem = `the optimizer takes up to ${maxNodes} nodes, and the network has ${nodes.length}`;
  throw new FieldError("nodes", problem, { code: "RESOURCE_EXHAUSTED" });
}

function checkDemandChoice({ network, topology, demandSet, demands }: SourceChoice): void {
  if (demandSet && demands) throw new FieldError("demandSet", "give a stored demand set or demands, not both");
  if (network || !topology) return;
  if (demandSet) throw new FieldError("demandSet", "needs a stored network; with a topology, give demands");
  if (!demands) throw new FieldError("demands", "are required with a topology");
}
