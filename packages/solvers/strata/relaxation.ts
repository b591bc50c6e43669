import type { Objective } from "./objective.js";
import { dot, optimizeShares, type WeightedLoad } from "./shares.js";
import type { StratumRouter } from "./stratum-router.js";

const MAX_ROUTINGS = 60;

/**
 * The same problem with infinitely many strata, by simplicial decomposition: route by the slopes at the present loads,
 * then find the best mixture of all routings so far. By convexity, each such routing gives a lower bound.
 */
export class Relaxation {
  bound: number;
  readonly load: Float64Array;
  private readonly router: StratumRouter;
  private readonly objective: Objective;
  private routings: WeightedLoad[];

  constructor(router: StratumRouter, objective: Objective, start: Float64Array) {
    this.router = router;
    this.objective = objective;
    this.routings = [{ load: start, share: 1 }];
    this.load = start.slice();
    this.bound = objective.value(new Float64Array(start.length));
  }

  get value(): number {
    return this.objective.value(this.load);
  }

  step(): void {
    const { objective, load, router } = this;
    const slopes = objective.slopes(load);
    // Whole numbers, so that sums along paths are exact and ties are seen. Rounding up errs by less than `unit` a link.
    const unit = (slopes.reduce((most, slope) => Math.max(most, slope), 0) * router.graph.nodeCount) / 2 ** 52 || 1;
    const lengths = slopes.map((slope) => Math.floor(slope / unit) + 1);
    const routed = router.loadsBy(lengths);
    const allMbps = router.traffic.bandwidthMbps.reduce((sum, mbps) => sum + mbps, 0);
    const least = unit * (dot(lengths, routed) - allMbps * router.graph.nodeCount);
    this.bound = Math.max(this.bound, this.value + least - dot(slopes, load));
    this.routings.push({ load: routed, share: 0 });
    optimizeShares(objective, this.routings, load);
    this.routings = this.routings.filter(({ share }) => share > 0);
    if (this.routings.length <= MAX_ROUTINGS) return;
    const [a, b] = this.routings.splice(0, 2);
    const share = a.share + b.share;
    this.routings.unshift({
      load: a.load.map((mbps, link) => (a.share * mbps + b.share * b.load[link]) / share),
      share,
    });
  }
}
