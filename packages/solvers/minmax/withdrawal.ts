import { sameSegments } from "#network";
import type { FirstPlan } from "./instance.js";
import { limitsAt, searchWithin } from "./link-limits.js";
import { ChangeReduction } from "./price-guided/change-reduction.js";
import { createOperators } from "./price-guided/operators.js";
import { Pricer } from "./pricer.js";
import type { Settings } from "./problem.js";
import type { SearchState } from "./search-state.js";
import { INVALID_START } from "./start.js";

/** Replacing routes by other ones disturbs traffic, so it is done only to get down to this share of their number. */
const WORTH_REPLACING = 0.85;

/** The share of the time limit that is left for withdrawal. */
export function shareForWithdrawal({ settings, instance }: SearchState): number {
  return settings.withdrawMargin !== undefined && instance.lists.problem.initialRoutes.size > 0 ? 0.1 : 0;
}

/**
 * How full a withdrawal may leave a link. Without a target or a threshold there is nothing to keep a margin from, and
 * the links may rise to the plan's maximum.
 */
export function withdrawalLevel({ target, threshold, withdrawMargin = 0 }: Settings, peak: number): number {
  const trigger = threshold ?? target;
  return trigger === undefined ? Math.min(1, peak) : Math.min(target ?? Infinity, trigger - withdrawMargin);
}

/**
 * Takes out the routes that the plan no longer needs. This is the reduction of changes once more, with the changes
 * counted from the IGP instead of from the installed routes.
 */
export function withdrawRoutes(search: SearchState, pricer: Pricer, level: number): void {
  const within = searchWithin(search, limitsAt(search, level), startOnIgp(search));
  const { plan } = within;
  const reduction = new ChangeReduction(within, createOperators(within, new Pricer(within, pricer.segments)));
  reduction.undoRedundant();
  search.adopt(plan);

  const routeCount = plan.changed.length;
  reduction.exchange();
  if (plan.changed.length > WORTH_REPLACING * routeCount) return;
  reduction.shortenDetours((demand) => !sameSegments(plan.routes[demand], search.instance.start[demand]));
  search.adopt(plan);
}

/** Held and pinned demands keep their lists, and one that may not take its IGP path keeps some list. */
function startOnIgp({ instance, plan }: SearchState): Partial<FirstPlan> {
  const { lists } = instance;
  const { held = [], pinned } = lists.problem;
  const kept = new Set([...held, ...(pinned?.keys() ?? [])].map((demand) => lists.rankOf[demand]));
  const repaired: number[] = [];
  const start = plan.routes.map((list, demand) => {
    const igpRoute = lists.igpRoute(demand);
    if (list === igpRoute || kept.has(demand)) return list;
    if (lists.allows(demand, igpRoute)) return igpRoute;
    repaired.push(demand);
    return INVALID_START;
  });
  return { start, repaired, movable: instance.movable.filter((demand) => !kept.has(demand)) };
}
