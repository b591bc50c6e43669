import { MAX_DEPTH } from "./solver.js";

// A binding segment takes one place in a router's stack and stands for the rest of the list, which the router where
// the previous segment ends imposes in its turn.

/** The longest list that could be split, if the head-end imposes `headEndMsd` labels and no router more than `transitMsd`. */
export function depthWithBindings(headEndMsd: number, transitMsd: number, bindings: number): number {
  if (headEndMsd < 2 || transitMsd < 2) return headEndMsd;
  return Math.min(MAX_DEPTH, headEndMsd + bindings * (transitMsd - 1));
}

/**
 * Where to cut a list with the fewest bindings, or undefined if `maxBindings` are too few. `msds[i]` is how many labels
 * the router before segment i can impose. A cut is the position of the first segment behind a binding.
 */
export function cutsForBindings(msds: readonly number[], maxBindings: number): number[] | undefined {
  const cuts: number[] = [];
  for (let at = 0; msds.length - at > msds[at]; ) {
    let best = at;
    for (let cut = at + 1; cut < at + msds[at]; cut++) if (cut + msds[cut] >= best + msds[best]) best = cut;
    if (best + msds[best] === at + msds[at] || cuts.length === maxBindings) return undefined;
    cuts.push(best);
    at = best;
  }
  return cuts;
}
