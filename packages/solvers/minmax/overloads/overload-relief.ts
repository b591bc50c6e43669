import { BestResponse, type LinkCost } from "../best-response.js";
import { limitsAt, searchWithin } from "../link-limits.js";
import { Descent } from "../price-guided/descent.js";
import { EjectionChain } from "../price-guided/ejection-chain.js";
import type { Operators } from "../price-guided/operators.js";
import { PricingRounds } from "../price-guided/pricing-rounds.js";
import { type SearchState, SLACK } from "../search-state.js";
import { linksAbove } from "./links-above.js";
import { OVER_LIMIT, SoftOverload } from "./soft-overload.js";

/** A low sharpness makes room on links near the level, and a high one fills it. */
const SHARPNESSES = [30, 100, 1000];
/** A sharpness has stalled after this many rounds in which the overload fell by less than LEAST_FALL of the level. */
const PATIENCE = 4;
const LEAST_FALL = 1e-3;
/** Ejection chains are tried on this many links, with this much work for each. */
const EJECTION_LINKS = 8;
const EJECTION_WORK = 1e6;

/**
 * Relieves the links that stay above the target once the maximum can fall no further. It never raises a link above
 * both the target and its present load, except up to its capacity in order to end a real overload elsewhere.
 */
export class OverloadRelief {
  private readonly search: SearchState;
  private readonly operators: Operators;
  /** The target, and then the capacity if that is higher. */
  private readonly levels: number[];

  constructor(search: SearchState, operators: Operators) {
    this.search = search;
    this.operators = operators;
    this.levels = search.level < 1 ? [search.level, 1] : [search.level];
  }

  run(): void {
    const { search, levels } = this;
    for (const level of levels) {
      this.descend(level);
      this.clearAt(level);
      for (const link of this.mildestFirst(level).slice(0, EJECTION_LINKS)) this.clearByEjection(link, level);
    }
    search.accept();
  }

  /** Clears every link that one move can clear, and returns whether there was any. */
  clearByOneMove(): boolean {
    let hasMoved = false;
    while (this.levels.some((level) => this.clearAt(level))) hasMoved = true;
    this.search.accept();
    return hasMoved;
  }

  /** Lowers the sum of the utilizations above the level. */
  private descend(level: number): void {
    const { search } = this;
    const { plan, instance, budget } = search;
    const { pricer, bestResponse, averagedBound } = this.operators;
    let least = this.overloadAbove(level);
    plan.save();
    for (const sharpness of SHARPNESSES) {
      if (least === 0) return;
      const rounds = new PricingRounds(search, pricer, bestResponse, new SoftOverload(plan, instance.inverseCapacity));
      rounds.depth = this.operators.rounds.depth;
      const descent = new Descent(search, rounds, averagedBound);
      let window = { least, rounds: 0, sweeps: 0 };
      while (least > 0 && (window.rounds < PATIENCE || window.sweeps === rounds.sweeps) && !budget.outOfTime()) {
        descent.runRound(sharpness / level, level, false);
        window.rounds++;
        const overload = this.overloadAbove(level);
        if (overload * SLACK >= least) continue;
        least = overload;
        plan.save();
        if (least < window.least - LEAST_FALL * level) window = { least, rounds: 0, sweeps: rounds.sweeps };
      }
      plan.restore();
    }
  }

  private clearAt(level: number): boolean {
    let hasMoved = false;
    for (const link of this.mildestFirst(level)) {
      if (this.search.budget.outOfTime()) break;
      if (this.clearLink(link, level)) hasMoved = true;
    }
    return hasMoved;
  }

  /** Makes the first move that brings the link down to the level, with the heaviest demands first. */
  private clearLink(link: number, level: number): boolean {
    const { plan, instance, budget } = this.search;
    const { bestResponse, ejection } = this.operators;
    if (plan.loadMbps[link] * instance.inverseCapacity[link] <= level * SLACK) return false;
    const limitMbps = this.limitsToClear(link, level);
    const excessMbps = plan.loadMbps[link] - limitMbps[link];
    const cost: LinkCost = {
      costOf: (each, addedMbps) => (plan.loadMbps[each] + addedMbps > limitMbps[each] ? OVER_LIMIT : addedMbps),
      refresh: () => {},
    };
    for (const demand of instance.movable) {
      // A list of two segments may cross a link twice.
      if (2 * instance.traffic.bandwidthMbps[demand] < excessMbps) break;
      if (!ejection.crosses(demand, link) || -plan.preview(demand, []).amount[link] < excessMbps) continue;
      if (budget.outOfTime()) break;
      const list = bestResponse.find(demand, cost, OVER_LIMIT / 2, link);
      if (!list) continue;
      plan.move(demand, list);
      return true;
    }
    return false;
  }

  private clearByEjection(link: number, level: number): void {
    const { search } = this;
    if (search.budget.outOfTime()) return;
    const within = searchWithin(search, this.limitsToClear(link, level));
    const isCleared = new EjectionChain(within, new BestResponse(within)).repair(1, EJECTION_WORK);
    if (isCleared) search.adopt(within.plan);
  }

  /**
   * The limits under which the link is down to the level. If the plan itself overloaded it, the links that it relieves
   * may take their load back, short of the maximum.
   */
  private limitsToClear(cleared: number, level: number): Float64Array {
    const { plan, instance } = this.search;
    const { firstLoadMbps, inverseCapacity } = instance;
    const limitMbps = limitsAt(this.search, level);
    const wasHealthy = firstLoadMbps[cleared] * inverseCapacity[cleared] <= level;
    const peak = plan.maxUtilization();
    for (const link of wasHealthy ? linksAbove(instance, plan.loadMbps, Math.max(1, level)) : []) {
      const returnMbps = Math.min(firstLoadMbps[link], peak / inverseCapacity[link]);
      limitMbps[link] = Math.max(limitMbps[link], returnMbps * (1 + 1e-12));
    }
    limitMbps[cleared] = (level / inverseCapacity[cleared]) * (1 + 1e-12);
    return limitMbps;
  }

  private mildestFirst(level: number): number[] {
    return linksAbove(this.search.instance, this.search.plan.loadMbps, level).reverse();
  }

  private overloadAbove(level: number): number {
    const { plan, instance } = this.search;
    return plan.loadMbps.reduce(
      (sum, load, link) => sum + Math.max(0, load * instance.inverseCapacity[link] - level * SLACK),
      0,
    );
  }
}
