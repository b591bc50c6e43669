import type { SegmentList } from "#network";
import { maxUtilization } from "#routing";
import type { Solution, StopReason } from "./problem.js";
import { ROUNDING, type Search } from "./search.js";

type Outcome = Omit<Solution, "prepareMs" | "solveMs">;

/** Writes up a plan, given its lists and their loads. O(demands). */
export function describe(
  search: Search,
  lists: readonly SegmentList[],
  loadMbps: Float64Array,
  stopReason: StopReason | undefined,
): Outcome {
  const { instance, settings } = search;
  const routes = new Map<number, SegmentList>();
  const changed: number[] = [];
  for (let demand = 0; demand < lists.length; demand++) {
    if (lists[demand] !== instance.igpRoute(demand)) routes.set(demand, lists[demand]);
    if (lists[demand] !== instance.start[demand]) changed.push(demand);
  }
  const utilization = maxUtilization(instance.graph, loadMbps);
  return {
    maxUtilizationBefore: maxUtilization(instance.graph, instance.loadBeforeMbps),
    maxUtilization: utilization,
    // A bound that meets the plan can pass it in the last digits.
    lowerBound: search.lowerBound <= utilization * (1 + 100 * ROUNDING) ? Math.min(search.lowerBound, utilization) : search.lowerBound,
    loadBeforeMbps: instance.loadBeforeMbps,
    loadMbps,
    routes,
    changed,
    repaired: instance.repaired,
    unroutable: instance.unroutable,
    late: instance.late,
    targetReached: settings.target === undefined ? undefined : utilization <= settings.target * (1 + 100 * ROUNDING),
    stopReason,
    iterations: search.budget.iterations,
  };
}
