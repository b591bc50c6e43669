import type { SegmentList } from "#network";
import type { Plan } from "./plan.js";

// The buffer starts with two 64-bit floats, at the indices PEAK and BOUND. The other constants index 32-bit words. The
// plan is a record for each changed demand: the demand, the length of its list, and the segments.
const PEAK = 0;
const BOUND = 1;
const LOCK = 4;
const CLOSED = 5;
const PLAN_END = 6;
const PLAN_START = 7;

/** Each try waits up to 1 ms. A thread holds the lock for a few milliseconds at most, unless it was killed. */
const LOCK_TRIES = 50;

/** The incumbent plan and the best lower bound of a search, in memory that all of its threads share. */
export class SharedIncumbent {
  private readonly words: Int32Array;
  /** The two floats as integers, since atomics take no floats. Non-negative floats order as their bits do. */
  private readonly floatBits: BigInt64Array;
  private readonly float = new Float64Array(1);
  private readonly bits = new BigInt64Array(this.float.buffer);

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
    this.floatBits = new BigInt64Array(buffer, 0, 2);
  }

  static allocate(demandCount: number, maxSegments: number): SharedArrayBuffer {
    const buffer = new SharedArrayBuffer(4 * (PLAN_START + 1024 + demandCount * (2 + Math.min(maxSegments, 4))));
    new Float64Array(buffer, 0, 2)[PEAK] = Infinity;
    return buffer;
  }

  /** The shared incumbent's maximum utilization, or Infinity if there is none yet. */
  peak(): number {
    this.bits[0] = Atomics.load(this.floatBits, PEAK);
    return this.float[0];
  }

  /**
   * Publishes a lower bound, and returns the highest of any thread. One that loses a race is published by the next
   * call.
   */
  shareBound(bound: number): number {
    this.bits[0] = Atomics.load(this.floatBits, BOUND);
    if (this.float[0] >= bound) return this.float[0];
    this.store(BOUND, bound);
    return bound;
  }

  /** Makes the plan the shared incumbent if it beats that one. A plan too large for the buffer is skipped. */
  publish(utilization: number, { changed, routes }: Plan): void {
    const { words } = this;
    if (utilization >= this.peak()) return;
    const end = changed.reduce((sum, demand) => sum + 2 + routes[demand].length, PLAN_START);
    if (end > words.length) return;
    const isLocked = this.tryLock();
    if (!isLocked) return;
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

  /** The changed routes of the shared incumbent, if its maximum is below `utilization`. */
  readIfBelow(utilization: number): Map<number, SegmentList> | undefined {
    if (this.peak() >= utilization) return undefined;
    const isLocked = this.tryLock();
    if (!isLocked) return undefined;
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

  /** Tells the helper threads to stop. */
  close(): void {
    Atomics.store(this.words, CLOSED, 1);
  }

  isClosed(): boolean {
    return Atomics.load(this.words, CLOSED) === 1;
  }

  private store(index: number, value: number): void {
    this.float[0] = value;
    Atomics.store(this.floatBits, index, this.bits[0]);
  }

  private tryLock(): boolean {
    for (let tries = 0; tries < LOCK_TRIES; tries++) {
      const wasFree = Atomics.compareExchange(this.words, LOCK, 0, 1) === 0;
      if (wasFree) return true;
      Atomics.wait(this.words, LOCK, 1, 1);
    }
    return false;
  }

  private unlock(): void {
    Atomics.store(this.words, LOCK, 0);
    Atomics.notify(this.words, LOCK);
  }
}
