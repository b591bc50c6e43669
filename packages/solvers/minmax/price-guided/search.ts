import { FractionalRelaxation } from "../bound/fractional-relaxation.js";
import type { Pricer } from "../pricer.js";
import type { StopReason } from "../problem.js";
import type { SearchState } from "../search-state.js";
import { ChangeReduction } from "./change-reduction.js";
import { runIteratedLocalSearch } from "./iterated-local-search.js";
import { createOperators } from "./operators.js";

/** With few demands, a search that stops at its target still tightens its bound, since a little work goes far. */
const FEW_DEMANDS = 3000;
const BOUND_WORK = 2e6;
const HELPER_BOUND_WORK = 3e8;

/**
 * The default search. It lowers the maximum, tightens the bound, and then reduces the number of changes, each within
 * its share of the time. The result is left in the plan.
 */
export function runPriceGuidedSearch(search: SearchState, pricer: Pricer): StopReason {
  const { budget, instance } = search;
  const operators = createOperators(search, pricer);
  budget.allowUntil(0.88);
  // Reserves time for a last bound, which prices every demand. On a large network it may be the only such bound.
  budget.reserve(instance.movable.length * (1e-4 + 1.2e-7 * instance.graph.nodeCount));
  // Reducing the changes of a large plan takes a while, and is worth more than the last hundredths of a percent.
  runIteratedLocalSearch(search, operators, () => budget.reserve(0.02 * search.plan.changed.length));
  search.restoreIncumbent();
  const reason = search.stopReason();

  budget.allowUntil(0.92);
  if (reason !== "target-reached" && reason !== "optimal") operators.averagedBound.compute(operators.rounds.depth);
  if (reason === "target-reached" && instance.movable.length <= FEW_DEMANDS) {
    new FractionalRelaxation(search, pricer, 20).run(BOUND_WORK);
  }
  search.synchronize();

  const reduction = new ChangeReduction(search, operators);
  budget.allowUntil(1);
  reduction.undoRedundant();
  budget.allowUntil(0.97);
  reduction.exchange();
  reduction.shortenDetours();
  budget.allowUntil(1);
  reduction.undoRedundant();
  return reason;
}

/** A helper thread's search. The first helper starts with the bound, so that the others can stop sooner. */
export function runPriceGuidedHelper(search: SearchState, pricer: Pricer, helper: number): void {
  if (helper === 1 && search.settings.target === undefined)
    new FractionalRelaxation(search, pricer, 10).run(HELPER_BOUND_WORK);
  search.restoreIncumbent();
  runIteratedLocalSearch(search, createOperators(search, pricer));
}
