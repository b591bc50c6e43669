import { isDeepStrictEqual } from "node:util";
import {
  type Call,
  encodeResponse,
  type FindDisjointPathsResponse,
  type FindPathResponse,
  FindPathsResponse,
  MAX_MESSAGE_BYTES,
  type RevisionRef,
  type Transport,
} from "#api";
import { checkConstraintNames, FieldError, type Network, reviveNetwork, SrteError } from "#network";
import {
  fieldRequiringDelays,
  type PathRequest,
  parseFindPathRequest,
  parseFindPathsRequest,
  requireDelays,
  summariesSuffice,
} from "#queries/path";
import { KeyedQueue } from "#runtime";
import { partitionAreas } from "#solvers/areas";
import { answerLocally, forwardToAgents } from "./areas.js";
import { findPair, readPairSettings } from "./disjoint-pairs.js";
import { type CacheEntry, FrontCache } from "./front-cache.js";
import { FrontProvider } from "./front-provider.js";
import { graphAnswer, graphAnswers } from "./graph-answers.js";
import type { Decoded } from "./requests.js";
import { planSearches } from "./search-plan.js";
import { type ChosenRevision, StoredNetworks } from "./stored-networks.js";
import type { PathPool } from "./tasks.js";

interface Resolved {
  readonly parsed: PathRequest;
  readonly reference: RevisionRef | undefined;
}

/** A request to answer on the SR graph of the whole network, with or without areas. */
interface OnGraph extends Resolved {
  readonly entry: CacheEntry;
}

/** A request to answer from the areas' summaries: those that the agents hold, or else those of `network`. */
interface OnSummaries extends Resolved {
  readonly network: Network | undefined;
  /** For fronts that prove too large for summaries. */
  onGraph(): Promise<OnGraph>;
}

interface LoadedNetwork {
  readonly network: Network;
  /** Undefined for a topology that came with the request. */
  readonly found: ChosenRevision | undefined;
}

type Request = Decoded<"findPath"> | Decoded<"findPaths">;

/** How many watches are recomputed at once. The rest wait here, because the worker pool's queue would refuse them. */
const WATCH_LANES = 8;

/** The path service's methods, on decoded requests. */
export class PathHandlers {
  private readonly bus: Transport;
  private readonly pool: PathPool;
  private readonly cache: FrontCache;
  private readonly networks: StoredNetworks;
  private readonly watchQueue = new KeyedQueue();
  private watchCount = 0;

  constructor(bus: Transport, pool: PathPool, cacheBytes: number) {
    this.bus = bus;
    this.pool = pool;
    this.cache = new FrontCache(cacheBytes);
    this.networks = new StoredNetworks(bus, pool, this.cache.networks, (name, newest) =>
      this.cache.retain(name, newest),
    );
  }

  async findPath(decoded: Decoded<"findPath">, call: Call): Promise<FindPathResponse> {
    return this.single(await this.resolve(decoded, parseFindPathRequest(decoded.request), call), decoded, call);
  }

  /**
   * Returns the encoded response. Concatenated protobuf messages merge: lists are joined, and the last timing and
   * margin win.
   */
  async findPaths(decoded: Decoded<"findPaths">, call: Call): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    const unavailableAreas = new Set<number>();
    let bytes = 0;
    for await (const part of this.streamPaths(decoded, call)) {
      const newlyUnavailable = part.unavailableAreas.filter((area) => !unavailableAreas.has(area));
      for (const area of newlyUnavailable) unavailableAreas.add(area);
      parts.push(encodeResponse(FindPathsResponse, { ...part, unavailableAreas: newlyUnavailable }));
      bytes += parts[parts.length - 1].length;
      if (bytes > MAX_MESSAGE_BYTES) {
        const problem = `the answers take over ${MAX_MESSAGE_BYTES / 2 ** 20} MiB; use StreamPaths`;
        throw new SrteError("RESOURCE_EXHAUSTED", problem);
      }
    }
    return Buffer.concat(parts);
  }

  async *streamPaths(decoded: Decoded<"findPaths">, call: Call): AsyncIterable<FindPathsResponse> {
    const resolved = await this.resolve(decoded, parseFindPathsRequest(decoded.request), call);
    yield* "entry" in resolved ? this.fromGraph(resolved, call) : this.fromSummaries(resolved, decoded, call);
  }

  async *watchPath({ request }: Decoded<"watchPath">, call: Call): AsyncIterable<FindPathResponse> {
    const { network } = request;
    if (!network || network.revision > 0) {
      throw new FieldError("network", "a watch needs a stored network, without a revision");
    }
    const parsed = parseFindPathRequest(request);
    const lane = `${this.watchCount % WATCH_LANES}`;
    this.watchCount++;
    let last: FindPathResponse | undefined;
    let lastIncarnation: string | undefined;
    for await (const { revision, incarnation } of this.networks.watch(network.name, call)) {
      if (incarnation === lastIncarnation && revision <= (last?.network?.revision ?? 0)) continue;
      lastIncarnation = incarnation;
      const decoded = { request: { ...request, minRevision: Math.max(revision, request.minRevision) } };
      // A link or group that the constraints name may leave the network, which is no reason to end the watch.
      const next = await this.watchQueue.run(lane, async () =>
        this.single(await this.resolve(decoded, parsed, call, !last), decoded, call),
      );
      const hasChanged = !last || !isDeepStrictEqual([next.path, next.noPath], [last.path, last.noPath]);
      last = next;
      if (hasChanged) yield next;
    }
  }

  async findDisjointPaths(decoded: Decoded<"findDisjointPaths">, call: Call): Promise<FindDisjointPathsResponse> {
    const settings = readPairSettings(decoded);
    const found = await this.resolve(decoded, parseFindPathRequest(decoded.request), call);
    const resolved = "entry" in found ? found : await found.onGraph();
    const { noPath, timing, network } = await this.single(resolved, decoded, call);
    if (noPath) return { paths: [], proven: true, noPath, timing, network };
    const { solveMs, ...pair } = await findPair(this.pool, resolved.entry.constrained, resolved.parsed, settings, call);
    return { ...pair, noPath, network, timing: timing && { ...timing, solveMs: timing.solveMs + solveMs } };
  }

  close(): void {
    this.networks.close();
  }

  /** Loads the request's network unless the area agents can answer, and checks the request against it. */
  private async resolve(
    decoded: Request,
    parsed: PathRequest,
    call: Call,
    checksNames = true,
  ): Promise<OnGraph | OnSummaries> {
    const { network: stored, minRevision } = decoded.request;
    const { options } = parsed;
    const found = stored && (await this.networks.choose(stored, minRevision, call));
    const takesSummaries = !options.flat && summariesSuffice(options);
    if (found?.hasAgents && takesSummaries) {
      const onGraph = async () => this.onGraph(await this.load(decoded, found, call), parsed, checksNames);
      return { parsed, reference: referenceTo(found), network: undefined, onGraph };
    }
    const loaded = await this.load(decoded, found, call);
    if (!loaded.network.graph.area || !takesSummaries) return this.onGraph(loaded, parsed, checksNames);
    const onGraph = async () => this.onGraph(loaded, parsed, checksNames);
    return { parsed, reference: referenceTo(loaded.found), network: loaded.network, onGraph };
  }

  private async load(decoded: Request, found: ChosenRevision | undefined, call: Call): Promise<LoadedNetwork> {
    const { networks } = this;
    const { network: stored } = decoded.request;
    if (!stored || !found) {
      if (!decoded.inline) throw new FieldError("network", "give a stored network or a topology");
      return { network: reviveNetwork(decoded.inline), found: undefined };
    }
    try {
      return { network: await networks.load(found), found };
    } catch (caught) {
      // A burst of updates can prune a revision before it has been read.
      const isPruned = stored.revision === 0 && SrteError.from(caught).code === "NOT_FOUND";
      if (!isPruned) throw caught;
      const { revision } = await networks.readNewest(stored.name, call);
      if (revision === found.revision) throw caught;
      return this.load(decoded, await networks.choose(stored, revision, call), call);
    }
  }

  private onGraph({ network, found }: LoadedNetwork, parsed: PathRequest, checksNames: boolean): OnGraph {
    const { options } = parsed;
    // Called for its checks alone, which a stored network has passed already.
    if (!found && network.graph.area && !options.flat) partitionAreas(network);
    if (checksNames && options.constraints) checkConstraintNames(network, options.constraints, "options.constraints.");
    const entry = found ? this.cache.entry(found, network, options) : this.cache.uncachedEntry(network, options);
    const field = entry.constrained.data.hasDelays ? undefined : fieldRequiringDelays(parsed);
    if (field) requireDelays(network, field, options.delaySegments ? undefined : entry.constrained.rules.avoided);
    return { parsed, entry, reference: referenceTo(found) };
  }

  private async single(
    resolved: OnGraph | OnSummaries,
    decoded: Decoded<"findPath">,
    call: Call,
  ): Promise<FindPathResponse> {
    if (!("entry" in resolved)) {
      let last = FindPathsResponse.fromPartial({});
      for await (const part of this.fromSummaries(resolved, decoded, call)) last = part;
      return { ...last, path: last.paths[0], noPath: last.noPaths[0] };
    }
    const { parsed, entry, reference } = resolved;
    const { constrained } = entry;
    const provider = new FrontProvider(entry, this.pool, parsed.threads, call);
    try {
      const [plan] = planSearches(constrained.network, parsed);
      const { paths, noPaths, marginUs } = await graphAnswer(constrained, plan, parsed.options, provider);
      return {
        path: paths[0],
        noPath: noPaths[0],
        marginUs,
        network: reference,
        timing: provider.timing,
        unavailableAreas: [],
      };
    } finally {
      entry.release();
    }
  }

  private async *fromGraph({ parsed, entry, reference }: OnGraph, call: Call): AsyncIterable<FindPathsResponse> {
    const { constrained } = entry;
    const provider = new FrontProvider(entry, this.pool, parsed.threads, call);
    try {
      const plans = planSearches(constrained.network, parsed);
      for await (const part of graphAnswers(constrained, plans, parsed.options, provider, call)) {
        yield { ...part, network: reference, timing: { ...provider.timing }, unavailableAreas: [] };
      }
    } finally {
      entry.release();
    }
  }

  /**
   * Summaries give exact fronts or none. Where those are too large, the SR graph answers instead, since its search can
   * take a grain. That is too late once a part has been sent.
   */
  private async *fromSummaries(
    { parsed, reference, network, onGraph }: OnSummaries,
    { request }: Request,
    call: Call,
  ): AsyncIterable<FindPathsResponse> {
    const parts = network
      ? answerLocally(network, parsed, reference, call)
      : forwardToAgents(this.bus, request, reference, call);
    let hasAnswered = false;
    try {
      for await (const part of parts) {
        hasAnswered = true;
        yield part;
      }
    } catch (caught) {
      if (hasAnswered || SrteError.from(caught).code !== "RESOURCE_EXHAUSTED") throw caught;
      yield* this.fromGraph(await onGraph(), call);
    }
  }
}

function referenceTo(found: ChosenRevision | undefined): RevisionRef | undefined {
  return found && { name: found.name, revision: found.revision };
}
