import type { Objective } from "./objective.js";
import type { StratumRouter } from "./stratum-router.js";

const MAX_ROUTINGS = 400;
const MIXING_STEPS = 60;

interface Routing {
  readonly load: Float64Array;
  share: number;
}

/**
 * The same problem with infinitely many strata, by simplicial decomposition: route by the slopes at the present loads,
 * then find the best mixture of all routings so far. By convexity, each such routing gives a lower bound.
 */
export class Relaxation {
  bound: number;
  readonly load: Float64Array;
  private readonly router: StratumRouter;
  private readonly objective: Objective;
  private routings: Routing[];

  /** It starts from an even mixture of these loads. */
  constructor(router: StratumRouter, objective: Objective, loads: readonly Float64Array[]) {
    this.router = router;
    this.objective = objective;
    this.routings = loads.map((load) => ({ load, share: 1 / loads.length }));
    this.load = meanOf(loads);
    this.bound = objective.value(new Float64Array(this.load.length));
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
    for (let step = 0; step < MIXING_STEPS; step++) this.mix();
    if (this.routings.length > MAX_ROUTINGS) this.routings = [{ load: load.slice(), share: 1 }];
    else this.routings = this.routings.filter(({ share }, at) => share > 0 || at >= this.routings.length - 10);
  }

  /** Moves weight from the dearest routing in use to the cheapest. */
  private mix(): void {
    const { objective, load, routings } = this;
    const slopes = objective.slopes(load);
    const prices = routings.map((routing) => dot(slopes, routing.load));
    const to = routings[prices.indexOf(Math.min(...prices))];
    const from = routings[prices.indexOf(Math.max(...prices.filter((_, at) => routings[at].share > 0)))];
    const shift = to.load.map((mbps, link) => mbps - from.load[link]);
    const curvature = shift.reduce((sum, mbps, link) => sum + objective.curvature(link, load[link]) * mbps * mbps, 0);
    let share = Math.min(from.share, -dot(slopes, shift) / curvature);
    const before = this.value;
    while (share > 1e-15 && objective.value(load, shift, share) > before) share /= 2;
    if (!(share > 1e-15)) return;
    for (let link = 0; link < load.length; link++) load[link] += share * shift[link];
    from.share -= share;
    to.share += share;
  }
}

export function meanOf(loads: readonly Float64Array[]): Float64Array {
  const mean = new Float64Array(loads[0].length);
  for (const load of loads) for (let link = 0; link < mean.length; link++) mean[link] += load[link] / loads.length;
  return mean;
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}
