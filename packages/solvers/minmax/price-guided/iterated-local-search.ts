import { CutSearch } from "../bound/cut-search.js";
import { FractionalRelaxation } from "../bound/fractional-relaxation.js";
import { DelayDiscount } from "../detours/delay-discount.js";
import type { SearchState } from "../search-state.js";
import type { Operators } from "./operators.js";

/** Work is handed out in slices of a quarter of the work so far after the first descent, but at least this much. */
const LEAST_SLICE = 2e6;
/** How many slices each step gets in one pass of the main loop. */
const SLICES = { bound: 1, intensify: 0.5, perturb: 2, intensifyAfterPerturbation: 0.2 };
const CHANCE_OF_NEW_DESCENT = 0.5;
const CHANCE_OF_PERTURBING_INCUMBENT = 0.5;
/** A perturbed plan is intensified if its descent ends within this factor of the incumbent. */
const PROMISING = 1.02;
/** With more demands, time is short, and discounting long detours saves little delay. */
const MAX_DISCOUNTED_DEMANDS = 50_000;
const RELAXATION_SHARPNESS = 60;
const SHARPNESS_AFTER_PERTURBATION = 20;

/**
 * Lowers the maximum until the search is done: one descent, then bounding, intensification and perturbation in turn.
 */
export function runIteratedLocalSearch(search: SearchState, operators: Operators, onFine?: () => void): void {
  const { budget, random, instance } = search;
  const { descent, ejection } = operators;
  // The first descent uses two segments, which nearly always suffice and are far quicker to price. It makes most of the
  // changes, so it also minds their delay.
  if (instance.movable.length <= MAX_DISCOUNTED_DEMANDS) operators.rounds.discount = new DelayDiscount(search);
  descent.run({ onFine });
  operators.rounds.discount = undefined;
  if (search.isDone()) return;
  // The links that are still busy point to cuts that the first cut search missed.
  search.raiseBound(new CutSearch(search).bound());
  const slice = Math.max(LEAST_SLICE, budget.work / 4);
  operators.rounds.depth = instance.maxSegments;
  if (instance.maxSegments > 2) descent.run({});
  const relaxation = new FractionalRelaxation(search, operators.pricer, RELAXATION_SHARPNESS);
  relaxation.run(2 * slice);
  while (!search.isDone()) {
    relaxation.run(SLICES.bound * slice);
    search.restoreIncumbent();
    ejection.intensify(SLICES.intensify * slice);
    if (random.fraction() < CHANCE_OF_NEW_DESCENT) descent.run({ firstSharpness: 10 * 100 ** random.fraction() });
    const end = budget.work + SLICES.perturb * slice;
    while (budget.work < end && !search.isDone()) perturbAndDescend(search, operators, slice);
  }
}

function perturbAndDescend(search: SearchState, { perturbation, descent, ejection }: Operators, slice: number): void {
  if (search.random.fraction() < CHANCE_OF_PERTURBING_INCUMBENT) search.restoreIncumbent();
  const pinned = perturbation.perturb(search.incumbentPeak);
  if (pinned.length === 0) return;
  const peak = descent.run({ pinned, peakToBeat: search.incumbentPeak, firstSharpness: SHARPNESS_AFTER_PERTURBATION });
  if (peak < search.incumbentPeak * PROMISING) ejection.intensify(SLICES.intensifyAfterPerturbation * slice);
}
