import { type SegmentList, sameSegments } from "#network";
import { LinkFlow, maxUtilization } from "#routing";
import { CandidateList } from "../candidate-list.js";
import type { Pricer } from "../pricer.js";
import type { SearchState } from "../search-state.js";
import { SoftMaximum } from "../soft-maximum.js";

/** The traffic of a split demand on one of its lists. */
interface Part {
  readonly list: SegmentList;
  rateMbps: number;
}

const MAX_SHARPNESS = 1e5;
const SHARPENING = 1.6;
/** Passes over the split demands in each step. */
const SWEEPS = 3;

/**
 * Finds dual prices that give a tight bound, by solving the LP relaxation in which a demand may split over lists.
 * Unsplit demands leave the busiest links a little uneven, and the prices magnify that. Split ones balance exactly.
 */
export class FractionalRelaxation {
  /** The least maximum utilization of a split plan under the present cutoff. No dual bound can exceed it. */
  private leastPeak = Infinity;
  private readonly search: SearchState;
  private readonly pricer: Pricer;
  /** For a split demand, one of its lists. */
  private readonly routes: SegmentList[];
  private readonly parts = new Map<number, Part[]>();
  private readonly loadMbps: Float64Array;
  private readonly softMaximum: SoftMaximum;
  private readonly candidates: CandidateList;
  private readonly shift: LinkFlow;
  private sharpness: number;
  /** The cutoff at which `leastPeak` was last reset. A cutoff 1% lower rules out more lists, and resets it again. */
  private cutoff = Infinity;

  /** Starts from the incumbent. */
  constructor(search: SearchState, pricer: Pricer, sharpness: number) {
    this.sharpness = sharpness;
    const { instance, plan } = search;
    this.search = search;
    this.pricer = pricer;
    this.routes = plan.snapshot();
    this.loadMbps = plan.savedLoadMbps.slice();
    this.softMaximum = new SoftMaximum(this.loadMbps, instance.inverseCapacity);
    this.candidates = new CandidateList(Math.max(4 * instance.graph.nodeCount, instance.movable.length >> 4));
    this.shift = new LinkFlow(instance.shares);
  }

  /** Runs until it has done this much work, or until more would hardly raise the bound. */
  run(work: number): void {
    const { search } = this;
    const { budget } = search;
    const end = budget.work + work;
    while (budget.work < end && this.canRaiseBound()) {
      search.synchronize();
      if (search.isProven() || budget.outOfTime()) return;
      this.step();
    }
  }

  private canRaiseBound(): boolean {
    const { lowerBound, incumbentPeak, settings } = this.search;
    return incumbentPeak < this.cutoff * 0.99 || this.leastPeak > lowerBound * (1 + Math.max(settings.gap / 4, 2e-5));
  }

  private step(): void {
    const { search, pricer, softMaximum, candidates } = this;
    const peak = maxUtilization(search.instance.graph, this.loadMbps);
    softMaximum.reset(this.sharpness / peak, peak);
    const cutoff = search.cutoff();
    this.leastPeak = cutoff < this.cutoff * 0.99 ? Infinity : Math.min(this.leastPeak, peak);
    if (this.leastPeak === Infinity) this.cutoff = cutoff;
    const isPriced = pricer.setWeights(softMaximum.term, search.instance.maxSegments, cutoff);
    if (!isPriced) return;
    candidates.clear(0);
    const bound = pricer.examineAll(this.routes, candidates);
    if (search.isProven() || search.budget.outOfTime()) return;
    const mean = this.weightedMean();

    candidates.sort();
    for (const demand of this.parts.keys()) this.addCheapestPart(demand);
    for (let i = 0; i < candidates.size && (i % 64 > 0 || !search.budget.outOfTime()); i++) {
      if (!this.parts.has(candidates.demands[i])) this.addCheapestPart(candidates.demands[i]);
    }
    // The gap has two causes: traffic on lists that are not the cheapest (mean − bound), and weight on links below the
    // peak (peak − mean). Once the second is the larger, the soft maximum is sharpened.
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
    // Rotates the parts, so that each becomes the pivot in turn.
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
      const utilizationPerMbps = shift.amount[shift.links[i]] * inverseCapacity[shift.links[i]];
      const price = utilizationPerMbps * softMaximum.term[shift.links[i]];
      if (utilizationPerMbps > 0) {
        rising += price;
        risingSlope += price * utilizationPerMbps;
      } else {
        falling -= price;
        fallingSlope += price * utilizationPerMbps;
      }
    }
    if (Math.abs(rising - falling) <= 1e-7 * (rising + falling)) return;
    let rateMbps = falling > rising ? Infinity : -Infinity;
    if (rising > 0 && falling > 0) {
      rateMbps = Math.log(falling / rising) / (softMaximum.sharpness * (risingSlope / rising + fallingSlope / falling));
    }
    rateMbps = Math.max(-to.rateMbps, Math.min(from.rateMbps, rateMbps));
    // Backtracking line search: a small, idle link can make the Newton step far too long.
    for (let tries = 0; rateMbps !== 0 && tries < 12; tries++, rateMbps /= 3) {
      let cost = 0;
      for (let i = 0; i < shift.size; i++)
        cost += softMaximum.costOf(shift.links[i], rateMbps * shift.amount[shift.links[i]]);
      if (cost > 1e-14) continue;
      for (let i = 0; i < shift.size; i++) loadMbps[shift.links[i]] += rateMbps * shift.amount[shift.links[i]];
      softMaximum.refreshAll(shift);
      from.rateMbps -= rateMbps;
      to.rateMbps += rateMbps;
      return;
    }
  }
}
