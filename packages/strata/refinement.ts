import { Random } from "#routing";
import type { Objective } from "./objective.js";
import { meanOf } from "./relaxation.js";

export interface Stratum {
  readonly metric: Float64Array;
  /** As if it carried all traffic. */
  readonly load: Float64Array;
}

const MAX_SPARES = 200;
/** Strata that a new routing is tried in place of, at most. */
const MAX_TRIED = 64;

/**
 * Routes strata again against the others. Near the optimum many paths nearly tie, and a stratum must take one of each
 * such pair whole, so candidates differ in small random factors and the true objective chooses among them.
 */
export class Refinement {
  readonly strata: Stratum[];
  load: Float64Array;
  value: number;
  private readonly objective: Objective;
  private readonly route: (slopes: Float64Array) => Stratum;
  private readonly random: Random;
  private readonly spares: Stratum[] = [];

  constructor(
    strata: readonly Stratum[],
    objective: Objective,
    route: (slopes: Float64Array) => Stratum,
    seed: number,
  ) {
    this.strata = [...strata];
    this.objective = objective;
    this.route = route;
    this.random = new Random(seed);
    this.load = meanOf(strata.map(({ load }) => load));
    this.value = objective.value(this.load);
  }

  /** `ideal` are the loads of the best mixture that is known. */
  step(ideal: Float64Array): void {
    const { objective, random, load, strata, spares } = this;
    const own = strata[random.below(strata.length)];
    const slopes = objective.slopes(load);
    const kind = random.fraction();
    if (kind < 0.5) {
      // A stratum's own metrics, turned a little towards the links that have too little.
      const target = objective.slopes(ideal);
      const pull = 4 * 0.01 ** random.fraction();
      const part = random.fraction();
      for (const link of slopes.keys()) {
        const factor = random.fraction() < part ? (slopes[link] / target[link]) ** pull : 1;
        slopes[link] = own.metric[link] * (factor || 0);
      }
      const ratio = target.reduce((sum, each) => sum + each, 0) / own.metric.reduce((sum, each) => sum + each, 0);
      for (const link of slopes.keys()) slopes[link] *= ratio;
    } else {
      const keep = random.fraction();
      const noise = 0.3 * 0.01 ** random.fraction();
      for (const link of slopes.keys()) {
        const others = load[link] + (keep * (ideal[link] - own.load[link])) / strata.length;
        slopes[link] = objective.slope(link, Math.max(0, others)) * Math.exp(noise * (random.fraction() - 0.5));
      }
    }
    this.offer(this.route(slopes));
    for (let tries = 0; tries < 4 && spares.length > 0; tries++)
      this.offer(spares.splice(random.below(spares.length), 1)[0]);
  }

  /** Puts the candidate in place of the stratum for which that gains most. The loser is kept as a spare. */
  private offer(candidate: Stratum): void {
    const { objective, strata, load, spares } = this;
    const share = 1 / strata.length;
    const withIt = load.map((mbps, link) => mbps + share * candidate.load[link]);
    let best = -1;
    for (
      let tried = 0, at = this.random.below(strata.length);
      tried < Math.min(MAX_TRIED, strata.length);
      tried++, at = (at + 1) % strata.length
    ) {
      const value = objective.value(withIt, strata[at].load, -share);
      if (value < this.value * (1 - 1e-12)) [best, this.value] = [at, value];
    }
    spares.push(best < 0 ? candidate : strata[best]);
    if (spares.length > MAX_SPARES) spares.shift();
    if (best < 0) return;
    this.load = withIt.map((mbps, link) => mbps - share * strata[best].load[link]);
    strata[best] = candidate;
  }
}
