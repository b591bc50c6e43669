import { BestResponse } from "../best-response.js";
import { RunningBound } from "../bound/running-bound.js";
import type { Pricer } from "../pricer.js";
import type { Search } from "../search.js";
import { Descent } from "./descent.js";
import { Ejection } from "./ejection.js";
import { Kicker } from "./kick.js";
import { Rounds } from "./rounds.js";

/** The parts of the price-guided search. They all work on the search's one plan. */
export interface Toolbox {
  readonly pricer: Pricer;
  readonly bestResponse: BestResponse;
  readonly runningBound: RunningBound;
  readonly rounds: Rounds;
  readonly descent: Descent;
  readonly ejection: Ejection;
  readonly kicker: Kicker;
}

export function makeToolbox(search: Search, pricer: Pricer): Toolbox {
  const bestResponse = new BestResponse(search);
  const runningBound = new RunningBound(search, pricer);
  const rounds = new Rounds(search, pricer, bestResponse);
  const ejection = new Ejection(search, bestResponse);
  const descent = new Descent(search, rounds, runningBound);
  const kicker = new Kicker(search, ejection, bestResponse);
  return { pricer, bestResponse, runningBound, rounds, descent, ejection, kicker };
}
