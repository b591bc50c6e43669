import { type SegmentList, sameSegments } from "#network";
import { LinkFlow, type ListChange, maxUtilization, safeOrder } from "#routing";
import { throwIfCancelled } from "./budget.js";
import { delayStretchOf } from "./delay-stretch.js";
import { DemandLists } from "./demand-lists.js";
import type { ExplainedChange, Host, Problem, Solution, Transition } from "./problem.js";
import { Start } from "./start.js";

/** Less than this share of a demand is what rounding leaves on a link that both of its lists cross. */
const LEAST_SHARE = 1e-9;

/**
 * Measures a problem's initial routes and `routes`, and finds the way between them, without a search. The latter must be
 * routes of a solution on the same network and demands.
 */
export function replaceRoutes(
  problem: Problem,
  routes: ReadonlyMap<number, SegmentList>,
  host: Host,
): Pick<Solution, "maxUtilizationBefore" | "maxUtilization" | "delayStretch"> & { transition: Transition } {
  const checkpoint = (): void => throwIfCancelled(host);
  const lists = new DemandLists(problem, checkpoint);
  const start = new Start(lists, checkpoint);
  const after = start.routesBefore.map((list, group) => (start.pinned.has(group) ? list : lists.igpRoute(group)));
  for (const [demand, list] of routes) after[lists.rankOf[demand]] = list;
  const changed = [...new Set([...problem.initialRoutes.keys(), ...routes.keys()])]
    .filter((demand) => !sameSegments(problem.initialRoutes.get(demand) ?? [], routes.get(demand) ?? []))
    .sort((a, b) => a - b);
  const loadMbps = lists.replay(after);
  const detoured = new Set(Array.from(routes.keys(), (demand) => lists.rankOf[demand]));
  return {
    maxUtilizationBefore: maxUtilization(problem.graph, start.loadBeforeMbps),
    maxUtilization: maxUtilization(problem.graph, loadMbps),
    delayStretch: delayStretchOf(lists, [...detoured], after),
    transition: transitionTo(lists, start, changed, after, loadMbps),
  };
}

/** Orders and explains the `changed` demands, which have the problem's numbering. `routes` has that of `lists`. */
export function transitionTo(
  lists: DemandLists,
  start: Start,
  changed: readonly number[],
  routes: readonly SegmentList[],
  loadMbps: Float64Array,
): Transition {
  const { source, destination, bandwidthMbps } = lists.traffic;
  // A colour group's whole traffic moves, even if only some of its members get a new route.
  const groups = [...new Set(changed.map((demand) => lists.rankOf[demand]))];
  const moves = groups.map(
    (group): ListChange => ({
      source: source[group],
      destination: destination[group],
      bandwidthMbps: bandwidthMbps[group],
      before: start.routesBefore[group],
      after: routes[group],
    }),
  );
  const { steps, isSafe, overloads } = safeOrder(lists.shares, start.loadBeforeMbps, moves);

  const isChanged = new Set(changed);
  const flow = new LinkFlow(lists.shares);
  const changes: ExplainedChange[] = [];
  for (const [step, positions] of steps.entries()) {
    for (const at of positions) {
      const move = moves[at];
      flow.setShift(move.source, move.before, move.after, 1);
      const link = relievedLink(lists, flow, move.bandwidthMbps, start.loadBeforeMbps, loadMbps);
      const delayBeforeUs = delayOf(lists, move.source, move.before);
      const delayAfterUs = delayOf(lists, move.source, move.after);
      for (const demand of lists.membersOf(groups[at])) {
        if (!isChanged.has(demand)) continue;
        const mbps = link < 0 ? 0 : -flow.amount[link] * lists.problem.traffic.bandwidthMbps[demand];
        changes.push({ demand, step, relief: mbps > 0 ? { link, mbps } : undefined, delayBeforeUs, delayAfterUs });
      }
    }
  }
  return { changes, stepCount: steps.length, isSafe, overloads };
}

/**
 * The busiest link that a move takes traffic from, or −1. Each counts with its load at the start, or with its load under
 * the plan without this move if that is higher. So a move that makes room for another names the link that it makes room
 * on. `shift` is for one Mbit/s.
 */
function relievedLink(
  { table }: DemandLists,
  shift: LinkFlow,
  rateMbps: number,
  loadBeforeMbps: Float64Array,
  loadMbps: Float64Array,
): number {
  let busiest = -1;
  let highest = 0;
  for (let i = 0; i < shift.size; i++) {
    const link = shift.links[i];
    if (shift.amount[link] > -LEAST_SHARE) continue;
    const withoutMoveMbps = loadMbps[link] - shift.amount[link] * rateMbps;
    const utilization = Math.max(loadBeforeMbps[link], withoutMoveMbps) / table.graph.capacityMbps[link];
    if (utilization <= highest) continue;
    busiest = link;
    highest = utilization;
  }
  return busiest;
}

function delayOf(lists: DemandLists, source: number, list: SegmentList): number | undefined {
  const delayUs = lists.hasDelays ? lists.lengths.ofList(source, list) : Infinity;
  return delayUs < Infinity ? delayUs : undefined;
}
