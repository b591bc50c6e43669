import type { SegmentList } from "#network";
import { LinkFlow } from "#routing";
import type { BestResponse } from "../best-response.js";
import { BROKEN } from "../instance.js";
import type { Pricer } from "../pricer.js";
import type { Search } from "../search.js";
import { Shortlist } from "../shortlist.js";
import { SoftMaximum } from "../soft-maximum.js";
import { T } from "../tune.js";

const FOCUS = T("FOCUS", 3);
const NEAR_BEST = T("RHO", 0.6);
const GROWTH = T("GROW", 0.05);
const STALL = T("STALL", 0.03);
const BATCH = T("BATCH", 8);
const SHORT = T("SHORT", 1);
const UNDO = T("UNDO", 0.3);
const FREE = T("FREE", 0.05);
const BOOST = T("BOOST", 1.5);
const EXACT = T("EXACT", 4);
const SMAX = T("SMAX", 20000);
const BOUNDW = T("BOUNDW", 4);

/** Lowers the soft maximum by rounds of moves that link prices suggest, the most useful first. */
export class Descent {
  private readonly search: Search;
  private readonly pricer: Pricer;
  private readonly bestResponse: BestResponse;
  private readonly softMaximum: SoftMaximum;
  private readonly shift: LinkFlow;
  private readonly shortlist: Shortlist;
  private readonly lists: (SegmentList | undefined)[];
  private readonly exactGains: Float64Array;
  /** A demand sits out until this round: it is already queued, or prices misjudged it. */
  private readonly restsUntil: Int32Array;
  private readonly misjudged: Uint8Array;
  private round = 0;
  private cursor = 0;
  private sweeps = 0;
  private undoCursor = 0;
  /** The gain that a new change needed in the last round, as a fall in the soft maximum. */
  private changePrice = 0;
  private nextBoundAt = 0;

  constructor(search: Search, pricer: Pricer, bestResponse: BestResponse) {
    const { instance, plan } = search;
    const capacity = Math.ceil(SHORT * Math.max(64, instance.graph.nodeCount, instance.movable.length >> 9));
    this.search = search;
    this.pricer = pricer;
    this.bestResponse = bestResponse;
    this.softMaximum = new SoftMaximum(plan.loadMbps, instance.inverseCapacity);
    this.shift = new LinkFlow(instance.shares);
    this.shortlist = new Shortlist(capacity);
    this.lists = new Array<SegmentList | undefined>(capacity).fill(undefined);
    this.exactGains = new Float64Array(capacity);
    this.restsUntil = new Int32Array(instance.traffic.count);
    this.misjudged = new Uint8Array(instance.traffic.count);
  }

  /** Runs until sharpening helps no more. `maxSharpness` is where it starts at most; a low one shakes up the plan. */
  run(depth: number, maxSharpness: number): void {
    const { search } = this;
    let least = 4;
    let most = maxSharpness;
    let won = 0;
    let rounds = 0;
    let since = this.sweeps;
    let idle = 0;
    this.misjudged.fill(0);
    this.restsUntil.fill(0);
    this.changePrice = 0;
    for (let peak = search.plan.maxUtilization(); !search.isDone(); ) {
      const excess = Math.max(peak - search.floor(), peak * 1e-5);
      const sharpness = Math.max(least, Math.min(most, (FOCUS * peak) / excess));
      won += this.playRound(sharpness / peak, peak, depth);
      peak = search.plan.maxUtilization();
      search.offer(peak);
      if (process.env.TRACE2) console.log(`r${this.round} s=${sharpness.toFixed(0)} peak=${peak.toFixed(5)} lb=${search.lowerBound.toFixed(5)} ch=${search.plan.changed.length} mu=${this.changePrice.toExponential(1)} sweeps=${this.sweeps} sl=${this.shortlist.size} work=${(search.budget.work/1e6).toFixed(1)} t=${(performance.now()-search.budget.startedAt).toFixed(0)}`);
      if (++rounds < 3 || this.sweeps === since) continue;
      if (won < STALL * excess) {
        idle = won > 0 ? 0 : idle + 1;
        if (sharpness >= SMAX || idle === 4) return;
        least = sharpness * BOOST;
        most = Math.max(most, least);
        this.changePrice = 0;
      }
      [won, rounds, since] = [0, 0, this.sweeps];
    }
  }

  /** Returns how far the soft maximum fell, in utilization. */
  private playRound(sharpness: number, peak: number, depth: number): number {
    const { search, softMaximum, shortlist } = this;
    search.budget.iterations++;
    this.round++;
    softMaximum.reset(sharpness, peak);
    this.pricer.setWeights(softMaximum.term, depth, Math.max(peak, search.best));
    this.gather(depth);
    shortlist.sort();
    const bar = this.judge();
    this.changePrice = bar / (sharpness * softMaximum.total);
    const won = this.apply(bar) - this.undoCheapChanges(UNDO * bar);
    return won / (sharpness * softMaximum.total);
  }

  /** Shortlists from the last round's leftovers and the next batch of demands. Now and then takes all, for a bound. */
  private gather(depth: number): void {
    const { pricer, shortlist, restsUntil, round } = this;
    const { instance, plan, budget } = this.search;
    const leftovers = shortlist.demands.slice(0, shortlist.size);
    if (budget.work >= this.nextBoundAt && depth >= instance.maxSegments) {
      const before = budget.work;
      shortlist.clear(Infinity);
      pricer.examineAll(plan.routes, shortlist);
      this.nextBoundAt = budget.work + BOUNDW * (budget.work - before);
    }
    shortlist.clear(0.2 * this.changePrice * this.softMaximum.total);
    for (const demand of leftovers) {
      if (restsUntil[demand] > round) continue;
      restsUntil[demand] = round + 1;
      pricer.examine(demand, plan.routes[demand], shortlist);
    }
    this.gatherBatch();
    pricer.flush(shortlist);
  }

  private gatherBatch(): void {
    const { pricer, shortlist, restsUntil, round } = this;
    const { instance, plan, budget } = this.search;
    const { heaviestFirst } = instance;
    const batch = Math.max(1000, BATCH * instance.graph.nodeCount, heaviestFirst.length >> 6);
    const end = Math.min(heaviestFirst.length, this.cursor + 6 * batch);
    let rank = this.cursor;
    let queued = 0;
    for (; rank < end && queued < batch; rank++) {
      const demand = heaviestFirst[rank];
      if (restsUntil[demand] <= round && pricer.examine(demand, plan.routes[demand], shortlist)) queued++;
    }
    budget.work += 12 * (rank - this.cursor);
    // Lighter demands will not do better than a whole batch that had no chance.
    const isOver = rank === heaviestFirst.length || (queued === 0 && shortlist.size > 0);
    this.cursor = isOver ? 0 : rank;
    if (isOver) this.sweeps++;
  }

  /** Works out exact gains, as far down the shortlist as they matter. Returns the gain that a new change needs. */
  private judge(): number {
    const { shortlist, softMaximum, exactGains, lists } = this;
    const { plan } = this.search;
    // With many changes made, one more matters less than speed.
    const quota = Math.min(shortlist.size, 1 + Math.floor(GROWTH * plan.changed.length));
    let exactTries = EXACT;
    let best = 0;
    let useful = 0;
    let judged = 0;
    for (; judged < shortlist.size; judged++) {
      // By convexity, no move gains more than its prices predict.
      const predicted = shortlist.gains[judged] * softMaximum.sharpness;
      if (predicted < NEAR_BEST * best && useful >= 2 * quota) break;
      if (judged % 32 === 31 && this.search.budget.outOfTime()) break;
      const demand = shortlist.demands[judged];
      lists[judged] = this.pricer.cheapestList(demand);
      let gain = this.gainOf(demand, lists[judged]);
      if (gain < 0.1 * Math.min(predicted, 1) && exactTries > 0) {
        exactTries--;
        const list = this.bestResponse.find(demand, softMaximum, Math.max(gain, 1e-9), -1);
        if (list) [lists[judged], gain] = [list, this.bestResponse.gain];
      }
      if (gain > 1e-9) useful++;
      else this.rest(demand);
      exactGains[judged] = gain;
      best = Math.max(best, gain);
    }
    lists.fill(undefined, judged);
    if (useful === 0) return 0;
    const ranked = exactGains.slice(0, judged).sort();
    return Math.min(NEAR_BEST * best, 0.9 * ranked[judged - Math.min(quota, useful)]);
  }

  private rest(demand: number): void {
    this.misjudged[demand] = Math.min(6, this.misjudged[demand] + 1);
    this.restsUntil[demand] = this.round + 1 + this.search.random.below(2 << this.misjudged[demand]);
  }

  private apply(bar: number): number {
    const { shortlist, exactGains, lists, search } = this;
    const { plan } = search;
    const needed = (demand: number): number => Math.max(1e-9, plan.isChanged(demand) ? FREE * bar : bar);
    const order: number[] = [];
    for (let i = 0; i < shortlist.size; i++) if (lists[i] && exactGains[i] >= needed(shortlist.demands[i])) order.push(i);
    order.sort((a, b) => exactGains[b] - exactGains[a]);
    let won = 0;
    for (const i of order) {
      const demand = shortlist.demands[i];
      const gain = this.gainOf(demand, lists[i]);
      if (gain < needed(demand)) continue;
      this.move(demand, lists[i] as SegmentList);
      this.misjudged[demand] = 0;
      won += gain;
    }
    return won;
  }

  /** Takes back, from the next few changes, those that no longer earn their place. Returns what that cost. */
  private undoCheapChanges(maxLoss: number): number {
    const { plan, instance } = this.search;
    let lost = 0;
    for (let i = Math.min(plan.changed.length, 8 + (plan.changed.length >> 5)); i > 0 && plan.changed.length > 0; i--) {
      this.undoCursor = (this.undoCursor + 1) % plan.changed.length;
      const demand = plan.changed[this.undoCursor];
      if (instance.start[demand] === BROKEN) continue;
      const loss = -this.gainOf(demand, instance.start[demand]);
      if (loss >= maxLoss) continue;
      this.move(demand, instance.start[demand]);
      lost += loss;
    }
    return lost;
  }

  private gainOf(demand: number, list: SegmentList | undefined): number {
    if (!list) return -Infinity;
    const { instance, plan, budget } = this.search;
    this.shift.setShift(instance.traffic.source[demand], plan.routes[demand], list, instance.traffic.bandwidthMbps[demand]);
    budget.work += 100 + 25 * this.shift.size;
    return this.softMaximum.gainOf(this.shift);
  }

  private move(demand: number, list: SegmentList): void {
    this.search.plan.move(demand, list);
    this.softMaximum.refreshAll(this.search.plan.lastShift);
  }
}
