import type { Objective } from "./objective.js";
import { dot, optimizeShares, type WeightedLoad } from "./shares.js";
import type { StratumRouter } from "./stratum-router.js";

const MAX_ROUTINGS = 60;

/**
 * The optimum over all routings, with no limit on the strata, which gives the lower bound. The paper gets this from an
 * LP (section VII). Here it comes from simplicial decomposition: route all traffic by the gradient at the present
 * loads, then find the best shares for all routings so far.
 */
export class Relaxation {
  /** No routing has a lower objective. */
  lowerBound: number;
  /** The best loads found so far. */
  readonly loadMbps: Float64Array;
  private readonly router: StratumRouter;
  private readonly objective: Objective;
  private routings: WeightedLoad[];

  constructor(router: StratumRouter, objective: Objective, startMbps: Float64Array) {
    this.router = router;
    this.objective = objective;
    this.routings = [{ loadMbps: startMbps, share: 1 }];
    this.loadMbps = startMbps.slice();
    this.lowerBound = objective.value(new Float64Array(startMbps.length));
  }

  get value(): number {
    return this.objective.value(this.loadMbps);
  }

  step(): void {
    const { objective, loadMbps, router } = this;
    const { nodeCount } = router.graph;
    const gradient = objective.gradient(loadMbps);
    // The metrics are whole numbers, so that sums along paths are exact and equal costs are seen as equal.
    const unit = (gradient.reduce((most, each) => Math.max(most, each), 0) * nodeCount) / 2 ** 52 || 1;
    const metrics = gradient.map((derivative) => Math.floor(derivative / unit) + 1);
    const routedMbps = router.route(metrics);

    // A convex function lies above its tangent, and shortest paths minimize the tangent. Rounding the metrics up has
    // added at most one unit for each link of a path, which is taken off again.
    const totalMbps = router.traffic.bandwidthMbps.reduce((sum, mbps) => sum + mbps, 0);
    const leastLinearCost = unit * (dot(metrics, routedMbps) - totalMbps * nodeCount);
    this.lowerBound = Math.max(this.lowerBound, this.value + leastLinearCost - dot(gradient, loadMbps));

    this.routings.push({ loadMbps: routedMbps, share: 0 });
    optimizeShares(objective, this.routings, loadMbps);
    this.routings = this.routings.filter(({ share }) => share > 0);
    if (this.routings.length > MAX_ROUTINGS) this.mergeOldestTwo();
  }

  private mergeOldestTwo(): void {
    const [a, b] = this.routings.splice(0, 2);
    const share = a.share + b.share;
    const loadMbps = a.loadMbps.map((mbps, link) => (a.share * mbps + b.share * b.loadMbps[link]) / share);
    this.routings.unshift({ loadMbps, share });
  }
}
