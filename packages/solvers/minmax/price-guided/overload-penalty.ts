import type { LinkFlow } from "#routing";
import type { LinkCost } from "../best-response.js";
import type { Plan } from "../plan.js";
import type { SearchState } from "../search-state.js";

/** `penalize` multiplies one link's weight by GROWTH, and then every raised weight by DECAY. */
const GROWTH = 1.3;
const DECAY = 0.995;
const BASE_COST_SHARE = 0.001;

/**
 * A penalty function with adaptive weights: the sum over links of weight × utilization above a limit. The weight of a
 * link grows while it stays overloaded, which drives the search out of local optima.
 */
export class OverloadPenalty implements LinkCost {
  /** The links above the limit at the last `findOverloaded`. */
  readonly overloaded: number[] = [];
  private readonly plan: Plan;
  private readonly loadMbps: Float64Array;
  private readonly inverseCapacity: Float64Array;
  private readonly limitMbps: Float64Array;
  private readonly roomMbps: Float64Array;
  /** By link: the cost of each Mbit/s above the limit. */
  private readonly penalty: Float64Array;
  /**
   * By link: a small cost of each Mbit/s at any load, so that of two lists that fit, the one that leaves more room
   * wins.
   */
  private readonly baseCost: Float64Array;
  private readonly weight: Float64Array;

  constructor({ plan, instance }: SearchState) {
    const { linkCount } = instance.graph;
    this.plan = plan;
    this.loadMbps = plan.loadMbps;
    this.inverseCapacity = instance.inverseCapacity;
    this.limitMbps = new Float64Array(linkCount);
    this.roomMbps = new Float64Array(linkCount);
    this.penalty = new Float64Array(linkCount);
    this.baseCost = new Float64Array(linkCount);
    this.weight = new Float64Array(linkCount).fill(1);
  }

  /** Sets the limit, as a utilization, and rereads the loads of the plan. */
  setLimit(limit: number): void {
    for (let link = 0; link < this.weight.length; link++) {
      this.limitMbps[link] = limit / this.inverseCapacity[link];
      this.refresh(link);
      this.updateCosts(link);
    }
  }

  resetWeights(): void {
    this.weight.fill(1);
  }

  /** Lists the overloaded links, and returns the maximum utilization. */
  findOverloaded(): number {
    const { loadMbps, limitMbps, overloaded } = this;
    const peak = this.plan.exactPeak(this.plan.maxUtilization());
    overloaded.length = 0;
    for (let link = 0; link < loadMbps.length; link++) {
      if (loadMbps[link] > limitMbps[link]) overloaded.push(link);
    }
    return peak;
  }

  /** Raises the link's weight, and lets all raised weights decay. */
  penalize(penalized: number): void {
    const { weight } = this;
    weight[penalized] *= GROWTH;
    const scale = weight[penalized] > 1e6 ? 0.1 : DECAY;
    for (let link = 0; link < weight.length; link++) {
      if (weight[link] === 1) continue;
      weight[link] = Math.max(1, weight[link] * scale);
      this.updateCosts(link);
    }
  }

  refresh(link: number): void {
    this.roomMbps[link] = Math.max(0, this.limitMbps[link] - this.loadMbps[link]);
  }

  refreshAll(shift: LinkFlow): void {
    for (let i = 0; i < shift.size; i++) this.refresh(shift.links[i]);
  }

  costOf(link: number, addedMbps: number): number {
    const excess = addedMbps - this.roomMbps[link];
    return this.baseCost[link] * addedMbps + (excess > 0 ? this.penalty[link] * excess : 0);
  }

  /** How much the penalty would rise if the loads changed by `shift`. */
  lossOf(shift: LinkFlow): number {
    let loss = 0;
    for (let i = 0; i < shift.size; i++) {
      const link = shift.links[i];
      const excess = this.loadMbps[link] - this.limitMbps[link];
      loss += this.penalty[link] * (Math.max(0, excess + shift.amount[link]) - Math.max(0, excess));
    }
    return loss;
  }

  private updateCosts(link: number): void {
    this.penalty[link] = this.weight[link] * this.inverseCapacity[link];
    this.baseCost[link] = BASE_COST_SHARE * this.penalty[link];
  }
}
