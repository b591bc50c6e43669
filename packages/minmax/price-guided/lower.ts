import { Relaxation } from "../bound/relaxation.js";
import type { Search } from "../search.js";
import { T, trace } from "../tune.js";
import type { Toolbox } from "./toolbox.js";

/** The least work in a slice; on large networks a slice is a share of what the first descent took. */
const LEAST_SLICE = T("SLICE", 2e6);
const RLW = T("RLW", 1);
const EJW = T("EJW", 0.5);
const KW = T("KW", 2);
const REHEAT = T("REHEAT", 0.5),
  BACK = T("BACK", 0.5),
  NEAR = T("NEAR", 1.02),
  PW = T("PW", 0.2),
  RS = T("RS", 60),
  KFS = T("KFS", 20);

/** Lowers the maximum until the search is done: one descent, then turns of bounding, polishing and shaking up. */
export function lowerMaximum(search: Search, tools: Toolbox, onFine?: () => void): void {
  const { budget, random, instance } = search;
  const { descent, ejection } = tools;
  // Two segments nearly always suffice, and are far quicker to price.
  descent.run({ onFine });
  trace(search, "descent");
  if (search.isDone()) return;
  const slice = Math.max(LEAST_SLICE, budget.work / 4);
  tools.rounds.depth = instance.maxSegments;
  if (instance.maxSegments > 2) descent.run({});
  const relaxation = new Relaxation(search, tools.pricer, RS);
  relaxation.run(2 * slice);
  while (!search.isDone()) {
    relaxation.run(RLW * slice);
    trace(search, "relax");
    search.returnToBest();
    ejection.polish(EJW * slice);
    trace(search, "polish");
    if (random.fraction() < REHEAT) descent.run({ firstSharpness: 10 * 100 ** random.fraction() });
    trace(search, "reheat");
    for (const end = budget.work + KW * slice; budget.work < end && !search.isDone(); ) shake(search, tools, slice);
    trace(search, "shake");
  }
}

function shake(search: Search, { kicker, descent, ejection }: Toolbox, slice: number): void {
  if (search.random.fraction() < BACK) search.returnToBest();
  const held = kicker.kick(search.best);
  if (held.length === 0) return;
  const peak = descent.run({ held, rival: search.best, firstSharpness: KFS });
  if (peak < search.best * NEAR) ejection.polish(PW * slice);
}
