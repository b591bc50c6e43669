import { MAX_DEPTH } from "./solver.js";

// A binding SID (BSID; RFC 9256, section 6) lets a list exceed the head-end's MSD. It takes one place in the stack and
// stands for the rest of the list, which the router where the previous segment ends imposes in its turn.

/**
 * The longest list that `bindings` BSIDs could make fit, if no router after the head-end has an MSD above `transitMsd`.
 */
export function depthWithBindings(headEndMsd: number, transitMsd: number, bindings: number): number {
  if (headEndMsd < 2 || transitMsd < 2) return headEndMsd;
  return Math.min(MAX_DEPTH, headEndMsd + bindings * (transitMsd - 1));
}

/**
 * Where to cut a list so that it needs the fewest BSIDs, or undefined if `maxBindings` are too few. `msds[i]` is the
 * MSD of the router before segment i. A cut is the position of the first segment behind a BSID.
 */
export function cutsForBindings(msds: readonly number[], maxBindings: number): number[] | undefined {
  const cuts: number[] = [];
  for (let at = 0; msds.length - at > msds[at]; ) {
    // Greedy: of the cuts within this router's MSD, take the one from which the next router reaches furthest.
    let best = at;
    for (let cut = at + 1; cut < at + msds[at]; cut++) if (cut + msds[cut] >= best + msds[best]) best = cut;
    if (best + msds[best] === at + msds[at] || cuts.length === maxBindings) return undefined;
    cuts.push(best);
    at = best;
  }
  return cuts;
}
