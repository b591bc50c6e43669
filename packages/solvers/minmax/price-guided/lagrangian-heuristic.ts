import type { SearchState } from "../search-state.js";
import type { PricingRounds } from "./pricing-rounds.js";

const FIRST_SHARPNESS = 15;
const LAST_SHARPNESS = 60;
/** A change costs what the change at this rank, from the least useful up, is worth at the start. */
const PRICE_QUANTILE = 0.2;
/** A link's multiplier changes by at most e^STEP a round, and never falls below e^LOWEST_LEVEL. */
const STEP = 0.5;
const LOWEST_LEVEL = -3;
/** Shares of a change's price: candidates predicted to gain less are not judged, and changes worth less are undone. */
const EVALUATE_SHARE = 0.6;
const UNDO_SHARE = 0.9;

/**
 * Trades changes for fewer, better ones. Every change costs the same, and each link's price rises while it is above
 * the limit and falls while it is below, so that no link is relieved further than it needs. These prices are the
 * Lagrange multipliers of "fewest changes within the limit". The plan ends near the limit, not always under it.
 */
export function runLagrangianHeuristic(search: SearchState, rounds: PricingRounds, limit: number): void {
  const { plan, instance, budget } = search;
  const { softMaximum } = rounds;
  const level = new Float64Array(instance.graph.linkCount);
  // Among many changes, each is a small part of a link's load, and the prices settle sooner.
  const roundCount = Math.max(10, Math.min(24, Math.round(12_000 / plan.changed.length)));
  rounds.restart([]);
  softMaximum.reset(FIRST_SHARPNESS / limit, limit);
  const losses = Float64Array.from(plan.changed, (demand) => rounds.lossOfUndoing(demand)).sort();
  const changePrice = Math.max(1e-6, losses[Math.floor(losses.length * PRICE_QUANTILE)]) / FIRST_SHARPNESS;
  for (let round = 0; round < roundCount && Number.isFinite(changePrice) && !budget.outOfTime(); round++) {
    const sharpness = FIRST_SHARPNESS * (LAST_SHARPNESS / FIRST_SHARPNESS) ** (round / roundCount);
    let top = -Infinity;
    for (let link = 0; link < level.length; link++) {
      const excess = sharpness * ((plan.loadMbps[link] * instance.inverseCapacity[link]) / limit - 1);
      level[link] = Math.max(LOWEST_LEVEL, level[link] + STEP * Math.max(-1, Math.min(1, excess)));
      top = Math.max(top, excess + level[link]);
    }
    for (let link = 0; link < level.length; link++) softMaximum.bias[link] = level[link] - top;
    softMaximum.reset(sharpness / limit, limit);
    const minGain = changePrice * sharpness * Math.exp(-top);
    if (!rounds.price(limit)) break;
    rounds.collectCandidates(EVALUATE_SHARE * minGain);
    rounds.evaluateAbove(EVALUATE_SHARE * minGain);
    rounds.apply(minGain);
    rounds.undoCheap(UNDO_SHARE * minGain, plan.changed.length);
  }
  softMaximum.bias.fill(0);
}
