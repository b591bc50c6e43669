import { type SegmentList, segmentEnd } from "#network";
import type { BestResponse } from "../best-response.js";
import type { SearchState } from "../search-state.js";
import { OverloadPenalty } from "./overload-penalty.js";

const SAMPLE_SIZE = 10;
/** A demand that has moved is tabu for 2 steps, plus a random number below this. */
const TABU_TENURE = 3;
/** The least share of the distance to the goal that one step of `intensify` aims for. */
const SMALLEST_STEP = 0.05;
const MAX_DRAWS = 20_000;

/**
 * Ejection chains: moves demands off links that are above a limit, by their exact cost. Where no move helps, the link's
 * penalty grows until it pays to overload another link, whose own demands are ejected in turn. This places the huge
 * demands for which prices predict poorly.
 */
export class EjectionChain {
  readonly overload: OverloadPenalty;
  private readonly search: SearchState;
  private readonly bestResponse: BestResponse;
  /** By demand: the step until which it may not move again, so that a chain does not undo itself. */
  private readonly tabuUntil: Int32Array;
  private readonly sample: number[] = [];
  private step = 0;

  constructor(search: SearchState, bestResponse: BestResponse) {
    this.search = search;
    this.bestResponse = bestResponse;
    this.overload = new OverloadPenalty(search);
    this.tabuUntil = new Int32Array(search.instance.traffic.count);
  }

  /** Repeatedly sets a limit a little below the incumbent and ejects demands to meet it, updating the incumbent. */
  intensify(work: number): void {
    const { search, overload } = this;
    const { budget, random } = search;
    overload.resetWeights();
    overload.setLimit(Infinity);
    for (const end = budget.work + work; budget.work < end && !search.isDone(); budget.iterations++) {
      search.updateIncumbent(overload.findOverloaded());
      if (overload.overloaded.length > 0) this.eject();
      else
        overload.setLimit(
          search.incumbentPeak - (search.incumbentPeak - search.goal()) * SMALLEST_STEP ** random.fraction(),
        );
      budget.work += 100;
    }
    search.updateIncumbent(overload.findOverloaded());
  }

  /** Tries to get every link within `limit`, and returns whether it did. */
  repair(limit: number, work: number): boolean {
    const { overload } = this;
    const { budget } = this.search;
    overload.resetWeights();
    overload.setLimit(limit);
    const end = budget.work + work;
    for (;;) {
      overload.findOverloaded();
      if (overload.overloaded.length === 0) return true;
      if (budget.work >= end || budget.outOfTime()) return false;
      this.eject();
    }
  }

  private eject(): void {
    const link = this.pickOverloaded();
    const hasMoved = this.relieve(link, this.sampleDemandsOn(link, 1), 0);
    if (!hasMoved) this.overload.penalize(link);
  }

  pickOverloaded(): number {
    const { overloaded } = this.overload;
    this.step++;
    this.search.budget.work += 500 + 4 * this.search.instance.graph.linkCount;
    return overloaded[this.search.random.below(overloaded.length)];
  }

  /** Makes the best move off the link among these demands, if it gains more than `minGain`. Returns whether it did. */
  relieve(link: number, demands: readonly number[], minGain: number): boolean {
    let bestGain = minGain;
    let bestDemand = -1;
    let bestList: SegmentList | undefined;
    for (const demand of demands) {
      const list = this.bestResponse.find(demand, this.overload, bestGain, link);
      if (!list) continue;
      bestGain = this.bestResponse.gain;
      bestDemand = demand;
      bestList = list;
    }
    if (bestList) this.move(bestDemand, bestList);
    return bestList !== undefined;
  }

  move(demand: number, list: SegmentList): void {
    const { plan, random } = this.search;
    plan.move(demand, list);
    this.overload.refreshAll(plan.lastShift);
    this.tabuUntil[demand] = this.step + 2 + random.below(TABU_TENURE);
  }

  isTabu(demand: number): boolean {
    return this.tabuUntil[demand] > this.step;
  }

  /**
   * A sample of the link's demands that are not tabu. It walks from heavy to light in random strides, which grow at
   * each hit. A `spread` of 0 gives the heaviest demands, and a greater one reaches lighter ones.
   */
  sampleDemandsOn(link: number, spread: number): readonly number[] {
    const { random, instance, budget } = this.search;
    const { movable } = instance;
    const { sample } = this;
    const growth = 1 + spread * random.fraction();
    sample.length = 0;
    let stride = 1 + 2 * spread * random.fraction();
    let draws = 0;
    for (let rank = random.below(stride); rank < movable.length && sample.length < SAMPLE_SIZE; draws++) {
      const demand = movable[rank];
      if (!this.isTabu(demand) && this.crosses(demand, link)) {
        sample.push(demand);
        stride *= growth;
      }
      if (draws % (MAX_DRAWS / 10) === MAX_DRAWS / 10 - 1) stride *= 2;
      rank += 1 + random.below(stride);
    }
    budget.work += 30 * draws;
    return sample;
  }

  crosses(demand: number, link: number): boolean {
    const { graph, shares, traffic } = this.search.instance;
    const list = this.search.plan.routes[demand];
    for (let i = 0, at = traffic.source[demand]; i < list.length; at = segmentEnd(graph, list[i++])) {
      if (list[i] < 0 ? ~list[i] === link : shares.shareOn(at, list[i], link) > 0) return true;
    }
    return false;
  }
}
