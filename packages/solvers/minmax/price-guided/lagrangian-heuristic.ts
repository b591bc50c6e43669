import type { SearchState } from "../search-state.js";
import type { PricingRounds } from "./pricing-rounds.js";

const FIRST_SHARPNESS = 15;
const LAST_SHARPNESS = 60;
/** The price of a change is this quantile of what the plan's changes gain at the start. */
const PRICE_QUANTILE = 0.2;
/** A link's multiplier changes by at most e^STEP a round, and never falls below e^LOWEST_LEVEL. */
const STEP = 0.5;
const MIN_LOG_MULTIPLIER = -3;
/**
 * As shares of a change's price: the predicted gain that a move needs to be evaluated, and the gain that keeps a
 * change.
 */
const EVALUATE_SHARE = 0.6;
const UNDO_SHARE = 0.9;

/**
 * Looks for a plan with fewer changes, by Lagrangian relaxation of "fewest changes with every link within `limit`".
 * Every change has the same price. A link's multiplier rises while it is above the limit and falls while it is below,
 * so that no link is relieved more than it needs. The plan ends near the limit, but not always under it.
 */
export function runLagrangianHeuristic(search: SearchState, rounds: PricingRounds, limit: number): void {
  const { plan, instance, budget } = search;
  const { softMaximum } = rounds;
  // By link: the logarithm of its multiplier.
  const logMultiplier = new Float64Array(instance.graph.linkCount);
  // Among many changes, each is a small part of a link's load, and the prices settle sooner.
  const roundCount = Math.max(10, Math.min(24, Math.round(12_000 / plan.changed.length)));
  rounds.restart([]);
  softMaximum.reset(FIRST_SHARPNESS / limit, limit);
  const losses = Float64Array.from(plan.changed, (demand) => rounds.lossOfUndoing(demand)).sort();
  const changePrice = Math.max(1e-6, losses[Math.floor(losses.length * PRICE_QUANTILE)]) / FIRST_SHARPNESS;
  for (let round = 0; round < roundCount && Number.isFinite(changePrice) && !budget.outOfTime(); round++) {
    const sharpness = FIRST_SHARPNESS * (LAST_SHARPNESS / FIRST_SHARPNESS) ** (round / roundCount);
    let maxExponent = -Infinity;
    for (let link = 0; link < logMultiplier.length; link++) {
      const excess = sharpness * ((plan.loadMbps[link] * instance.inverseCapacity[link]) / limit - 1);
      logMultiplier[link] = Math.max(
        MIN_LOG_MULTIPLIER,
        logMultiplier[link] + STEP * Math.max(-1, Math.min(1, excess)),
      );
      maxExponent = Math.max(maxExponent, excess + logMultiplier[link]);
    }
    for (let link = 0; link < logMultiplier.length; link++) softMaximum.bias[link] = logMultiplier[link] - maxExponent;
    softMaximum.reset(sharpness / limit, limit);
    const minGain = changePrice * sharpness * Math.exp(-maxExponent);
    const isPriced = rounds.price(limit);
    if (!isPriced) break;
    rounds.collectCandidates(EVALUATE_SHARE * minGain);
    rounds.evaluateAbove(EVALUATE_SHARE * minGain);
    rounds.apply(minGain);
    rounds.undoCheap(UNDO_SHARE * minGain, plan.changed.length);
  }
  softMaximum.bias.fill(0);
}
