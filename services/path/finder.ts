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
import { checkConstraintNames, reviveNetwork, SrteError } from "#network";
import { type Question, readBatch, readSingle, requireDelays, requiringDelays } from "#paths";
import { KeyedQueue } from "#runtime";
import { flatAnswer, flatAnswers } from "./flat-answers.js";
import { Library, type Shelf } from "./library.js";
import { findPair, readPairSettings } from "./pairs.js";
import { planSearches } from "./plan.js";
import type { Decoded } from "./requests.js";
import { Revisions } from "./revisions.js";
import { Searches } from "./searches.js";
import type { PathPool } from "./tasks.js";

/** A question, and the network that it is to be answered on. */
interface Setting {
  readonly question: Question;
  readonly shelf: Shelf;
  readonly reference: RevisionRef | undefined;
}

/** Watches that a change wakes together queue up here, not in the pool, whose queue would refuse them. */
const WATCH_LANES = 8;

/** The path service's methods, on decoded requests. */
export class Finder {
  private readonly pool: PathPool;
  private readonly library: Library;
  private readonly revisions: Revisions;
  private readonly watchTurns = new KeyedQueue();
  private watchCount = 0;

  constructor(bus: Transport, pool: PathPool, cacheBytes: number) {
    this.pool = pool;
    this.library = new Library(bus, pool, cacheBytes);
    this.revisions = new Revisions(bus, (name, newest) => this.library.dropOlder(name, newest));
  }

  async findPath(decoded: Decoded<"findPath">, call: Call): Promise<FindPathResponse> {
    return this.single(await this.settle(decoded, readSingle(decoded.request), call), call);
  }

  /** Encoded, part by part: protobuf messages merge when they are joined, and the last timing and margin count. */
  async findPaths(decoded: Decoded<"findPaths">, call: Call): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    let bytes = 0;
    for await (const part of this.streamPaths(decoded, call)) {
      parts.push(encodeResponse(FindPathsResponse, part));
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
    const { question, shelf, reference } = await this.settle(decoded, readBatch(decoded.request), call);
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
        yield { ...part, network: reference, timing: { ...searches.timing } };
      }
    } finally {
      shelf.leave();
    }
  }

  async *watchPath({ request }: Decoded<"watchPath">, call: Call): AsyncIterable<FindPathResponse> {
    const { network } = request;
    if (!network || network.revision > 0) {
      throw new SrteError("INVALID_ARGUMENT", "network: a watch needs a stored network, without a revision");
    }
    const question = readSingle(request);
    const lane = `${this.watchCount++ % WATCH_LANES}`;
    let last: FindPathResponse | undefined;
    for await (const revision of this.revisions.watch(network.name, call)) {
      const minRevision = last?.network?.revision ?? request.minRevision;
      if (last && revision <= minRevision) continue;
      // A link or group that the constraints name may leave the network, which is no reason to end the watch.
      const next = await this.watchTurns.run(lane, async () =>
        this.single(await this.settle({ request: { ...request, minRevision } }, question, call, !last), call),
      );
      const isNews = !last || !isDeepStrictEqual([next.path, next.noPath], [last.path, last.noPath]);
      last = next;
      if (isNews) yield next;
    }
  }

  async findDisjointPaths(decoded: Decoded<"findDisjointPaths">, call: Call): Promise<FindDisjointPathsResponse> {
    const settings = readPairSettings(decoded);
    const setting = await this.settle(decoded, readSingle(decoded.request), call);
    const { noPath, timing, network } = await this.single(setting, call);
    if (noPath) return { paths: [], proven: true, noPath, timing, network };
    const { solveMs, ...pair } = await findPair(this.pool, setting.shelf.scene, setting.question, settings, call);
    return { ...pair, noPath, network, timing: timing && { ...timing, solveMs: timing.solveMs + solveMs } };
  }

  close(): void {
    this.revisions.close();
  }

  private async settle(
    { request, inline }: Decoded<"findPath"> | Decoded<"findPaths">,
    question: Question,
    call: Call,
    checksNames = true,
  ): Promise<Setting> {
    const { library } = this;
    const { options } = question;
    const stored = request.network;
    const reference = stored && {
      name: stored.name,
      revision: await this.revisions.resolve(stored, request.minRevision, call),
    };
    const network = reference ? await library.network(reference) : inline && reviveNetwork(inline);
    if (!network) throw new SrteError("INVALID_ARGUMENT", "network: give a stored network or a topology");
    if (checksNames && options.constraints) checkConstraintNames(network, options.constraints, "options.constraints.");
    const shelf = reference ? library.shelf(reference, network, options) : library.passingShelf(network, options);
    const field = shelf.scene.data.hasDelays ? undefined : requiringDelays(question);
    if (field) requireDelays(network, field);
    return { question, shelf, reference };
  }

  private async single({ question, shelf, reference }: Setting, call: Call): Promise<FindPathResponse> {
    const { scene } = shelf;
    const searches = new Searches(shelf, this.pool, question.threads, call);
    try {
      const [plan] = planSearches(scene.network, question);
      const { paths, noPaths, marginUs } = await flatAnswer(scene, plan, question.options, searches);
      return { path: paths[0], noPath: noPaths[0], marginUs, network: reference, timing: searches.timing };
    } finally {
      shelf.leave();
    }
  }
}
