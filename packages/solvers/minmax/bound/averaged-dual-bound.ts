import type { Pricer } from "../pricer.js";
import type { SearchState } from "../search-state.js";
import type { SoftMaximum } from "../soft-maximum.js";
import { multicommodityFlowBound } from "./multicommodity-flow.js";

/** The share of the old average that each round keeps. */
const MEMORY = 0.75;
/** Below this sharpness, prices give too weak a bound to be worth a pass over all demands. */
const USEFUL_SHARPNESS = 100;
/** The search does this many times a bound's work before the next. */
const SPACING = 5;

/** Takes bounds from a search's own prices. These swing from round to round, so it uses their recent average. */
export class AveragedDualBound {
  private readonly search: SearchState;
  private readonly pricer: Pricer;
  private readonly weight: Float64Array;
  private dueAtWork = 0;
  private isFresh = false;

  constructor(search: SearchState, pricer: Pricer) {
    this.search = search;
    this.pricer = pricer;
    this.weight = new Float64Array(search.instance.graph.linkCount);
  }

  observe({ term, total }: SoftMaximum, sharpness: number, depth: number): void {
    const { weight } = this;
    for (let link = 0; link < weight.length; link++) weight[link] = MEMORY * weight[link] + term[link] / total;
    this.isFresh = true;
    if (sharpness >= USEFUL_SHARPNESS && this.search.budget.work >= this.dueAtWork) this.compute(depth);
  }

  /** `depth` is the deepest that lists are worth pricing. Leaves the pricer with other prices. */
  compute(depth: number): void {
    const { search, pricer, weight } = this;
    const { budget, instance } = search;
    if (!this.isFresh) return;
    const before = budget.work;
    if (depth < instance.maxSegments) search.raiseBound(multicommodityFlowBound(search, weight));
    else if (pricer.setWeights(weight, depth, search.cutoff())) pricer.examineAll(search.plan.routes);
    this.isFresh = false;
    this.dueAtWork = budget.work + SPACING * (budget.work - before);
  }
}
