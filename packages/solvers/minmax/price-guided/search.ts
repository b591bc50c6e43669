import { Relaxation } from "../bound/relaxation.js";
import type { Pricer } from "../pricer.js";
import type { StopReason } from "../problem.js";
import type { Search } from "../search.js";
import { lowerMaximum } from "./lower.js";
import { Thinning } from "./thin.js";
import { makeToolbox } from "./toolbox.js";

/** With few demands, a search that stops at its target still tightens its bound, since a little work goes far. */
const FEW_DEMANDS = 3000;
const BOUND_WORK = 2e6;
const HELPER_BOUND_WORK = 3e8;

/** The default search. Leaves its result in the plan. */
export function searchByPrices(search: Search, pricer: Pricer): StopReason {
  const { budget, instance } = search;
  const tools = makeToolbox(search, pricer);
  budget.allow(0.88);
  // A last bound prices every demand; the first descent of a large network may not have got as far as one.
  budget.keepBack(instance.movable.length * (1e-4 + 1.2e-7 * instance.graph.nodeCount));
  // Thinning a large plan takes a while, and is worth more than the last hundredths of a percent.
  lowerMaximum(search, tools, () => budget.keepBack(0.02 * search.plan.changed.length));
  search.returnToBest();
  const reason = search.stopReason();

  budget.allow(0.92);
  if (reason !== "target-reached" && reason !== "optimal") tools.runningBound.take(tools.rounds.depth);
  if (reason === "target-reached" && instance.movable.length <= FEW_DEMANDS) {
    new Relaxation(search, pricer, 20).run(BOUND_WORK);
  }
  search.poll();

  const thinning = new Thinning(search, tools);
  budget.allow(1);
  thinning.undoNeedless();
  budget.allow(0.97);
  thinning.exchange();
  thinning.shortenDetours();
  budget.allow(1);
  thinning.undoNeedless();
  return reason;
}

/** A helper thread's search. The first helper starts with the bound, so that the others can stop sooner. */
export function assistByPrices(search: Search, pricer: Pricer, helper: number): void {
  if (helper === 1 && search.settings.target === undefined) new Relaxation(search, pricer, 10).run(HELPER_BOUND_WORK);
  search.returnToBest();
  lowerMaximum(search, makeToolbox(search, pricer));
}
