import type { SegmentList } from "#network";
import type { Plan } from "./plan.js";

// The header holds two 64-bit floats, then these 32-bit words. The posted plan follows, as demand, length, segments.
const PEAK = 0;
const BOUND = 1;
const LOCK = 4;
const CLOSED = 5;
const PLAN_END = 6;
const PLAN_START = 7;

/** A thread holds the lock for a few milliseconds at most, unless it was killed. */
const LOCK_TRIES = 50;

/** Where the threads of one search post their best plan and bound. */
export class SharedIncumbent {
  private readonly words: Int32Array;
  /** The bits of floats that are zero or more order as the floats do, so integer atomics can compare them. */
  private readonly figures: BigInt64Array;
  private readonly float = new Float64Array(1);
  private readonly bits = new BigInt64Array(this.float.buffer);

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
    this.figures = new BigInt64Array(buffer, 0, 2);
  }

  static allocate(demandCount: number, maxSegments: number): SharedArrayBuffer {
    const buffer = new SharedArrayBuffer(4 * (PLAN_START + 1024 + demandCount * (2 + Math.min(maxSegments, 4))));
    new Float64Array(buffer, 0, 2)[PEAK] = Infinity;
    return buffer;
  }

  peak(): number {
    this.bits[0] = Atomics.load(this.figures, PEAK);
    return this.float[0];
  }

  /** Returns the highest bound of any thread. One that a race overwrites is shared again on the next call. */
  shareBound(bound: number): number {
    this.bits[0] = Atomics.load(this.figures, BOUND);
    if (this.float[0] >= bound) return this.float[0];
    this.store(BOUND, bound);
    return bound;
  }

  /** Posts the plan if it beats the posted one. */
  publish(utilization: number, { changed, routes }: Plan): void {
    const { words } = this;
    if (utilization >= this.peak()) return;
    const end = changed.reduce((sum, demand) => sum + 2 + routes[demand].length, PLAN_START);
    if (end > words.length || !this.lock()) return;
    if (utilization < this.peak()) {
      let at = PLAN_START;
      for (const demand of changed) {
        words[at++] = demand;
        words[at++] = routes[demand].length;
        for (const segment of routes[demand]) words[at++] = segment;
      }
      words[PLAN_END] = end;
      this.store(PEAK, utilization);
    }
    this.unlock();
  }

  /** The changed routes of the posted plan, if its maximum is below `utilization`. */
  readIfBelow(utilization: number): Map<number, SegmentList> | undefined {
    if (this.peak() >= utilization || !this.lock()) return undefined;
    const published = this.words.slice(PLAN_START, this.words[PLAN_END]);
    this.unlock();
    const routes = new Map<number, SegmentList>();
    for (let at = 0; at < published.length; at += 2 + published[at + 1]) {
      const list: number[] = [];
      for (let i = 0; i < published[at + 1]; i++) list.push(published[at + 2 + i]);
      routes.set(published[at], list);
    }
    return routes;
  }

  /** Sends the helpers home. */
  close(): void {
    Atomics.store(this.words, CLOSED, 1);
  }

  isClosed(): boolean {
    return Atomics.load(this.words, CLOSED) === 1;
  }

  private store(figure: number, value: number): void {
    this.float[0] = value;
    Atomics.store(this.figures, figure, this.bits[0]);
  }

  private lock(): boolean {
    for (let tries = 0; tries < LOCK_TRIES; tries++) {
      if (Atomics.compareExchange(this.words, LOCK, 0, 1) === 0) return true;
      Atomics.wait(this.words, LOCK, 1, 1);
    }
    return false;
  }

  private unlock(): void {
    Atomics.store(this.words, LOCK, 0);
    Atomics.notify(this.words, LOCK);
  }
}
