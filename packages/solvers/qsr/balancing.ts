import type { FlowSplit, ListFlow } from "./flow-split.js";
import type { MinCostOracle } from "./min-cost-oracle.js";
import type { ThroughputBounds } from "./throughput-bounds.js";

const FIRST_SHARPNESS = 8;
const SHARPENING = 1.5;
/** How often the links are repriced in one pass over the demands. */
const BATCHES = 6;
/** Moves that would together close less than this share of the allowed gap are skipped, to keep the lists few. */
const NEGLIGIBLE = 0.05;
const NEWTON_STEPS = 3;

/**
 * The default algorithm, which is not in the paper. It minimizes the potential Σ exp(sharpness · utilization / peak),
 * whose terms are the link weights. Algorithm 1 only ever adds flow. This moves flow from a demand's dearer lists to
 * its cheapest, so early mistakes do not have to be outweighed.
 */
export class Balancer {
  private readonly oracle: MinCostOracle;
  private readonly split: FlowSplit;
  private readonly weight: Float64Array;
  /** By link: how fast the exponent of its weight grows with its load. */
  private readonly slope: Float64Array;

  constructor(oracle: MinCostOracle, split: FlowSplit) {
    this.oracle = oracle;
    this.split = split;
    this.weight = new Float64Array(split.loadMbps.length);
    this.slope = this.weight.slice();
  }

  run(demands: Int32Array, bounds: ThroughputBounds, epsilon: number): void {
    const batch = Math.max(Math.ceil(demands.length / BATCHES), Math.min(demands.length, 32));
    for (let sharpness = FIRST_SHARPNESS; ; ) {
      const peak = bounds.updateIncumbent(this.split);
      const mean = this.setWeights(sharpness, peak);
      const bound = bounds.raiseDualBound(demands, this.weight);
      if (bound === undefined || bounds.isProven) return;
      // The gap has two causes: flow on lists that are not the cheapest (mean − bound), and weight on links below the
      // peak (peak − mean). Once the first is small, only a sharper potential helps.
      if (mean - bound < Math.max(0.5 * (peak - mean), 0.2 * epsilon * peak)) {
        sharpness *= SHARPENING;
        this.setWeights(sharpness, peak);
      }
      for (let first = 0; first < demands.length; first += batch) {
        const dualObjective = this.oracle.setWeights(this.weight);
        const leastGain = (NEGLIGIBLE * epsilon * peak * dualObjective) / demands.length;
        this.oracle.forEachLeastPrice(demands.subarray(first, first + batch), (demand, price) =>
          this.improve(demand, price, leastGain),
        );
      }
    }
  }

  /** Sets the weights from the loads, and returns the weighted mean of the utilizations. */
  private setWeights(sharpness: number, peak: number): number {
    const { capacityMbps } = this.oracle.problem.graph;
    let sum = 0;
    let weighted = 0;
    for (const link of this.oracle.table.leaving.links) {
      const utilization = this.split.loadMbps[link] / capacityMbps[link];
      this.slope[link] = sharpness / peak / capacityMbps[link];
      this.weight[link] = Math.exp(Math.max(-600, sharpness * (utilization / peak - 1)));
      sum += this.weight[link];
      weighted += this.weight[link] * utilization;
    }
    return weighted / sum;
  }

  /** Moves the demand's flow towards its cheapest list, if that would save more than `leastGain`. */
  private improve(demand: number, leastPrice: number, leastGain: number): void {
    const { oracle, split } = this;
    const source = oracle.problem.traffic.source[demand];
    const parts = split.parts[demand];
    const gainOf = (part: ListFlow) => part.mbps * (oracle.prices.ofList(source, part.list) - leastPrice);
    let gain = 0;
    for (const part of parts) gain += gainOf(part);
    if (!(gain > leastGain)) return;
    const cheapest = oracle.cheapest(demand);
    if (!cheapest) return;
    const target = split.partOn(demand, cheapest);
    for (const part of parts) if (part !== target && gainOf(part) > 0) this.shift(source, part, target);
    split.parts[demand] = parts.filter(({ mbps }) => mbps > 0);
  }

  /**
   * Moves flow between two lists of a demand by Newton's method. No step multiplies a significant weight by more than
   * e.
   */
  private shift(source: number, from: ListFlow, to: ListFlow): void {
    const { weight, slope } = this;
    const { flow } = this.oracle;
    const { loadMbps } = this.split;
    flow.setShift(source, from.list, to.list, 1);
    const { links, amount, size } = flow;
    for (let step = 0; step < NEWTON_STEPS && from.mbps > 0; step++) {
      // The first and second derivatives of the potential along the shift.
      let first = 0;
      let second = 0;
      for (let i = 0; i < size; i++) {
        const rate = slope[links[i]] * amount[links[i]];
        first += weight[links[i]] * rate;
        second += weight[links[i]] * rate * rate;
      }
      if (!(first < 0)) return;
      const wanted = Math.min(from.mbps, -first / second);
      let mbps = wanted;
      for (let i = 0; i < size; i++) {
        const rate = slope[links[i]] * amount[links[i]];
        // A link whose weight is still negligible may take more.
        if (rate * mbps > 1)
          mbps = Math.min(mbps, Math.max(1, Math.log(-first / (weight[links[i]] * rate)) - 1) / rate);
      }
      for (let i = 0; i < size; i++) {
        loadMbps[links[i]] += mbps * amount[links[i]];
        weight[links[i]] *= Math.exp(mbps * slope[links[i]] * amount[links[i]]);
      }
      from.mbps -= mbps;
      to.mbps += mbps;
      if (mbps === wanted) return;
    }
  }
}
