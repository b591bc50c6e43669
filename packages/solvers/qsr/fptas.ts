import { FlowSplit } from "./flow-split.js";
import type { MinCostOracle } from "./min-cost-oracle.js";
import type { ThroughputHost } from "./problem.js";
import type { ThroughputBounds } from "./throughput-bounds.js";

/**
 * The paper's FPTAS (section IV-B, Algorithm 1). Each phase routes every demand once more, in steps of at most its
 * list's bottleneck, and lengthens the links that it uses.
 *
 * It departs from the paper in three ways. Lengths are renormalized after each phase instead of starting at δ, which
 * would underflow. The flow is scaled by its real peak, not by the worst-case factor. And the phases end when the dual
 * bound proves the gap, not when D(l) reaches 1.
 */
export function runFptas(
  oracle: MinCostOracle,
  demands: Int32Array,
  bounds: ThroughputBounds,
  epsilon: number,
  host: ThroughputHost,
): void {
  const { traffic, graph } = oracle.problem;
  const { flow } = oracle;
  const split = new FlowSplit(traffic, flow);
  const weight = new Float64Array(graph.linkCount).fill(1);
  // Demands are scaled so that one phase about fills the network.
  const scale = 1 / bounds.peak;
  for (let phase = 1; !bounds.isProven; phase++) {
    for (const demand of demands) {
      for (let left = scale * traffic.bandwidthMbps[demand]; left > 0; ) {
        host.checkpoint();
        if (host.now() > host.stopAt) return;
        oracle.setWeights(weight);
        const list = oracle.cheapest(demand) ?? [];
        // Adding nothing leaves the list's link shares, g(e), in `flow`.
        split.add(demand, list, 0);
        const links = flow.links.slice(0, flow.size);
        // Δ = min(d, d_b), where the bottleneck d_b is the least c_e / g(e).
        const mbps = links.reduce((least, link) => Math.min(least, graph.capacityMbps[link] / flow.amount[link]), left);
        split.add(demand, list, mbps);
        // l_e ← l_e · (1 + ε · g(e) · Δ / c_e)
        for (const link of links) weight[link] *= 1 + (epsilon * flow.amount[link] * mbps) / graph.capacityMbps[link];
        left -= mbps;
      }
    }
    const heaviest = weight.reduce((most, each) => Math.max(most, each));
    for (const link of weight.keys()) weight[link] = Math.max(1e-200, weight[link] / heaviest);
    bounds.updateIncumbent(split, phase * scale);
    bounds.raiseDualBound(demands, weight);
  }
}
