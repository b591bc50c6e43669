import type { Search } from "../search.js";
import { T } from "../tune.js";
import type { Rounds } from "./rounds.js";

const AS0 = T("AS0", 15),
  AS1 = T("AS1", 60),
  AR = T("AR", 24),
  AQ = T("AQ", 0.2),
  ALOW = T("ALOW", 3),
  AETA = T("AETA", 0.5),
  AU = T("AU", 0.9);

/**
 * Trades changes for fewer, better ones. Every change costs the same, and each link's price rises while it is above
 * the limit and falls while it is below, so that no link is relieved further than it needs. These prices are the
 * Lagrange multipliers of "fewest changes within the limit". The plan ends near the limit, not always under it.
 */
export function holdAuction(search: Search, rounds: Rounds, limit: number): void {
  const { plan, instance, budget } = search;
  const { softMaximum } = rounds;
  const level = new Float64Array(instance.graph.linkCount);
  rounds.restart([]);
  softMaximum.reset(AS0 / limit, limit);
  const losses = Float64Array.from(plan.changed, (demand) => rounds.lossOfUndoing(demand)).sort();
  const changePrice = Math.max(1e-6, losses[Math.floor(losses.length * AQ)]) / AS0;
  for (let round = 0; round < AR && Number.isFinite(changePrice) && !budget.outOfTime(); round++) {
    const sharpness = AS0 * (AS1 / AS0) ** (round / AR);
    let top = -Infinity;
    for (let link = 0; link < level.length; link++) {
      const excess = sharpness * ((plan.loadMbps[link] * instance.inverseCapacity[link]) / limit - 1);
      level[link] = Math.max(-ALOW, level[link] + AETA * Math.max(-1, Math.min(1, excess)));
      top = Math.max(top, excess + level[link]);
    }
    for (let link = 0; link < level.length; link++) softMaximum.bias[link] = level[link] - top;
    softMaximum.reset(sharpness / limit, limit);
    const bar = changePrice * sharpness * Math.exp(-top);
    if (!rounds.price(limit)) break;
    rounds.gather(0.6 * bar);
    rounds.judgeAbove(0.6 * bar);
    rounds.apply(bar);
    rounds.undoCheap(AU * bar, plan.changed.length);
  }
  softMaximum.bias.fill(0);
}
