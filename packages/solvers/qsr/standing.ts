import { maxUtilization } from "#routing";
import type { Market } from "./market.js";
import type { Part, Split } from "./split.js";

/** The best split so far, and the best proof of how good any can be. Both are in terms of the maximum utilization. */
export class Standing {
  peak = Infinity;
  parts: Part[][] = [];
  bound = 0;
  weight: Float64Array;
  private readonly market: Market;
  private readonly epsilon: number;

  constructor(market: Market, epsilon: number) {
    this.market = market;
    this.epsilon = epsilon;
    this.weight = new Float64Array(market.problem.graph.linkCount);
  }

  get isProven(): boolean {
    // A little inside the gap, so that loads summed afresh are too.
    return this.peak * (1 + 1e-9) <= this.bound * (1 + this.epsilon);
  }

  /** `copies` is how many times the split carries each demand. Returns its peak. */
  offer(split: Split, copies = 1): number {
    const peak = maxUtilization(this.market.problem.graph, split.loadMbps) / copies;
    if (peak < this.peak) [this.peak, this.parts] = [peak, split.copyOfParts()];
    return peak;
  }

  /** For any weights, the demands' cheapest lists over the price of all capacity is a bound. Undefined if out of time. */
  prove(demands: Int32Array, weight: Float64Array): number | undefined {
    const { market } = this;
    const { traffic, graph } = market.problem;
    const allCapacity = market.setWeights(weight);
    let cheapest = 0;
    const isComplete = market.quote(demands, (demand, price) => {
      cheapest += traffic.bandwidthMbps[demand] * price;
    });
    if (!isComplete) return undefined;
    const bound = cheapest / allCapacity / (1 + market.prices.roundingError + 1e-5);
    if (bound > this.bound) {
      this.bound = bound;
      this.weight = weight.map(
        (_, link) => (market.prices.linkPrice[link] * graph.capacityMbps[link]) / allCapacity || 0,
      );
    }
    return bound;
  }
}
