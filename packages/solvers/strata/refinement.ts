import { Random } from "#routing";
import { EditableStratum, type Stratum } from "./editable-stratum.js";
import type { Objective } from "./objective.js";
import { combinedLoad, optimizeShares } from "./shares.js";
import type { StratumRouter } from "./stratum-router.js";

interface Settings {
  readonly seed: number;
  readonly maxMetric: number;
  readonly uneven: boolean;
}

export interface WeightedStratum extends Stratum {
  share: number;
}

/** Of this many ties that could be made, the nearest is tried. */
const TIES_COMPARED = 2;
const MAX_SPARES = 200;
/** Strata that a new routing is tried in place of, at most. */
const MAX_TRIED = 64;

/**
 * Routes strata again against the others. Near the optimum many paths nearly tie, and a stratum must take one of each
 * such pair whole, or split evenly. So besides whole new routings, it tries the least changes of single metrics that
 * make or break a tie, and the true objective chooses among them.
 */
export class Refinement {
  best: { readonly strata: readonly WeightedStratum[]; readonly value: number };
  private strata: WeightedStratum[];
  private load: Float64Array;
  private value: number;
  private readonly router: StratumRouter;
  private readonly objective: Objective;
  private readonly route: (slopes: Float64Array) => Stratum;
  private readonly settings: Settings;
  private readonly random: Random;
  private readonly spares: Stratum[] = [];
  private editor: EditableStratum | undefined;

  constructor(
    router: StratumRouter,
    strata: readonly Stratum[],
    objective: Objective,
    route: (slopes: Float64Array) => Stratum,
    settings: Settings,
  ) {
    this.router = router;
    this.strata = strata.map((stratum) => ({ ...stratum, share: 1 / strata.length }));
    this.objective = objective;
    this.route = route;
    this.settings = settings;
    this.random = new Random(settings.seed);
    this.load = combinedLoad(this.strata);
    this.value = objective.value(this.load);
    this.best = { strata: this.strata.map((each) => ({ ...each })), value: this.value };
  }

  /** Routes all traffic afresh, and offers that as a stratum. `ideal` are the loads of the best mixture known. */
  reroute(ideal: Float64Array): void {
    const { random, spares } = this;
    const own = this.strata[random.below(this.strata.length)];
    const slopes = random.fraction() < 0.75 ? this.turnedMetrics(own, ideal) : this.slopesAgainstOthers(own, ideal);
    const candidate = this.route(slopes);
    if (this.settings.uneven) this.blendIn(candidate);
    this.offer(candidate);
    for (let tries = 0; tries < 4 && spares.length > 0; tries++)
      this.offer(spares.splice(random.below(spares.length), 1)[0]);
  }

  returnToBest(): void {
    this.strata = this.best.strata.map((each) => ({ ...each }));
    this.load = combinedLoad(this.strata);
    this.value = this.best.value;
  }

  /** Anneals one stratum's metrics. A change that costs `temperature` is taken about one time in three. */
  adjust(moves: number, temperature: number): void {
    const { objective, random, strata } = this;
    const at = random.below(strata.length);
    const { share } = strata[at];
    this.editor ??= new EditableStratum(this.router);
    const { editor } = this;
    editor.open(strata[at].metric);
    for (let move = 0; move < moves; move++) {
      if (!this.tryTie(editor)) continue;
      const value = objective.value(this.load, editor.change, share);
      if (value > this.value - temperature * Math.log(random.fraction())) continue;
      editor.accept();
      for (let link = 0; link < this.load.length; link++) this.load[link] += share * editor.change[link];
      this.value = value;
      if (value >= this.best.value * (1 - 1e-9)) continue;
      strata[at] = { ...editor.toStratum(), share };
      this.keepIfBest();
    }
    strata[at] = { ...editor.toStratum(), share };
    this.offer(strata[at]);
  }

  /** What one stratum would see if the others stayed, a little blurred. */
  private slopesAgainstOthers(own: WeightedStratum, ideal: Float64Array): Float64Array {
    const { objective, random } = this;
    const [keep, noise] = [random.fraction(), 0.3 * 0.01 ** random.fraction()];
    return this.load.map((mbps, link) => {
      const others = mbps + keep * own.share * (ideal[link] - own.load[link]);
      return objective.slope(link, Math.max(0, others)) * Math.exp(noise * (random.fraction() - 0.5));
    });
  }

  /** A stratum's own metrics, some of them turned towards the links that have too little. */
  private turnedMetrics({ metric }: WeightedStratum, ideal: Float64Array): Float64Array {
    const { objective, random, load } = this;
    const [target, pull, part] = [objective.slopes(ideal), 4 * 0.01 ** random.fraction(), random.fraction()];
    const ratio = target.reduce((sum, each) => sum + each, 0) / metric.reduce((sum, each) => sum + each, 0);
    return metric.map((value, link) => {
      const factor = random.fraction() < part ? (objective.slope(link, load[link]) / target[link]) ** pull : 1;
      return ratio * value * (factor || 0);
    });
  }

  /** At some router, towards some destination: brings another link level with the best, or just past it. */
  private tryTie(editor: EditableStratum): boolean {
    const { random, router } = this;
    const { from } = router.graph;
    const { start, links } = router.leaving;
    let pick: { link: number; rival: number; slack: number; score: number } | undefined;
    for (let draws = 0, found = 0; draws < 200 && found < TIES_COMPARED; draws++) {
      const tree = editor.trees[random.below(editor.trees.length)];
      const link = links[random.below(links.length)];
      if (tree.load[link] === 0) continue;
      const rival = links[start[from[link]] + random.below(start[from[link] + 1] - start[from[link]])];
      const slack = editor.slack(tree, rival);
      // A way back through this router can never tie.
      if (rival === link || !(slack < Infinity)) continue;
      if (
        slack >= editor.metric[rival] &&
        tree.distance[router.graph.to[rival]] >= tree.distance[from[link]] + editor.metric[rival]
      )
        continue;
      found++;
      const score = slack / tree.distance[from[link]];
      if (!pick || score < pick.score) pick = { link, rival, slack, score };
    }
    if (!pick) return false;
    const step = pick.slack + (pick.slack === 0 || random.fraction() < 0.5 ? 1 : 0);
    const canLower = editor.metric[pick.rival] - step >= 1;
    const canRaise = editor.metric[pick.link] + step <= this.settings.maxMetric;
    if (canLower && !(canRaise && random.fraction() < 0.5))
      editor.tryMetric(pick.rival, editor.metric[pick.rival] - step);
    else if (canRaise) editor.tryMetric(pick.link, editor.metric[pick.link] + step);
    return canLower || canRaise;
  }

  /** Puts the candidate in place of the stratum for which that gains most. The loser is kept as a spare. */
  private offer(candidate: Stratum): void {
    const { objective, strata, load, spares } = this;
    const first = this.random.below(strata.length);
    const change = new Float64Array(load.length);
    let best = -1;
    for (let tried = 0; tried < Math.min(MAX_TRIED, strata.length); tried++) {
      const at = (first + tried) % strata.length;
      for (let link = 0; link < load.length; link++) change[link] = candidate.load[link] - strata[at].load[link];
      const value = objective.value(load, change, strata[at].share);
      if (value < this.value * (1 - 1e-12)) [best, this.value] = [at, value];
    }
    spares.push(best < 0 ? candidate : strata[best]);
    if (spares.length > MAX_SPARES) spares.shift();
    if (best < 0) return;
    strata[best] = { ...candidate, share: strata[best].share };
    this.load = combinedLoad(strata);
    this.keepIfBest();
  }

  /** With free shares: mixes the candidate in, and drops the stratum that then carries least, if that gains. */
  private blendIn(candidate: Stratum): void {
    const { objective } = this;
    const parts = [...this.strata.map((each) => ({ ...each })), { ...candidate, share: 0 }];
    optimizeShares(objective, parts, this.load.slice());
    const [dropped] = parts.sort((a, b) => a.share - b.share).splice(0, 1);
    for (const part of parts) part.share /= 1 - dropped.share;
    const load = combinedLoad(parts);
    optimizeShares(objective, parts, load);
    const value = objective.value(load);
    if (value < this.value) [this.strata, this.load, this.value] = [parts, load, value];
    this.keepIfBest();
  }

  private keepIfBest(): void {
    if (this.value < this.best.value)
      this.best = { strata: this.strata.map((each) => ({ ...each })), value: this.value };
  }
}
