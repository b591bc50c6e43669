import type { Call, Timing } from "#api";
import { KeyedQueue } from "#runtime";
import { type Fronts, frontsCover } from "#solvers/dclc";
import type { CacheEntry } from "./front-cache.js";
import type { PathPool, SearchSpec } from "./tasks.js";

/** Up to this size, the fronts to all nodes take about as long as a round trip to a thread. */
const SMALL_NETWORK_NODES = 500;
/** A search that is widened for the cache goes at least as deep as a request's default limit. */
const CACHED_DEPTH = 10;
/** Nodes times links. Below it, the rows are built before another thread has started. */
const MIN_SIZE_FOR_SHARED_BUILD = 2_000_000;
const SPECS_PER_BATCH = 4_096;

/** Calls for the same head-end take turns, so that the first one's search serves the rest. */
const headEndQueue = new KeyedQueue();

/** Gets the fronts for one call, from the cache or from worker threads, and adds up the time taken. */
export class FrontProvider {
  readonly timing: Timing = { prepareMs: 0, solveMs: 0 };
  private readonly entry: CacheEntry;
  private readonly pool: PathPool;
  private readonly threads: number;
  private readonly call: Call;

  constructor(entry: CacheEntry, pool: PathPool, threads: number, call: Call) {
    this.entry = entry;
    this.pool = pool;
    this.threads = threads;
    this.call = call;
  }

  /** The fronts of the first few specs from `start` on: at least one, and no more than is good to hold at once. */
  async next(specs: readonly SearchSpec[], start: number): Promise<Fronts[]> {
    const batch = specs.slice(start, start + SPECS_PER_BATCH);
    const fronts = batch.map((spec) => this.find(spec));
    if (!fronts.includes(undefined)) return fronts as Fronts[];
    if (batch.length > 1) return this.complete(batch, fronts);
    return headEndQueue.run(`${this.entry.constrained.graphId}/${batch[0].source}`, () =>
      this.complete(batch, [this.find(batch[0])]),
    );
  }

  /**
   * Searches for the fronts that are missing. Threads may stop early, so it returns only those before the first gap.
   */
  private async complete(batch: readonly SearchSpec[], fronts: (Fronts | undefined)[]): Promise<Fronts[]> {
    const missing = [...batch.keys()].filter((at) => !fronts[at]);
    for (const { spec, fronts: found } of await this.search(missing.map((at) => this.widened(batch[at])))) {
      fronts[missing[spec]] = found;
      this.store(batch[missing[spec]], found);
    }
    return fronts.slice(0, fronts.includes(undefined) ? fronts.indexOf(undefined) : undefined) as Fronts[];
  }

  private async search(specs: readonly SearchSpec[]) {
    const { pool, call } = this;
    const { graphId, data } = this.entry.constrained;
    const threads = Math.max(1, Math.min(this.threads, pool.freeThreads));
    const job = { graphId, data, specs, next: new Int32Array(new SharedArrayBuffer(4)) };
    const running = specs.slice(0, threads).map(() => pool.run("search", job, call));
    const helping = new AbortController();
    const isWorthSharing = !data.areas && data.nodeCount * data.arcEnd.length > MIN_SIZE_FOR_SHARED_BUILD;
    if (specs.length === 1 && threads > 1 && isWorthSharing) {
      const query = specs[0].wider ?? specs[0];
      // The search builds any row that it misses, so it does not matter if this job fails.
      pool.run("prepareRows", { graphId, data, query }, { signal: helping.signal }).catch(() => {});
    }
    const results = await Promise.all(running).finally(() => helping.abort());
    const longest = results.reduce((a, b) => (b.totalMs > a.totalMs ? b : a), { buildMs: 0, totalMs: 0 });
    this.timing.prepareMs += longest.buildMs;
    this.timing.solveMs += longest.totalMs - longest.buildMs;
    return results.flatMap(({ found }) => found);
  }

  /**
   * Adds a search for all destinations, to fill the cache, if the network is small or the head-end was searched before.
   * In a large network with areas it never does, since a search for one destination stays out of most areas.
   */
  private widened(spec: SearchSpec): SearchSpec {
    const { constrained, isCached } = this.entry;
    const past = constrained.history.get(spec.source);
    const { nodeCount, areas } = constrained.data;
    const isWorthWidening = nodeCount <= SMALL_NETWORK_NODES || (past !== undefined && !areas);
    if (!isCached || past === "tooLarge" || !isWorthWidening) return spec;
    return {
      ...spec,
      wider: { source: spec.source, grainUs: spec.grainUs, maxSegments: Math.max(CACHED_DEPTH, spec.maxSegments) },
    };
  }

  /** Looks only in the cache. */
  find(spec: SearchSpec): Fronts | undefined {
    const { source, grainUs, destination, maxSegments } = spec;
    const bounds = { maxSegments, maxDelayUs: Infinity, maxCost: Infinity };
    for (const key of [frontsKey(source, grainUs, undefined), frontsKey(source, grainUs, destination)]) {
      const fronts = this.entry.find(key);
      if (fronts && frontsCover(fronts, destination, bounds)) return fronts;
    }
    return this.entry.find(limitedKey(spec));
  }

  private store(spec: SearchSpec, fronts: Fronts): void {
    const { history } = this.entry.constrained;
    const isLimited = fronts.grainUs !== spec.grainUs || fronts.maxDelayUs < Infinity;
    const { wider } = this.widened(spec);
    const fellShort =
      isLimited || (wider && (fronts.destination !== undefined || fronts.maxSegments < wider.maxSegments));
    history.set(spec.source, fellShort ? "tooLarge" : (history.get(spec.source) ?? "searched"));
    this.entry.store(isLimited ? limitedKey(spec) : frontsKey(spec.source, spec.grainUs, fronts.destination), fronts);
  }
}

/** Without a destination, the key of the fronts to all nodes. */
function frontsKey(source: number, grainUs: number | undefined, destination: number | undefined): string {
  return `/${source}/${grainUs}/${destination}`;
}

/** Fronts that hit the solver's size limits serve only the same spec, since a smaller one might be met exactly. */
function limitedKey({ source, grainUs, destination, maxSegments, neededDelayUs }: SearchSpec): string {
  return `/${source}/${grainUs}/${destination}/${maxSegments}/${neededDelayUs}`;
}
