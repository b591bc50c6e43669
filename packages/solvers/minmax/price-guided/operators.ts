import { BestResponse } from "../best-response.js";
import { AveragedDualBound } from "../bound/averaged-dual-bound.js";
import type { Pricer } from "../pricer.js";
import type { SearchState } from "../search-state.js";
import { Descent } from "./descent.js";
import { EjectionChain } from "./ejection-chain.js";
import { Perturbation } from "./perturbation.js";
import { PricingRounds } from "./pricing-rounds.js";

/** The parts of the price-guided search. They all work on the search's one plan. */
export interface Operators {
  readonly pricer: Pricer;
  readonly bestResponse: BestResponse;
  readonly averagedBound: AveragedDualBound;
  readonly rounds: PricingRounds;
  readonly descent: Descent;
  readonly ejection: EjectionChain;
  readonly perturbation: Perturbation;
}

export function createOperators(search: SearchState, pricer: Pricer): Operators {
  const bestResponse = new BestResponse(search);
  const averagedBound = new AveragedDualBound(search, pricer);
  const rounds = new PricingRounds(search, pricer, bestResponse);
  const ejection = new EjectionChain(search, bestResponse);
  const descent = new Descent(search, rounds, averagedBound);
  const perturbation = new Perturbation(search, ejection, bestResponse);
  return { pricer, bestResponse, averagedBound, rounds, descent, ejection, perturbation };
}
