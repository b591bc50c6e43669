import type { SegmentList } from "#network";
import type { BestResponse } from "../best-response.js";
import { CandidateList } from "../candidate-list.js";
import type { DelayDiscount } from "../detours/delay-discount.js";
import type { Pricer } from "../pricer.js";
import type { SearchState } from "../search-state.js";
import { SoftMaximum } from "../soft-maximum.js";
import { INVALID_START } from "../start.js";

/** A move is worth a change if it gains this share of the round's best. */
const NEAR_BEST = 0.6;
/**
 * Weaker moves count too, until a round has added this share to the number of changes. The share doubles for the
 * changes beyond FEW_CHANGES.
 */
const GROWTH = 0.05;
const FEW_CHANGES = 200;
/** Moving a demand that has already changed needs only this share of the gain. */
const REDIRECT_SHARE = 0.05;
const BATCH_PER_NODE = 8;
/**
 * How many demands in a round may get a `BestResponse` search when their cheapest list gains far less than predicted.
 */
const EXACT_TRIES = 4;
const LEAST_GAIN = 1e-9;

/**
 * The steps of one round of the price-guided search: price the links by the soft maximum, collect the demands with much
 * cheaper lists as candidates, evaluate those moves exactly, and apply the ones that gain enough. A gain is a fall in
 * the soft maximum's sum.
 */
export class PricingRounds {
  readonly softMaximum: SoftMaximum;
  /** The most segments in a new list. */
  depth = 2;
  /** While it is set, moves are ranked by their discounted gain. */
  discount: DelayDiscount | undefined;
  /** The number of completed passes over the demands that could still gain. */
  sweeps = 0;
  private readonly search: SearchState;
  private readonly pricer: Pricer;
  private readonly bestResponse: BestResponse;
  private readonly candidates: CandidateList;
  private readonly lists: (SegmentList | undefined)[];
  private readonly exactGains: Float64Array;
  /** By demand: the round until which it is skipped, because it is already queued, pinned, or backing off. */
  private readonly skipUntil: Int32Array;
  /** By demand: how often in a row its predicted gain proved false. It is the exponent of the back-off. */
  private readonly mispredictions: Uint8Array;
  private round = 0;
  private cursor = 0;
  private undoCursor = 0;
  private pinned: readonly number[] = [];

  constructor(search: SearchState, pricer: Pricer, bestResponse: BestResponse, softMaximum?: SoftMaximum) {
    const { instance, plan } = search;
    const capacity = Math.max(64, 2 * instance.graph.nodeCount, instance.movable.length >> 9);
    this.search = search;
    this.pricer = pricer;
    this.bestResponse = bestResponse;
    this.softMaximum = softMaximum ?? new SoftMaximum(plan.loadMbps, instance.inverseCapacity);
    this.candidates = new CandidateList(capacity);
    this.lists = new Array<SegmentList | undefined>(capacity).fill(undefined);
    this.exactGains = new Float64Array(capacity);
    this.skipUntil = new Int32Array(instance.traffic.count);
    this.mispredictions = new Uint8Array(instance.traffic.count);
  }

  /** Makes every demand eligible again, except those in `pinned`, which stay where they are. */
  restart(pinned: readonly number[]): void {
    this.mispredictions.fill(0);
    this.skipUntil.fill(0);
    this.cursor = 0;
    this.pinned = pinned;
    for (const demand of pinned) this.skipUntil[demand] = 0x7fffffff;
  }

  /** Starts a round with prices from the soft maximum. See `Pricer.setWeights` for `cutoff` and the result. */
  price(cutoff: number): boolean {
    this.round++;
    return this.pricer.setWeights(this.softMaximum.term, this.depth, cutoff);
  }

  /** Collects the demands that may gain more than `minGain`, from the last round's candidates and the next batch. */
  collectCandidates(minGain: number): void {
    const { pricer, candidates, skipUntil, round } = this;
    const leftovers = candidates.demands.slice(0, candidates.size);
    candidates.clear(minGain / this.softMaximum.sharpness);
    for (const demand of leftovers) {
      if (skipUntil[demand] > round) continue;
      skipUntil[demand] = round + 1;
      pricer.examine(demand, this.search.plan.routes[demand], candidates);
    }
    pricer.flush(candidates);
    const insertionsBefore = candidates.insertions;
    const queued = this.collectBatch();
    pricer.flush(candidates);
    // If a whole batch gave almost no candidates, the lighter demands after it will give none either.
    const isFruitless = minGain > 0 && candidates.insertions - insertionsBefore <= 0.002 * queued;
    if (isFruitless || this.cursor === this.search.instance.movable.length) {
      this.cursor = 0;
      this.sweeps++;
    }
    candidates.sort();
  }

  /** Evaluates the best candidates, and returns the gain that a move needs: near the best, or among the top few. */
  evaluateBest(): number {
    // With many changes made, one more matters less than speed.
    const { length } = this.search.plan.changed;
    const quota = 1 + Math.floor(GROWTH * (length + Math.max(0, length - FEW_CHANGES)));
    const evaluated = this.evaluate((predicted, best, useful) => predicted >= NEAR_BEST * best || useful < 2 * quota);
    const useful = this.exactGains
      .slice(0, evaluated)
      .filter((gain) => gain > LEAST_GAIN)
      .sort();
    if (useful.length === 0) return 0;
    return Math.min(NEAR_BEST * useful[useful.length - 1], 0.9 * useful[Math.max(0, useful.length - quota)]);
  }

  evaluateAbove(minGain: number): void {
    this.evaluate((predicted) => predicted >= minGain);
  }

  /** Applies the evaluated moves that still gain `minGain`, best first, and returns their total gain. */
  apply(minGain: number): number {
    const { candidates, exactGains, lists } = this;
    const order: number[] = [];
    for (let i = 0; i < candidates.size; i++) {
      if (lists[i] && exactGains[i] >= this.gainNeeded(candidates.demands[i], minGain)) order.push(i);
    }
    order.sort((a, b) => exactGains[b] - exactGains[a]);
    let gained = 0;
    for (const i of order) {
      const demand = candidates.demands[i];
      const gain = this.gainOf(demand, lists[i]);
      if (gain * this.discountOf(demand, lists[i]) < this.gainNeeded(demand, minGain)) continue;
      this.commit(demand, lists[i] as SegmentList);
      this.mispredictions[demand] = 0;
      gained += gain;
    }
    return gained;
  }

  /**
   * Looks at the next `count` changes, and undoes those that lose less than `maxLoss` by it. Returns the total loss.
   */
  undoCheap(maxLoss: number, count: number): number {
    const { changed } = this.search.plan;
    let lost = 0;
    for (let left = Math.min(count, changed.length); left > 0; left--) {
      // The cursor runs backwards, since the last change takes the slot of one that is undone.
      this.undoCursor--;
      if (this.undoCursor < 0 || this.undoCursor >= changed.length) this.undoCursor = changed.length - 1;
      const demand = changed[this.undoCursor];
      if (this.predictedLoss(demand) > 1.5 * maxLoss) continue;
      const loss = this.lossOfUndoing(demand);
      if (loss >= maxLoss) continue;
      this.commit(demand, this.search.instance.start[demand]);
      lost += loss;
    }
    return lost;
  }

  lossOfUndoing(demand: number): number {
    const start = this.search.instance.start[demand];
    return start === INVALID_START || this.pinned.includes(demand) ? Infinity : -this.gainOf(demand, start);
  }

  /** The loss of undoing a change at the round's prices. By convexity it is at most the true loss. */
  private predictedLoss(demand: number): number {
    const { instance, plan, budget } = this.search;
    budget.work += 40;
    const cost = this.pricer.costOf(demand, instance.start[demand]) - this.pricer.costOf(demand, plan.routes[demand]);
    return cost * this.softMaximum.sharpness;
  }

  private collectBatch(): number {
    const { pricer, candidates, skipUntil, round } = this;
    const { instance, plan, budget } = this.search;
    const { movable } = instance;
    const batch = Math.max(1000, BATCH_PER_NODE * instance.graph.nodeCount, movable.length >> 6);
    const end = Math.min(movable.length, this.cursor + 4 * batch);
    let rank = this.cursor;
    let queued = 0;
    for (; rank < end && queued < batch; rank++) {
      const demand = movable[rank];
      if (skipUntil[demand] > round) continue;
      const isQueued = pricer.examine(demand, plan.routes[demand], candidates);
      if (isQueued) queued++;
    }
    budget.work += 12 * (rank - this.cursor);
    this.cursor = rank;
    return queued;
  }

  /**
   * Evaluates candidates in order for as long as `matters` holds, and returns how many. By convexity, no move gains
   * more than the prices predict.
   */
  private evaluate(matters: (predicted: number, best: number, useful: number) => boolean): number {
    const { candidates, softMaximum, exactGains, lists } = this;
    let exactTries = EXACT_TRIES;
    let best = 0;
    let useful = 0;
    let i = 0;
    for (; i < candidates.size; i++) {
      const predicted = candidates.gains[i] * softMaximum.sharpness;
      if (!matters(predicted, best, useful) || (i % 32 === 31 && this.search.budget.outOfTime())) break;
      const demand = candidates.demands[i];
      lists[i] = this.pricer.cheapestList(demand);
      exactGains[i] = this.gainOf(demand, lists[i]);
      // Prices are marginal costs. A heavy demand can overload its cheapest list and still fit on another.
      if (exactGains[i] < 0.1 * Math.min(predicted, 1) && exactTries > 0) {
        exactTries--;
        const list = this.bestResponse.find(demand, softMaximum, Math.max(exactGains[i], LEAST_GAIN), -1);
        if (list) {
          lists[i] = list;
          exactGains[i] = this.bestResponse.gain;
        }
      }
      exactGains[i] *= this.discountOf(demand, lists[i]);
      if (exactGains[i] > LEAST_GAIN) useful++;
      else this.backOff(demand);
      best = Math.max(best, exactGains[i]);
    }
    lists.fill(undefined, i);
    return i;
  }

  private discountOf(demand: number, list: SegmentList | undefined): number {
    return this.discount && list ? this.discount.of(demand, list) : 1;
  }

  private backOff(demand: number): void {
    this.mispredictions[demand] = Math.min(6, this.mispredictions[demand] + 1);
    this.skipUntil[demand] = this.round + 1 + this.search.random.below(2 << this.mispredictions[demand]);
  }

  private gainNeeded(demand: number, minGain: number): number {
    return Math.max(LEAST_GAIN, this.search.plan.isChanged(demand) ? REDIRECT_SHARE * minGain : minGain);
  }

  private gainOf(demand: number, list: SegmentList | undefined): number {
    if (!list) return -Infinity;
    const shift = this.search.plan.preview(demand, list);
    this.search.budget.work += 100 + 25 * shift.size;
    return this.softMaximum.gainOf(shift);
  }

  /** Makes the move whose gain was last worked out. */
  private commit(demand: number, list: SegmentList): void {
    this.search.plan.commit(demand, list);
    this.softMaximum.refreshAll(this.search.plan.lastShift);
  }
}
