import { Random } from "#routing";
import { EditableStratum } from "./editable-stratum.js";
import { drawMetricMove } from "./metric-move.js";
import type { Objective } from "./objective.js";
import { combinedLoad, optimizeShares } from "./shares.js";
import type { Stratum, StratumRouter } from "./stratum-router.js";

interface RefinementSettings {
  readonly seed: number;
  readonly maxMetric: number;
  readonly uneven: boolean;
}

export interface WeightedStratum extends Stratum {
  /** Of the whole traffic matrix. */
  share: number;
}

/** Rounds real link weights to metrics, and routes the traffic matrix by them. */
export type RouteByWeights = (weights: Float64Array) => Stratum;

/** The share of new candidates that come from a stratum's own metrics. The rest come from the derivatives. */
const FROM_OWN_METRICS = 0.75;
const MAX_SPARES = 200;
const SPARES_PER_REROUTE = 4;
/** A candidate is tried in place of at most this many strata. */
const MAX_REPLACEMENTS_TRIED = 64;

/**
 * A local search that is not in the paper. The paper never revisits an early stratum, and names that as the reason why
 * it misses the optimum (section V). This search routes strata again, against the load of the others.
 *
 * Near the optimum many paths have almost equal cost, and a stratum can only take one whole or split evenly. So besides
 * whole new sets of metrics (`reroute`), it tries single changes that make or break a tie (`annealMetrics`).
 */
export class Refinement {
  best: { readonly strata: readonly WeightedStratum[]; readonly value: number };
  private strata: WeightedStratum[];
  /** The combined load of `strata`, and its objective. */
  private loadMbps: Float64Array;
  private value: number;
  private readonly router: StratumRouter;
  private readonly objective: Objective;
  private readonly routeByWeights: RouteByWeights;
  private readonly settings: RefinementSettings;
  private readonly random: Random;
  /** Strata that were rejected or replaced. They are tried again, since they may suit the others as those change. */
  private readonly spares: Stratum[] = [];
  private editable: EditableStratum | undefined;

  constructor(
    router: StratumRouter,
    strata: readonly Stratum[],
    objective: Objective,
    routeByWeights: RouteByWeights,
    settings: RefinementSettings,
  ) {
    this.router = router;
    this.strata = strata.map((stratum) => ({ ...stratum, share: 1 / strata.length }));
    this.objective = objective;
    this.routeByWeights = routeByWeights;
    this.settings = settings;
    this.random = new Random(settings.seed);
    this.loadMbps = combinedLoad(this.strata);
    this.value = objective.value(this.loadMbps);
    this.best = { strata: copyOf(this.strata), value: this.value };
  }

  /** Makes a new stratum, and tries it and a few spares in place of the present ones. `idealMbps` guides it. */
  reroute(idealMbps: Float64Array): void {
    const { random, spares } = this;
    const stratum = this.strata[random.below(this.strata.length)];
    const weights =
      random.fraction() < FROM_OWN_METRICS
        ? this.perturbedMetrics(stratum, idealMbps)
        : this.perturbedDerivatives(stratum, idealMbps);
    const candidate = this.routeByWeights(weights);
    if (this.settings.uneven) this.tryWithNewShares(candidate);
    this.tryReplacement(candidate);
    for (let tries = 0; tries < SPARES_PER_REROUTE && spares.length > 0; tries++) {
      const [spare] = spares.splice(random.below(spares.length), 1);
      this.tryReplacement(spare);
    }
  }

  restoreBest(): void {
    this.strata = copyOf(this.best.strata);
    this.loadMbps = combinedLoad(this.strata);
    this.value = this.best.value;
  }

  /** Simulated annealing on the metrics of one random stratum. A move that costs d is taken with odds exp(−d / T). */
  annealMetrics(moveCount: number, temperature: number): void {
    const { objective, random, strata } = this;
    const at = random.below(strata.length);
    const { share } = strata[at];
    this.editable ??= new EditableStratum(this.router);
    const { editable } = this;
    editable.reset(strata[at].metrics);
    for (let count = 0; count < moveCount; count++) {
      const move = drawMetricMove(this.router, editable, this.settings.maxMetric, random);
      if (!move) continue;
      editable.tryMetric(move.link, move.metric);
      const value = objective.value(this.loadMbps, editable.changeMbps, share);
      const highestAccepted = this.value - temperature * Math.log(random.fraction());
      if (value > highestAccepted) continue;
      editable.acceptTrial();
      for (let link = 0; link < this.loadMbps.length; link++) this.loadMbps[link] += share * editable.changeMbps[link];
      this.value = value;
      // Copying the stratum out is slow, so it is done only for a new best, and at the end.
      if (value >= this.best.value * (1 - 1e-9)) continue;
      strata[at] = { ...editable.toStratum(), share };
      this.keepIfBest();
    }
    strata[at] = { ...editable.toStratum(), share };
    this.tryReplacement(strata[at]);
  }

  /** The derivatives, with noise, at the loads that result if a random part of the stratum takes the ideal routing. */
  private perturbedDerivatives(stratum: WeightedStratum, idealMbps: Float64Array): Float64Array {
    const { objective, random } = this;
    const part = random.fraction();
    const noise = 0.3 * 0.01 ** random.fraction();
    return this.loadMbps.map((mbps, link) => {
      const supposedMbps = mbps + part * stratum.share * (idealMbps[link] - stratum.loadMbps[link]);
      return objective.derivative(link, Math.max(0, supposedMbps)) * Math.exp(noise * (random.fraction() - 0.5));
    });
  }

  /** The stratum's metrics, with a random subset raised on links above their ideal load and lowered on those below. */
  private perturbedMetrics({ metrics }: WeightedStratum, idealMbps: Float64Array): Float64Array {
    const { objective, random, loadMbps } = this;
    const idealGradient = objective.gradient(idealMbps);
    const strength = 4 * 0.01 ** random.fraction();
    const changedShare = random.fraction();
    // `roundedMetrics` expects weights of the derivatives' magnitude.
    const scale = sumOf(idealGradient) / sumOf(metrics);
    return metrics.map((metric, link) => {
      const isChanged = random.fraction() < changedShare;
      const factor = isChanged ? (objective.derivative(link, loadMbps[link]) / idealGradient[link]) ** strength : 1;
      // An unusable link gives 0 / 0.
      return scale * metric * (factor || 0);
    });
  }

  /** Puts the candidate in place of the stratum for which that gains most, if any. Whichever is left out is a spare. */
  private tryReplacement(candidate: Stratum): void {
    const { objective, strata, loadMbps, spares } = this;
    const first = this.random.below(strata.length);
    const changeMbps = new Float64Array(loadMbps.length);
    let replaced = -1;
    for (let tried = 0; tried < Math.min(MAX_REPLACEMENTS_TRIED, strata.length); tried++) {
      const at = (first + tried) % strata.length;
      for (let link = 0; link < loadMbps.length; link++)
        changeMbps[link] = candidate.loadMbps[link] - strata[at].loadMbps[link];
      const value = objective.value(loadMbps, changeMbps, strata[at].share);
      if (value < this.value * (1 - 1e-12)) {
        replaced = at;
        this.value = value;
      }
    }
    spares.push(replaced < 0 ? candidate : strata[replaced]);
    if (spares.length > MAX_SPARES) spares.shift();
    if (replaced < 0) return;
    strata[replaced] = { ...candidate, share: strata[replaced].share };
    this.loadMbps = combinedLoad(strata);
    this.keepIfBest();
  }

  /** For uneven strata: adds the candidate, optimizes the shares, and drops the smallest stratum. Kept if it gains. */
  private tryWithNewShares(candidate: Stratum): void {
    const { objective } = this;
    const extended = [...copyOf(this.strata), { ...candidate, share: 0 }];
    optimizeShares(objective, extended, this.loadMbps.slice());
    const [dropped, ...strata] = extended.sort((a, b) => a.share - b.share);
    for (const stratum of strata) stratum.share /= 1 - dropped.share;
    const loadMbps = combinedLoad(strata);
    optimizeShares(objective, strata, loadMbps);
    const value = objective.value(loadMbps);
    if (value < this.value) {
      this.strata = strata;
      this.loadMbps = loadMbps;
      this.value = value;
    }
    this.keepIfBest();
  }

  private keepIfBest(): void {
    if (this.value < this.best.value) this.best = { strata: copyOf(this.strata), value: this.value };
  }
}

/** Only shares change in place, so the copies can use the same metrics and loads. */
function copyOf(strata: readonly WeightedStratum[]): WeightedStratum[] {
  return strata.map((stratum) => ({ ...stratum }));
}

function sumOf(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0);
}
