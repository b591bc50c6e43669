import { type SegmentList, sameSegments } from "#network";
import { LinkFlow, maxUtilization } from "#routing";
import type { Pricer } from "../pricer.js";
import type { Search } from "../search.js";
import { Shortlist } from "../shortlist.js";
import { SoftMaximum } from "../soft-maximum.js";

interface Part {
  readonly list: SegmentList;
  rateMbps: number;
}

const MAX_SHARPNESS = 1e5;
const SHARPENING = 1.6;
/** Passes over the split demands in each step. */
const SWEEPS = 3;

/**
 * Finds prices that give a tight bound, by solving the easier problem in which a demand may split over lists.
 * Whole demands leave the busiest links a little uneven, and the prices magnify that; split ones balance exactly.
 */
export class Relaxation {
  /** The least maximum utilization of a split plan so far. The bound cannot pass it. */
  private ceiling = Infinity;
  private readonly search: Search;
  private readonly pricer: Pricer;
  /** For a split demand, one of its lists. */
  private readonly routes: SegmentList[];
  private readonly parts = new Map<number, Part[]>();
  private readonly loadMbps: Float64Array;
  private readonly softMaximum: SoftMaximum;
  private readonly shortlist: Shortlist;
  private readonly shift: LinkFlow;
  private sharpness: number;
  private restriction = Infinity;

  /** Starts from the best plan so far. */
  constructor(search: Search, pricer: Pricer, sharpness: number) {
    this.sharpness = sharpness;
    const { instance, plan } = search;
    this.search = search;
    this.pricer = pricer;
    this.routes = plan.snapshot();
    this.loadMbps = plan.savedLoadMbps.slice();
    this.softMaximum = new SoftMaximum(this.loadMbps, instance.inverseCapacity);
    this.shortlist = new Shortlist(Math.max(4 * instance.graph.nodeCount, instance.movable.length >> 4));
    this.shift = new LinkFlow(instance.shares);
  }

  /** Steps until it has done this much work, or more would not raise the bound by much. */
  run(work: number): void {
    const { search } = this;
    const { budget } = search;
    for (const end = budget.work + work; budget.work < end && this.isOpen(); this.step()) {
      search.poll();
      if (search.isProven() || budget.outOfTime()) return;
    }
  }

  private isOpen(): boolean {
    const { lowerBound, best, settings } = this.search;
    return best < this.restriction * 0.99 || this.ceiling > lowerBound * (1 + Math.max(settings.gap / 4, 2e-5));
  }

  private step(): void {
    const { search, pricer, softMaximum, shortlist } = this;
    const peak = maxUtilization(search.instance.graph, this.loadMbps);
    softMaximum.reset(this.sharpness / peak, peak);
    const restriction = search.usefulCeiling();
    this.ceiling = restriction < this.restriction * 0.99 ? Infinity : Math.min(this.ceiling, peak);
    if (this.ceiling === Infinity) this.restriction = restriction;
    if (!pricer.setWeights(softMaximum.term, search.instance.maxSegments, restriction)) return;
    shortlist.clear(0);
    const bound = pricer.examineAll(this.routes, shortlist);
    if (search.isProven() || search.budget.outOfTime()) return;
    const mean = this.weightedMean();

    shortlist.sort();
    for (const demand of this.parts.keys()) this.addCheapestPart(demand);
    for (let i = 0; i < shortlist.size && (i % 64 > 0 || !search.budget.outOfTime()); i++) {
      if (!this.parts.has(shortlist.demands[i])) this.addCheapestPart(shortlist.demands[i]);
    }
    // Once the split plan is closer to the bound than the soft maximum is to the true one, sharpen it.
    if (mean - bound < peak - mean) {
      this.sharpness = Math.min(MAX_SHARPNESS, SHARPENING * this.sharpness);
      softMaximum.reset(this.sharpness / peak, peak);
    }
    for (let sweep = 0; sweep < SWEEPS && !search.budget.outOfTime(); sweep++) {
      for (const [demand, parts] of this.parts) this.balanceParts(demand, parts);
    }
  }

  private weightedMean(): number {
    const { term, total } = this.softMaximum;
    const { inverseCapacity } = this.search.instance;
    let sum = 0;
    for (let link = 0; link < term.length; link++) sum += term[link] * this.loadMbps[link] * inverseCapacity[link];
    return sum / total;
  }

  private addCheapestPart(demand: number): void {
    const list = this.pricer.cheapestList(demand);
    const rateMbps = this.search.instance.traffic.bandwidthMbps[demand];
    const parts = this.parts.get(demand) ?? [{ list: this.routes[demand], rateMbps }];
    if (!list || parts.some((part) => sameSegments(part.list, list))) return;
    parts.push({ list, rateMbps: 0 });
    this.parts.set(demand, parts);
    this.balanceParts(demand, parts);
  }

  private balanceParts(demand: number, parts: Part[]): void {
    const pivot = parts[parts.length - 1];
    for (let i = 0; i < parts.length - 1; i++) this.balance(demand, parts[i], pivot);
    let kept = 0;
    for (const part of parts) if (part.rateMbps > 0) parts[kept++] = part;
    parts.length = kept;
    // Each part gets its turn as the pivot.
    parts.push(parts.shift() as Part);
    this.routes[demand] = parts[0].list;
    if (kept === 1) this.parts.delete(demand);
  }

  /**
   * Moves traffic between two parts until their prices are equal. The prices of the links that gain and of those that
   * lose are sums of exponentials, so the logarithm of their ratio is nearly linear, and Newton's method suits it.
   */
  private balance(demand: number, from: Part, to: Part): void {
    const { shift, softMaximum, loadMbps } = this;
    const { inverseCapacity, traffic } = this.search.instance;
    shift.setShift(traffic.source[demand], from.list, to.list, 1);
    this.search.budget.work += 100 + 30 * shift.size;
    let rising = 0;
    let risingSlope = 0;
    let falling = 0;
    let fallingSlope = 0;
    for (let i = 0; i < shift.size; i++) {
      const strain = shift.amount[shift.links[i]] * inverseCapacity[shift.links[i]];
      const price = strain * softMaximum.term[shift.links[i]];
      if (strain > 0) {
        rising += price;
        risingSlope += price * strain;
      } else {
        falling -= price;
        fallingSlope += price * strain;
      }
    }
    if (Math.abs(rising - falling) <= 1e-7 * (rising + falling)) return;
    let rate = falling > rising ? Infinity : -Infinity;
    if (rising > 0 && falling > 0) {
      rate = Math.log(falling / rising) / (softMaximum.sharpness * (risingSlope / rising + fallingSlope / falling));
    }
    rate = Math.max(-to.rateMbps, Math.min(from.rateMbps, rate));
    // A small, idle link can make the step far too long.
    for (let tries = 0; rate !== 0 && tries < 12; tries++, rate /= 3) {
      let cost = 0;
      for (let i = 0; i < shift.size; i++)
        cost += softMaximum.costOf(shift.links[i], rate * shift.amount[shift.links[i]]);
      if (cost > 1e-14) continue;
      for (let i = 0; i < shift.size; i++) loadMbps[shift.links[i]] += rate * shift.amount[shift.links[i]];
      softMaximum.refreshAll(shift);
      from.rateMbps -= rate;
      to.rateMbps += rate;
      return;
    }
  }
}
