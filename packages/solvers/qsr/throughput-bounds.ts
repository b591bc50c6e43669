import { maxUtilization } from "#routing";
import type { FlowSplit, ListFlow } from "./flow-split.js";
import type { MinCostOracle } from "./min-cost-oracle.js";

/**
 * The incumbent and the best dual bound of a throughput search. Both are maximum utilizations of the unscaled demands,
 * so the paper's λ is their inverse.
 */
export class ThroughputBounds {
  /** The incumbent's maximum utilization. */
  peak = Infinity;
  parts: ListFlow[][] = [];
  dualBound = 0;
  /** By link: its share of the dual objective, at the prices that gave `dualBound`. */
  weight: Float64Array;
  private readonly oracle: MinCostOracle;
  private readonly epsilon: number;

  constructor(oracle: MinCostOracle, epsilon: number) {
    this.oracle = oracle;
    this.epsilon = epsilon;
    this.weight = new Float64Array(oracle.problem.graph.linkCount);
  }

  get isProven(): boolean {
    // The margin keeps the result within epsilon when its loads are summed again in another order.
    return this.peak * (1 + 1e-9) <= this.dualBound * (1 + this.epsilon);
  }

  /** Keeps the split if it beats the incumbent, and returns its peak. It carries each demand `copies` times. */
  updateIncumbent(split: FlowSplit, copies = 1): number {
    const peak = maxUtilization(this.oracle.problem.graph, split.loadMbps) / copies;
    if (peak < this.peak) {
      this.peak = peak;
      this.parts = split.copyOfParts();
    }
    return peak;
  }

  /**
   * Weak duality for (D_off) in section IV-A: under any prices, Σ demand × least price / D(l) is at most the optimal
   * peak. Returns that bound, or undefined if the time ran out.
   */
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
