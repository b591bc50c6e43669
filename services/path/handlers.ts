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
import { notAcrossAreas, type Question, readBatch, readSingle, requireDelays, requiringDelays } from "#queries/path";
import { KeyedQueue } from "#runtime";
import { answerInPlace, askAgents } from "./areas.js";
import { findPair, readPairSettings } from "./disjoint-pairs.js";
import { flatAnswer, flatAnswers } from "./flat-answers.js";
import { Library, type Shelf } from "./front-cache.js";
import { Searches } from "./front-provider.js";
import type { Decoded } from "./requests.js";
import { planSearches } from "./search-plan.js";
import { StoredNetworks } from "./stored-networks.js";
import type { PathPool } from "./tasks.js";

/** Where a question is answered: on a flat network here, on one with areas here, or by the area service. */
type Setting = { readonly question: Question; readonly reference: RevisionRef | undefined } & (
  | { readonly kind: "flat"; readonly shelf: Shelf }
  | { readonly kind: "areas"; readonly network: Network }
  | { readonly kind: "agents" }
);

type Request = Decoded<"findPath"> | Decoded<"findPaths">;

/** Watches that a change wakes together queue up here, not in the pool, whose queue would refuse them. */
const WATCH_LANES = 8;

/** The path service's methods, on decoded requests. */
export class Finder {
  private readonly bus: Transport;
  private readonly pool: PathPool;
  private readonly library: Library;
  private readonly networks: StoredNetworks;
  private readonly watchTurns = new KeyedQueue();
  private watchCount = 0;

  constructor(bus: Transport, pool: PathPool, cacheBytes: number) {
    this.bus = bus;
    this.pool = pool;
    this.library = new Library(cacheBytes);
    this.networks = new StoredNetworks(bus, pool, this.library.networks, (name, newest) =>
      this.library.retain(name, newest),
    );
  }

  async findPath(decoded: Decoded<"findPath">, call: Call): Promise<FindPathResponse> {
    return this.single(await this.settle(decoded, readSingle(decoded.request), call), decoded, call);
  }

  /** Encoded, part by part: protobuf messages merge when they are joined, and the last timing and margin count. */
  async findPaths(decoded: Decoded<"findPaths">, call: Call): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    const unavailableAreas = new Set<number>();
    let bytes = 0;
    for await (const part of this.streamPaths(decoded, call)) {
      const news = part.unavailableAreas.filter((area) => unavailableAreas.size < unavailableAreas.add(area).size);
      parts.push(encodeResponse(FindPathsResponse, { ...part, unavailableAreas: news }));
      bytes += parts[parts.length - 1].length;
      if (bytes <= MAX_MESSAGE_BYTES) continue;
      throw new SrteError(
        "RESOURCE_EXHAUSTED",
        `the answers take over ${MAX_MESSAGE_BYTES / 2 ** 20} MiB; use StreamPaths`,
      );
    }
    return Buffer.concat(parts);
  }

  async *streamPaths(decoded: Decoded<"findPaths">, call: Call): AsyncIterable<FindPathsResponse> {
    const setting = await this.settle(decoded, readBatch(decoded.request), call);
    if (setting.kind !== "flat") return yield* this.acrossAreas(setting, decoded, call);
    const { question, shelf, reference } = setting;
    const { scene } = shelf;
    const searches = new Searches(shelf, this.pool, question.threads, call);
    try {
      for await (const part of flatAnswers(
        scene,
        planSearches(scene.network, question),
        question.options,
        searches,
        call,
      )) {
        yield { ...part, network: reference, timing: { ...searches.timing }, unavailableAreas: [] };
      }
    } finally {
      shelf.leave();
    }
  }

  async *watchPath({ request }: Decoded<"watchPath">, call: Call): AsyncIterable<FindPathResponse> {
    const { network } = request;
    if (!network || network.revision > 0) {
      throw new FieldError("network", "a watch needs a stored network, without a revision");
    }
    const question = readSingle(request);
    const lane = `${this.watchCount++ % WATCH_LANES}`;
    let last: FindPathResponse | undefined;
    for await (const { revision } of this.networks.watch(network.name, call)) {
      if (last?.network && revision <= last.network.revision) continue;
      const decoded = { request: { ...request, minRevision: Math.max(revision, request.minRevision) } };
      // A link or group that the constraints name may leave the network, which is no reason to end the watch.
      const next = await this.watchTurns.run(lane, async () =>
        this.single(await this.settle(decoded, question, call, !last), decoded, call),
      );
      const isNews = !last || !isDeepStrictEqual([next.path, next.noPath], [last.path, last.noPath]);
      last = next;
      if (isNews) yield next;
    }
  }

  async findDisjointPaths(decoded: Decoded<"findDisjointPaths">, call: Call): Promise<FindDisjointPathsResponse> {
    const settings = readPairSettings(decoded);
    const setting = await this.settle(decoded, readSingle(decoded.request), call);
    if (setting.kind !== "flat") throw notAcrossAreas("disjointness", "a disjoint pair");
    const { noPath, timing, network } = await this.single(setting, decoded, call);
    if (noPath) return { paths: [], proven: true, noPath, timing, network };
    const { solveMs, ...pair } = await findPair(this.pool, setting.shelf.scene, setting.question, settings, call);
    return { ...pair, noPath, network, timing: timing && { ...timing, solveMs: timing.solveMs + solveMs } };
  }

  close(): void {
    this.networks.close();
  }

  private async settle(decoded: Request, question: Question, call: Call, checksNames = true): Promise<Setting> {
    const { library, networks } = this;
    const { network: stored, minRevision } = decoded.request;
    const { options } = question;
    const found = stored && (await networks.choose(stored, minRevision, call));
    const reference = found && { name: found.name, revision: found.revision };
    if (found?.hasAgents && !options.flat) return { kind: "agents", question, reference };
    let network: Network | undefined;
    try {
      network = found ? await networks.load(found) : decoded.inline && reviveNetwork(decoded.inline);
    } catch (caught) {
      // A burst of updates can prune a revision before it has been read.
      const isPruned = stored?.revision === 0 && SrteError.from(caught).code === "NOT_FOUND";
      if (!isPruned || (await networks.choose(stored, minRevision, call)).revision === found?.revision) throw caught;
      return this.settle(decoded, question, call, checksNames);
    }
    if (!network) throw new FieldError("network", "give a stored network or a topology");
    if (network.areaCount > 1 && !options.flat) return { kind: "areas", question, reference, network };
    if (checksNames && options.constraints) checkConstraintNames(network, options.constraints, "options.constraints.");
    const shelf = found ? library.shelf(found, network, options) : library.passingShelf(network, options);
    const field = shelf.scene.data.hasDelays ? undefined : requiringDelays(question);
    if (field) requireDelays(network, field, options.delaySegments ? undefined : shelf.scene.rules.avoided);
    return { kind: "flat", question, shelf, reference };
  }

  private async single(setting: Setting, decoded: Decoded<"findPath">, call: Call): Promise<FindPathResponse> {
    if (setting.kind !== "flat") {
      let last = FindPathsResponse.fromPartial({});
      for await (const part of this.acrossAreas(setting, decoded, call)) last = part;
      return { ...last, path: last.paths[0], noPath: last.noPaths[0] };
    }
    const { question, shelf, reference } = setting;
    const { scene } = shelf;
    const searches = new Searches(shelf, this.pool, question.threads, call);
    try {
      const [plan] = planSearches(scene.network, question);
      const { paths, noPaths, marginUs } = await flatAnswer(scene, plan, question.options, searches);
      return {
        path: paths[0],
        noPath: noPaths[0],
        marginUs,
        network: reference,
        timing: searches.timing,
        unavailableAreas: [],
      };
    } finally {
      shelf.leave();
    }
  }

  private async *acrossAreas(setting: Setting, { request }: Request, call: Call): AsyncIterable<FindPathsResponse> {
    const { question, reference } = setting;
    if (setting.kind === "areas") {
      for await (const part of answerInPlace(setting.network, question, call)) yield { ...part, network: reference };
      return;
    }
    const queries =
      "queries" in request ? request.queries : [{ from: [request.from], to: [request.to], goal: request.goal }];
    const { network, options } = request;
    yield* askAgents(
      this.bus,
      { network, options, queries, minRevision: reference?.revision },
      !("queries" in request),
      call,
    );
  }
}
