import { FractionalRelaxation } from "../bound/fractional-relaxation.js";
import { limitsAt, searchWithin } from "../link-limits.js";
import { PROOF_SHARE } from "../overloads/overload-proofs.js";
import { OverloadRelief } from "../overloads/overload-relief.js";
import { Pricer } from "../pricer.js";
import type { StopReason } from "../problem.js";
import { type SearchState, SLACK } from "../search-state.js";
import { shareForWithdrawal } from "../withdrawal.js";
import { ChangeReduction } from "./change-reduction.js";
import { runIteratedLocalSearch } from "./iterated-local-search.js";
import { createOperators, type Operators } from "./operators.js";

/** With few demands, a search that stops at its target still tightens its bound, since a little work goes far. */
const FEW_DEMANDS = 3000;
const BOUND_WORK = 2e6;
const HELPER_BOUND_WORK = 3e8;

/**
 * The default search. It lowers the maximum, tightens the bound, relieves the links that stay overloaded, and then
 * reduces the number of changes and their delay, each within its share of the time. The result is left in the plan.
 */
export function runPriceGuidedSearch(search: SearchState, pricer: Pricer): StopReason {
  const { budget, instance } = search;
  const operators = createOperators(search, pricer);
  const heldBack = (): number => shareForOverloads(search) + shareForWithdrawal(search);
  budget.allowUntil(0.88, heldBack);
  // Reserves time for a last bound, which prices every demand. On a large network it may be the only such bound.
  budget.reserve(instance.movable.length * (1e-4 + 1.2e-7 * instance.graph.nodeCount));
  // Reducing the changes of a large plan takes a while, and is worth more than the last hundredths of a percent.
  runIteratedLocalSearch(search, operators, () => budget.reserve(0.02 * search.plan.changed.length));
  search.restoreIncumbent();
  const reason = search.stopReason();

  budget.allowUntil(0.92, heldBack);
  if (reason !== "target-reached" && reason !== "optimal") operators.averagedBound.compute(operators.rounds.depth);
  if (reason === "target-reached" && instance.movable.length <= FEW_DEMANDS) {
    new FractionalRelaxation(search, pricer, 20).run(BOUND_WORK);
  }
  search.synchronize();

  // Each change has yet to be ordered and explained.
  if (search.settings.explainsChanges) budget.shorten(0.012 * search.plan.changed.length);
  const end = 1 - shareForWithdrawal(search);
  if (search.incumbentPeak > search.level * SLACK) relieveOverloads(search, operators, end - PROOF_SHARE);
  else reduceChanges(search, new ChangeReduction(search, operators), end);
  return reason;
}

/** The share of the time that is left for relieving overloads. It is greatest once the bound proves that some will stay. */
function shareForOverloads({ incumbentPeak, lowerBound, level, settings }: SearchState): number {
  if (incumbentPeak <= level * SLACK) return 0;
  if (lowerBound <= level) return 0.1;
  return settings.target === undefined ? 0.25 : 0.4;
}

/** Changes are reduced under a limit for each link, so that none of the relief is lost again. */
function relieveOverloads(search: SearchState, operators: Operators, end: number): void {
  const { budget } = search;
  const relief = new OverloadRelief(search, operators);
  const reduceWithinLimits = (reduce: (reduction: ChangeReduction) => void): void => {
    const within = searchWithin(search, limitsAt(search, search.settings.target ?? Math.min(1, search.incumbentPeak)));
    reduce(new ChangeReduction(within, createOperators(within, new Pricer(within, operators.pricer.segments))));
    search.adopt(within.plan);
  };
  // Only the changes that the maximum needs may leave a healthy link overloaded.
  budget.allowUntil(end);
  new ChangeReduction(search, operators).undoRedundant();
  budget.allowUntil(end - 0.12);
  relief.run();
  reduceWithinLimits((reduction) => reduceChanges(search, reduction, end - 0.06));
  budget.allowUntil(end);
  while (relief.clearByOneMove()) reduceWithinLimits((reduction) => reduction.shortenDetours());
}

function reduceChanges({ budget }: SearchState, reduction: ChangeReduction, end: number): void {
  budget.allowUntil(end);
  reduction.undoRedundant();
  budget.allowUntil(end - 0.03);
  reduction.exchange();
  reduction.exchangeForDelay();
  budget.allowUntil(end);
  reduction.shortenDetours();
}

/** A helper thread's search. The first helper starts with the bound, so that the others can stop sooner. */
export function runPriceGuidedHelper(search: SearchState, pricer: Pricer, helper: number): void {
  if (helper === 1 && search.settings.target === undefined)
    new FractionalRelaxation(search, pricer, 10).run(HELPER_BOUND_WORK);
  search.restoreIncumbent();
  runIteratedLocalSearch(search, createOperators(search, pricer));
}
