import type { Pricer } from "../pricer.js";
import type { SearchState } from "../search-state.js";
import type { SoftMaximum } from "../soft-maximum.js";
import { multicommodityFlowBound } from "./multicommodity-flow.js";

/** The share of the old average that each round keeps. */
const MEMORY = 0.75;
/** Below this sharpness, prices give too weak a bound to be worth a pass over all demands. */
const USEFUL_SHARPNESS = 100;
/** The search does this many times a bound's own work between two bounds. */
const SPACING = 5;

/**
 * Lower bounds from the search's own dual prices. These oscillate from round to round, so their moving average is used.
 */
export class AveragedDualBound {
  private readonly search: SearchState;
  private readonly pricer: Pricer;
  private readonly weight: Float64Array;
  private dueAtWork = 0;
  private hasNewWeights = false;

  constructor(search: SearchState, pricer: Pricer) {
    this.search = search;
    this.pricer = pricer;
    this.weight = new Float64Array(search.instance.graph.linkCount);
  }

  observe({ term, total }: SoftMaximum, sharpness: number, depth: number): void {
    const { weight } = this;
    for (let link = 0; link < weight.length; link++) weight[link] = MEMORY * weight[link] + term[link] / total;
    this.hasNewWeights = true;
    if (sharpness >= USEFUL_SHARPNESS && this.search.budget.work >= this.dueAtWork) this.compute(depth);
  }

  /**
   * Raises the search's bound, and overwrites the pricer's prices. If lists are being priced at a `depth` below the
   * limit, their prices give no valid bound, so that of multicommodity flow is used.
   */
  compute(depth: number): void {
    const { search, pricer, weight } = this;
    const { budget, instance } = search;
    if (!this.hasNewWeights) return;
    const before = budget.work;
    if (depth < instance.maxSegments) {
      search.raiseBound(multicommodityFlowBound(search, weight));
    } else {
      const isPriced = pricer.setWeights(weight, depth, search.cutoff());
      if (isPriced) pricer.examineAll(search.plan.routes);
    }
    this.hasNewWeights = false;
    this.dueAtWork = budget.work + SPACING * (budget.work - before);
  }
}
