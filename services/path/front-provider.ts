import type { Call, Timing } from "#api";
import { KeyedQueue } from "#runtime";
import { type Fronts, frontsAnswer } from "#solvers/dclc";
import type { Shelf } from "./front-cache.js";
import type { Need, PathPool } from "./tasks.js";

/** Up to this size, the fronts to all nodes take about as long as a round trip to a thread. */
const SMALL_NETWORK = 500;
const CACHED_DEPTH = 10;
/** Nodes times links. Below it, the rows are built before another thread has started. */
const SHARED_BUILD = 2_000_000;
const NEEDS_PER_WAVE = 4_096;

/** Calls for the same head-end take turns, so that the first one's search serves the rest. */
const turns = new KeyedQueue();

/** Gets the fronts for one call, from the shelf or from the threads, and keeps count of the time. */
export class Searches {
  readonly timing: Timing = { prepareMs: 0, solveMs: 0 };
  private readonly shelf: Shelf;
  private readonly pool: PathPool;
  private readonly threads: number;
  private readonly call: Call;

  constructor(shelf: Shelf, pool: PathPool, threads: number, call: Call) {
    this.shelf = shelf;
    this.pool = pool;
    this.threads = threads;
    this.call = call;
  }

  /** The fronts of the first few needs from `start` on: at least one, and no more than is good to hold at once. */
  async next(needs: readonly Need[], start: number): Promise<Fronts[]> {
    const wave = needs.slice(start, start + NEEDS_PER_WAVE);
    const fronts = wave.map((need) => this.find(need));
    if (!fronts.includes(undefined)) return fronts as Fronts[];
    if (wave.length > 1) return this.complete(wave, fronts);
    return turns.run(`${this.shelf.scene.graphId}/${wave[0].source}`, () => this.complete(wave, [this.find(wave[0])]));
  }

  private async complete(wave: readonly Need[], fronts: (Fronts | undefined)[]): Promise<Fronts[]> {
    const missing = [...wave.keys()].filter((at) => !fronts[at]);
    for (const { need, fronts: found } of await this.search(missing.map((at) => this.widened(wave[at])))) {
      fronts[missing[need]] = found;
      this.keep(wave[missing[need]], found);
    }
    return fronts.slice(0, fronts.includes(undefined) ? fronts.indexOf(undefined) : undefined) as Fronts[];
  }

  private async search(needs: readonly Need[]) {
    const { pool, call } = this;
    const { graphId, data } = this.shelf.scene;
    const threads = Math.max(1, Math.min(this.threads, pool.freeThreads));
    const job = { graphId, data, needs, next: new Int32Array(new SharedArrayBuffer(4)) };
    const running = needs.slice(0, threads).map(() => pool.run("search", job, call));
    const helping = new AbortController();
    if (needs.length === 1 && threads > 1 && data.nodeCount * data.arcEnd.length > SHARED_BUILD) {
      const query = needs[0].wider ?? needs[0];
      // The search builds any row that it misses, so a helper's failure is none.
      pool.run("prepareRows", { graphId, data, query }, { signal: helping.signal }).catch(() => {});
    }
    const results = await Promise.all(running).finally(() => helping.abort());
    const longest = results.reduce((a, b) => (b.totalMs > a.totalMs ? b : a), { buildMs: 0, totalMs: 0 });
    this.timing.prepareMs += longest.buildMs;
    this.timing.solveMs += longest.totalMs - longest.buildMs;
    return results.flatMap(({ found }) => found);
  }

  /** A head-end that is asked about twice is likely to be asked again. */
  private widened(need: Need): Need {
    const { scene, isKept } = this.shelf;
    const past = scene.history.get(need.source);
    if (!isKept || past === "outgrown" || (!past && scene.data.nodeCount > SMALL_NETWORK)) return need;
    return {
      ...need,
      wider: { source: need.source, grainUs: need.grainUs, maxSegments: Math.max(CACHED_DEPTH, need.maxSegments) },
    };
  }

  /** From the shelf alone. */
  find(need: Need): Fronts | undefined {
    const { source, grainUs, destination, maxSegments } = need;
    const bounds = { maxSegments, maxDelayUs: Infinity, maxCost: Infinity };
    for (const key of [`/${source}/${grainUs}/undefined`, `/${source}/${grainUs}/${destination}`]) {
      const fronts = this.shelf.find(key);
      if (fronts && frontsAnswer(fronts, destination, bounds)) return fronts;
    }
    return this.shelf.find(guardedKey(need));
  }

  private keep(need: Need, fronts: Fronts): void {
    const { history } = this.shelf.scene;
    const isGuarded = fronts.grainUs !== need.grainUs || fronts.maxDelayUs < Infinity;
    const { wider } = this.widened(need);
    const fellShort =
      isGuarded || (wider && (fronts.destination !== undefined || fronts.maxSegments < wider.maxSegments));
    history.set(need.source, fellShort ? "outgrown" : (history.get(need.source) ?? "searched"));
    this.shelf.keep(isGuarded ? guardedKey(need) : `/${need.source}/${need.grainUs}/${fronts.destination}`, fronts);
  }
}

/** Fronts that the guard cut short serve only the same need, since a smaller one might be met exactly. */
function guardedKey({ source, grainUs, destination, maxSegments, neededDelayUs }: Need): string {
  return `/${source}/${grainUs}/${destination}/${maxSegments}/${neededDelayUs}`;
}
