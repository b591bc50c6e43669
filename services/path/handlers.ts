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
  unsupportedAcrossAreas,
} from "#queries/path";
import { KeyedQueue } from "#runtime";
import { answerLocally, forwardToAgents } from "./areas.js";
import { findPair, readPairSettings } from "./disjoint-pairs.js";
import { flatAnswer, flatAnswers } from "./flat-answers.js";
import { type CacheEntry, FrontCache } from "./front-cache.js";
import { FrontProvider } from "./front-provider.js";
import type { Decoded } from "./requests.js";
import { planSearches } from "./search-plan.js";
import { StoredNetworks } from "./stored-networks.js";
import type { PathPool } from "./tasks.js";

/** A request with its network: a flat one or one with areas, both answered here, or one that the area agents hold. */
type ResolvedRequest = { readonly parsed: PathRequest; readonly reference: RevisionRef | undefined } & (
  | { readonly kind: "flat"; readonly entry: CacheEntry }
  | { readonly kind: "areas"; readonly network: Network }
  | { readonly kind: "agents" }
);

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
    if (resolved.kind !== "flat") return yield* this.acrossAreas(resolved, decoded, call);
    const { parsed, entry, reference } = resolved;
    const { constrained } = entry;
    const provider = new FrontProvider(entry, this.pool, parsed.threads, call);
    try {
      const plans = planSearches(constrained.network, parsed);
      for await (const part of flatAnswers(constrained, plans, parsed.options, provider, call)) {
        yield { ...part, network: reference, timing: { ...provider.timing }, unavailableAreas: [] };
      }
    } finally {
      entry.release();
    }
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
    const resolved = await this.resolve(decoded, parseFindPathRequest(decoded.request), call);
    if (resolved.kind !== "flat") throw unsupportedAcrossAreas("disjointness", "a disjoint pair");
    const { noPath, timing, network } = await this.single(resolved, decoded, call);
    if (noPath) return { paths: [], proven: true, noPath, timing, network };
    const { solveMs, ...pair } = await findPair(this.pool, resolved.entry.constrained, resolved.parsed, settings, call);
    return { ...pair, noPath, network, timing: timing && { ...timing, solveMs: timing.solveMs + solveMs } };
  }

  close(): void {
    this.networks.close();
  }

  /** Loads the request's network, and checks the request against it. */
  private async resolve(
    decoded: Request,
    parsed: PathRequest,
    call: Call,
    checksNames = true,
    minRevision = decoded.request.minRevision,
  ): Promise<ResolvedRequest> {
    const { cache, networks } = this;
    const { network: stored } = decoded.request;
    const { options } = parsed;
    const found = stored && (await networks.choose(stored, minRevision, call));
    const reference = found && { name: found.name, revision: found.revision };
    if (found?.hasAgents && !options.flat) return { kind: "agents", parsed, reference };
    let network: Network | undefined;
    try {
      network = found ? await networks.load(found) : decoded.inline && reviveNetwork(decoded.inline);
    } catch (caught) {
      // A burst of updates can prune a revision before it has been read.
      const isPruned = stored?.revision === 0 && SrteError.from(caught).code === "NOT_FOUND";
      if (!isPruned) throw caught;
      const { revision } = await networks.readNewest(stored.name, call);
      if (revision === found?.revision) throw caught;
      return this.resolve(decoded, parsed, call, checksNames, revision);
    }
    if (!network) throw new FieldError("network", "give a stored network or a topology");
    if (network.areaCount > 1 && !options.flat) return { kind: "areas", parsed, reference, network };
    if (checksNames && options.constraints) checkConstraintNames(network, options.constraints, "options.constraints.");
    const entry = found ? cache.entry(found, network, options) : cache.uncachedEntry(network, options);
    const field = entry.constrained.data.hasDelays ? undefined : fieldRequiringDelays(parsed);
    if (field) requireDelays(network, field, options.delaySegments ? undefined : entry.constrained.rules.avoided);
    return { kind: "flat", parsed, entry, reference };
  }

  private async single(resolved: ResolvedRequest, decoded: Decoded<"findPath">, call: Call): Promise<FindPathResponse> {
    if (resolved.kind !== "flat") {
      let last = FindPathsResponse.fromPartial({});
      for await (const part of this.acrossAreas(resolved, decoded, call)) last = part;
      return { ...last, path: last.paths[0], noPath: last.noPaths[0] };
    }
    const { parsed, entry, reference } = resolved;
    const { constrained } = entry;
    const provider = new FrontProvider(entry, this.pool, parsed.threads, call);
    try {
      const [plan] = planSearches(constrained.network, parsed);
      const { paths, noPaths, marginUs } = await flatAnswer(constrained, plan, parsed.options, provider);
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

  private async *acrossAreas(
    resolved: ResolvedRequest,
    { request }: Request,
    call: Call,
  ): AsyncIterable<FindPathsResponse> {
    const { parsed, reference } = resolved;
    if (resolved.kind === "areas") {
      for await (const part of answerLocally(resolved.network, parsed, call)) yield { ...part, network: reference };
      return;
    }
    const queries =
      "queries" in request ? request.queries : [{ from: [request.from], to: [request.to], goal: request.goal }];
    const { network, options } = request;
    yield* forwardToAgents(
      this.bus,
      { network, options, queries, minRevision: reference?.revision },
      !("queries" in request),
      call,
    );
  }
}
