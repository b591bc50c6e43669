import type { SegmentList } from "#network";
import { throwIfCancelled } from "./budget.js";
import { DemandLists } from "./demand-lists.js";
import type { Host, Problem, Solution } from "./problem.js";

/** What is wrong with a demand's list. With "color" the list is fine, but the others of its colour cannot share it. */
export type ListFault = "pinned" | "undeployable" | "loop" | "too-slow" | "against-rules" | "color";

export interface RestoredRoutes {
  readonly routes: ReadonlyMap<number, SegmentList>;
  /** By demand: why its list differs from its initial one. */
  readonly repairs: ReadonlyMap<number, ListFault>;
  /** By demand: what is wrong with the IGP path that it is left on. */
  readonly igpFaults: ReadonlyMap<number, ListFault>;
}

/**
 * Takes from a solution that only repaired a problem's initial routes those that stand for an initial one. A colour
 * group that had no route stays on its IGP path, even if the rules or a delay bound forbid that. Only a pinned list
 * that needs a route gets one.
 */
export function restoreRoutes(problem: Problem, solution: Solution, host: Host): RestoredRoutes {
  const routes = new Map(solution.routes);
  const repairs = new Map<number, ListFault>();
  const igpFaults = new Map<number, ListFault>();
  const suspects = [...new Set([...solution.repaired, ...solution.late, ...solution.blocked])].sort((a, b) => a - b);
  if (suspects.length === 0) return { routes, repairs, igpFaults };

  const lists = new DemandLists(problem, () => throwIfCancelled(host));
  const repaired = new Set(solution.repaired);
  const unroutable = new Set(solution.unroutable);
  for (const demand of suspects) {
    const group = lists.rankOf[demand];
    if (problem.pinnedWithRoute?.has(demand) && routes.has(demand)) repairs.set(demand, "pinned");
    else if (!lists.membersOf(group).some((member) => problem.initialRoutes.has(member))) routes.delete(demand);
    else if (repaired.has(demand)) {
      const list = problem.initialRoutes.get(demand);
      repairs.set(demand, (list && faultOfRoute(lists, demand, list)) ?? "color");
    }
    if (routes.has(demand) || unroutable.has(demand) || problem.pinned?.has(demand)) continue;
    const fault = brokenLimit(lists, demand, lists.igpRoute(group));
    if (fault) igpFaults.set(demand, fault);
  }
  return { routes, repairs, igpFaults };
}

function faultOfRoute(lists: DemandLists, demand: number, list: SegmentList): ListFault | undefined {
  const { pinned, traffic } = lists.problem;
  if (pinned?.has(demand)) return "pinned";
  if (traffic.source[demand] === traffic.destination[demand]) return "loop";
  if (!lists.allowed.isDeployable(traffic.source[demand], traffic.destination[demand], list)) return "undeployable";
  return brokenLimit(lists, demand, list);
}

/** Unlike `DemandLists.allows`, this leaves out the limits of the demand's colour group. */
function brokenLimit(lists: DemandLists, demand: number, list: SegmentList): ListFault | undefined {
  const { traffic, demandRules } = lists.problem;
  const source = traffic.source[demand];
  const destination = traffic.destination[demand];
  const own = demandRules?.get(demand);
  if (!lists.allowed.allowsList(source, destination, list, own)) return "against-rules";
  const delayUs = lists.delays?.ofList(source, list) ?? 0;
  if (delayUs > traffic.maxDelayUs[demand]) return "too-slow";
  return delayUs > lists.delayBoundOf(demand) ? "against-rules" : undefined;
}
