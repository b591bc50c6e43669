import { maxUtilization } from "#routing";
import type { FlowSplit, ListFlow } from "./flow-split.js";
import type { MinCostOracle } from "./min-cost-oracle.js";

/** The best split so far, and the best proof of how good any can be. Both are in terms of the maximum utilization. */
export class ThroughputBounds {
  peak = Infinity;
  parts: ListFlow[][] = [];
  dualBound = 0;
  weight: Float64Array;
  private readonly oracle: MinCostOracle;
  private readonly epsilon: number;

  constructor(oracle: MinCostOracle, epsilon: number) {
    this.oracle = oracle;
    this.epsilon = epsilon;
    this.weight = new Float64Array(oracle.problem.graph.linkCount);
  }

  get isProven(): boolean {
    // A little inside the gap, so that loads summed afresh are too.
    return this.peak * (1 + 1e-9) <= this.dualBound * (1 + this.epsilon);
  }

  /** `copies` is how many times the split carries each demand. Returns its peak. */
  updateIncumbent(split: FlowSplit, copies = 1): number {
    const peak = maxUtilization(this.oracle.problem.graph, split.loadMbps) / copies;
    if (peak < this.peak) [this.peak, this.parts] = [peak, split.copyOfParts()];
    return peak;
  }

  /** For any weights, the demands' cheapest lists over the price of all capacity is a bound. Undefined if out of time. */
  raiseDualBound(demands: Int32Array, weight: Float64Array): number | undefined {
    const { oracle } = this;
    const { traffic, graph } = oracle.problem;
    const dualObjective = oracle.setWeights(weight);
    let cheapest = 0;
    const isComplete = oracle.forEachLeastPrice(demands, (demand, price) => {
      cheapest += traffic.bandwidthMbps[demand] * price;
    });
    if (!isComplete) return undefined;
    const dualBound = cheapest / dualObjective / (1 + oracle.prices.roundingError + 1e-5);
    if (dualBound > this.dualBound) {
      this.dualBound = dualBound;
      this.weight = weight.map(
        (_, link) => (oracle.prices.linkPrice[link] * graph.capacityMbps[link]) / dualObjective || 0,
      );
    }
    return dualBound;
  }
}
