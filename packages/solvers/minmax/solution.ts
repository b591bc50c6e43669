import type { SegmentList } from "#network";
import { maxUtilization } from "#routing";
import type { Solution, StopReason } from "./problem.js";
import { ROUNDING, type SearchState } from "./search-state.js";

export type Outcome = Omit<Solution, "prepareMs" | "solveMs">;

/** Loads summed afresh can differ from the search's running ones by this share. */
const SLACK = 1 + 100 * ROUNDING;

/** Reports the present plan, in the problem's own numbering of demands. O(demands). */
export function summarize(search: SearchState, loadMbps: Float64Array, stopReason: StopReason | undefined): Outcome {
  const { instance, settings, plan, lowerBound } = search;
  const { rankOf } = instance;
  const inProblemOrder = (ranks: readonly number[]): number[] =>
    Array.from(Int32Array.from(ranks, (rank) => instance.demandAt[rank]).sort());
  const detoured: number[] = [];
  for (let rank = 0; rank < rankOf.length; rank++)
    if (plan.routes[rank] !== instance.igpRoute(rank)) detoured.push(rank);
  const routes = new Map<number, SegmentList>();
  for (const demand of inProblemOrder(detoured)) routes.set(demand, plan.routes[rankOf[demand]]);
  const utilization = maxUtilization(instance.graph, loadMbps);
  return {
    maxUtilizationBefore: maxUtilization(instance.graph, instance.loadBeforeMbps),
    maxUtilization: utilization,
    lowerBound: lowerBound > utilization && lowerBound <= utilization * SLACK ? utilization : lowerBound,
    loadBeforeMbps: instance.loadBeforeMbps,
    loadMbps,
    routes,
    changed: inProblemOrder(plan.changed),
    repaired: inProblemOrder(instance.repaired),
    unroutable: inProblemOrder(instance.unroutable),
    late: inProblemOrder(instance.late),
    targetReached: settings.target === undefined ? undefined : utilization <= settings.target * SLACK,
    stopReason,
    history: search.history,
    iterations: search.budget.iterations,
  };
}
