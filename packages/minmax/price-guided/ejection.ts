import { type SegmentList, segmentEnd } from "#network";
import type { BestResponse } from "../best-response.js";
import type { Search } from "../search.js";
import { T } from "../tune.js";
import { Overload } from "./overload.js";

const SAMPLE = T("SAMPLE", 10);
const TENURE = T("TENURE", 3);
const SPREAD = T("SPREAD", 1);
const MAX_DRAWS = 20_000;

/**
 * Pushes demands off links that are above a limit, by exact moves. Where none helps, the link's weight grows until it
 * pays to overload another, whose own demands are pushed on in turn. This places the huge demands that prices misjudge.
 */
export class Ejection {
  readonly overload: Overload;
  private readonly search: Search;
  private readonly bestResponse: BestResponse;
  /** A demand that has just moved stays put until this step, so that a chain does not undo itself. */
  private readonly frozenUntil: Int32Array;
  private readonly sample: number[] = [];
  private step = 0;

  constructor(search: Search, bestResponse: BestResponse) {
    this.search = search;
    this.bestResponse = bestResponse;
    this.overload = new Overload(search);
    this.frozenUntil = new Int32Array(search.instance.traffic.count);
  }

  /** Tries to get every link under `limit` within the given effort, and offers each plan on the way. */
  pursue(limit: number, work: number): boolean {
    const { search, overload } = this;
    overload.setLimit(limit);
    for (const end = search.budget.work + work; ; ) {
      search.offer(overload.survey());
      if (overload.overloaded.length === 0) return true;
      if (search.budget.work >= end || search.isDone()) return false;
      search.budget.iterations++;
      const link = this.pickOverloaded();
      if (!this.relieve(link, this.sampleUsers(link, SPREAD), 0)) overload.press(link);
    }
  }

  pickOverloaded(): number {
    const { overloaded } = this.overload;
    this.step++;
    this.search.budget.work += 500 + 4 * this.search.instance.graph.linkCount;
    return overloaded[this.search.random.below(overloaded.length)];
  }

  /** Makes the best move off the link among these demands, if it gains more than `minGain`. */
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
    this.frozenUntil[demand] = this.step + 2 + random.below(TENURE);
  }

  isFrozen(demand: number): boolean {
    return this.frozenUntil[demand] > this.step;
  }

  /** Some demands on the link. It walks from heavy to light in strides that grow by up to `spread` at each find. */
  sampleUsers(link: number, spread: number): readonly number[] {
    const { random, instance, budget } = this.search;
    const { heaviestFirst } = instance;
    const { sample } = this;
    const growth = 1 + spread * random.fraction();
    sample.length = 0;
    let stride = 1 + 2 * spread * random.fraction();
    let draws = 0;
    for (let rank = random.below(stride); rank < heaviestFirst.length && sample.length < SAMPLE; draws++) {
      const demand = heaviestFirst[rank];
      if (!this.isFrozen(demand) && this.crosses(demand, link)) {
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
