import { type Algorithm, DEFAULT_SETTINGS, type Host, type Settings, type Solution, solve } from "./index.js";
import { type ProblemSketch, problemOf } from "./problems.fixture.js";

export const ALGORITHMS: Algorithm[] = ["price-guided", "link-guided", "greedy"];

/** A search blocks its thread, so no test timeout can end it. The clock does, by throwing. */
const MAX_READS = 2_000_000;

/** Moves on by `stepMs` each time that it is read. */
export function fakeClock(stepMs = 0, startMs = 0): () => number {
  let reads = 0;
  return () => {
    reads++;
    if (reads > MAX_READS) throw new Error("the search does not end");
    return startMs + stepMs * reads;
  };
}

/** Solves within a number of iterations, with time standing still unless the host says otherwise. */
export function run(sketch: ProblemSketch, settings: Partial<Settings> = {}, host: Partial<Host> = {}): Solution {
  return solve(
    problemOf(sketch),
    { ...DEFAULT_SETTINGS, timeLimitMs: Infinity, maxIterations: 200, ...settings },
    { now: fakeClock(), ...host },
  );
}
