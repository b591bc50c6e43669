import { type SegmentList, sameSegments } from "#network";
import { maxUtilization } from "#routing";
import { delayStretchOf } from "./delay-stretch.js";
import type { DemandLists } from "./demand-lists.js";
import type { LinkOverTarget, Solution, StopReason } from "./problem.js";
import { type SearchState, SLACK } from "./search-state.js";
import type { Start } from "./start.js";
import { transitionTo } from "./transition.js";

export type Outcome = Omit<Solution, "prepareMs" | "solveMs">;

/** Reports the present plan, in the problem's own numbering of demands. O(demands). */
export function summarize(
  search: SearchState,
  start: Start,
  loadMbps: Float64Array,
  stopReason: StopReason | undefined,
  linksOverTarget: readonly LinkOverTarget[] = [],
): Outcome {
  const { instance, settings, plan, lowerBound } = search;
  const { lists } = instance;
  const { rankOf, problem } = lists;
  const detoured: number[] = [];
  for (let rank = 0; rank < plan.routes.length; rank++) {
    if (plan.routes[rank] !== lists.igpRoute(rank) && !start.unrouted.has(rank)) detoured.push(rank);
  }
  const routes = new Map<number, SegmentList>();
  for (const demand of inProblemOrder(lists, detoured)) routes.set(demand, plan.routes[rankOf[demand]]);
  // Members of one group may have started on different lists, and have different delay bounds.
  const hasChanged = (demand: number): boolean => {
    const igpRoute = lists.igpRoute(rankOf[demand]);
    return !sameSegments(routes.get(demand) ?? igpRoute, problem.initialRoutes.get(demand) ?? igpRoute);
  };
  const isLate = (demand: number): boolean =>
    lists.lengths.ofList(problem.traffic.source[demand], plan.routes[rankOf[demand]]) > lists.delayBoundOf(demand);
  const utilization = maxUtilization(instance.graph, loadMbps);
  const changed = inProblemOrder(lists, [...plan.changed, ...start.overridden]).filter(hasChanged);
  const targetReached = settings.target === undefined ? undefined : utilization <= settings.target * SLACK;
  return {
    maxUtilizationBefore: maxUtilization(instance.graph, start.loadBeforeMbps),
    maxUtilization: utilization,
    lowerBound: lowerBound > utilization && lowerBound <= utilization * SLACK ? utilization : lowerBound,
    loadBeforeMbps: start.loadBeforeMbps,
    loadMbps,
    routes,
    changed,
    repaired: inProblemOrder(lists, [...start.repaired, ...start.overridden]).filter(hasChanged),
    unroutable: inProblemOrder(lists, start.unroutable),
    late: inProblemOrder(lists, [...start.late, ...start.withRaisedBound]).filter(isLate),
    blocked: inProblemOrder(lists, start.blocked),
    linksOverTarget: linksOverTarget.map(({ link, proof }) => ({
      link,
      proof: proof?.demand === undefined ? proof : { ...proof, demand: lists.membersOf(proof.demand)[0] },
    })),
    delayStretch: stopReason && delayStretchOf(lists, detoured, plan.routes),
    transition:
      stopReason && settings.explainsChanges ? transitionTo(lists, start, changed, plan.routes, loadMbps) : undefined,
    targetReached,
    // Relieving the other links can bring the busiest down too.
    stopReason: stopReason && targetReached ? "target-reached" : stopReason,
    history: search.history,
    iterations: search.budget.iterations,
  };
}

function inProblemOrder(lists: DemandLists, ranks: readonly number[]): number[] {
  return Array.from(Int32Array.from(ranks.flatMap((rank) => lists.membersOf(rank))).sort());
}
