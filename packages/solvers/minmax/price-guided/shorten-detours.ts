import type { BestResponse, LinkCost } from "../best-response.js";
import type { SearchState } from "../search-state.js";

const OVER_LIMIT = 1e30;
/** On large plans only the heaviest changes are shortened, within this much work. */
const MAX_WORK = 1e6;

/** The IGP cost of a list, among those that keep every link within a limit. */
class IgpCost implements LinkCost {
  private readonly search: SearchState;
  private readonly limit: number;

  constructor(search: SearchState, limit: number) {
    this.search = search;
    this.limit = limit;
  }

  costOf(link: number, addedMbps: number): number {
    const { instance, plan } = this.search;
    const fits = (plan.loadMbps[link] + addedMbps) * instance.inverseCapacity[link] <= this.limit;
    return fits ? instance.graph.cost[link] * addedMbps : OVER_LIMIT;
  }

  refresh(): void {}
}

/**
 * Prices ignore the length of a detour. This gives each changed demand the list of least IGP cost that fits `limit`.
 */
export function shortenDetours(search: SearchState, bestResponse: BestResponse, limit: number): void {
  const { plan, budget } = search;
  const cost = new IgpCost(search, limit);
  const end = budget.work + MAX_WORK;
  for (const demand of Int32Array.from(plan.changed).sort()) {
    if (budget.work >= end || budget.outOfTime()) return;
    const list = bestResponse.find(demand, cost, 0, -1);
    if (list && bestResponse.gain < OVER_LIMIT / 2) plan.move(demand, list);
  }
}
