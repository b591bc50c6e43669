import { FlowSplit } from "./flow-split.js";
import type { MinCostOracle } from "./min-cost-oracle.js";
import type { ThroughputHost } from "./problem.js";
import type { ThroughputBounds } from "./throughput-bounds.js";

/**
 * The paper's Algorithm 1: each phase routes every demand once more, a bottleneck's worth at a time, and lengthens the
 * links that it uses. Lengths are renormalized instead of starting at δ, which would underflow. The flow is scaled by
 * its real peak, and the phases go on until the bound proves the gap.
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
  // So that one phase about fills the network.
  const scale = 1 / bounds.peak;
  for (let phase = 1; !bounds.isProven; phase++) {
    for (const demand of demands) {
      for (let left = scale * traffic.bandwidthMbps[demand]; left > 0; ) {
        host.checkpoint();
        if (host.now() > host.stopAt) return;
        oracle.setWeights(weight);
        const list = oracle.cheapest(demand) ?? [];
        split.add(demand, list, 0);
        const links = flow.links.slice(0, flow.size);
        const mbps = links.reduce((least, link) => Math.min(least, graph.capacityMbps[link] / flow.amount[link]), left);
        split.add(demand, list, mbps);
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
