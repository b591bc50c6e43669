import { MAX_DEPTH } from "./solver.js";

// A binding segment takes one place in a router's stack and stands for the rest of the list, which the router where
// the previous segment ends imposes in its turn.

/** The longest list that could be split, if the head-end imposes `atHeadEnd` labels and no router more than `elsewhere`. */
export function depthWithBindings(atHeadEnd: number, elsewhere: number, bindings: number): number {
  if (atHeadEnd < 2 || elsewhere < 2) return atHeadEnd;
  return Math.min(MAX_DEPTH, atHeadEnd + bindings * (elsewhere - 1));
}

/**
 * Where to cut a list with the fewest bindings, or undefined if `maxBindings` are too few. `room[i]` is how many labels
 * the router before segment i can impose. A cut is the position of the first segment behind a binding.
 */
export function cutsForBindings(room: readonly number[], maxBindings: number): number[] | undefined {
  const cuts: number[] = [];
  for (let at = 0; room.length - at > room[at]; ) {
    let best = at;
    for (let cut = at + 1; cut < at + room[at]; cut++) if (cut + room[cut] >= best + room[best]) best = cut;
    if (best + room[best] === at + room[at] || cuts.length === maxBindings) return undefined;
    cuts.push(best);
    at = best;
  }
  return cuts;
}
