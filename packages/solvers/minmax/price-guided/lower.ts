import { CutSearch } from "../bound/cut-search.js";
import { Relaxation } from "../bound/relaxation.js";
import type { Search } from "../search.js";
import type { Toolbox } from "./toolbox.js";

/** The least work in a slice; on large networks a slice is a share of what the first descent took. */
const LEAST_SLICE = 2e6;
/** The slices that each part gets in a turn. */
const SLICES = { bound: 1, polish: 0.5, shake: 2, polishAfterShake: 0.2 };
const CHANCE_OF_NEW_DESCENT = 0.5;
const CHANCE_OF_SHAKING_BEST = 0.5;
/** A shaken plan is polished if it comes within this factor of the best. */
const PROMISING = 1.02;
const RELAXATION_SHARPNESS = 60;
const SHARPNESS_AFTER_KICK = 20;

/** Lowers the maximum until the search is done: one descent, then turns of bounding, polishing and shaking up. */
export function lowerMaximum(search: Search, tools: Toolbox, onFine?: () => void): void {
  const { budget, random, instance } = search;
  const { descent, ejection } = tools;
  // Two segments nearly always suffice, and are far quicker to price.
  descent.run({ onFine });
  if (search.isDone()) return;
  // The links that are still busy now point to cuts that the first look missed.
  search.raiseBound(new CutSearch(search).bound());
  const slice = Math.max(LEAST_SLICE, budget.work / 4);
  tools.rounds.depth = instance.maxSegments;
  if (instance.maxSegments > 2) descent.run({});
  const relaxation = new Relaxation(search, tools.pricer, RELAXATION_SHARPNESS);
  relaxation.run(2 * slice);
  while (!search.isDone()) {
    relaxation.run(SLICES.bound * slice);
    search.returnToBest();
    ejection.polish(SLICES.polish * slice);
    if (random.fraction() < CHANCE_OF_NEW_DESCENT) descent.run({ firstSharpness: 10 * 100 ** random.fraction() });
    for (const end = budget.work + SLICES.shake * slice; budget.work < end && !search.isDone(); )
      shake(search, tools, slice);
  }
}

function shake(search: Search, { kicker, descent, ejection }: Toolbox, slice: number): void {
  if (search.random.fraction() < CHANCE_OF_SHAKING_BEST) search.returnToBest();
  const held = kicker.kick(search.best);
  if (held.length === 0) return;
  const peak = descent.run({ held, rival: search.best, firstSharpness: SHARPNESS_AFTER_KICK });
  if (peak < search.best * PROMISING) ejection.polish(SLICES.polishAfterShake * slice);
}
