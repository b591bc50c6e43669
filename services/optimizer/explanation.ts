import type { ChangeOrder, LinkOverTarget, PlanExplanation, Route } from "#api";
import { writeList } from "#queries/path";
import type { Solution, Transition } from "#solvers/minmax";
import type { ParsedRequest } from "./request.js";

/** The part of a response that is also stored with a plan. */
export function writeExplanation(parsed: ParsedRequest, solution: Solution): PlanExplanation {
  return {
    changes: writeChanges(parsed, solution),
    order: solution.transition && writeOrder(parsed, solution.transition),
    linksOverTarget: writeLinksOverTarget(parsed, solution),
    delayStretch: solution.delayStretch,
    blockedDemands: solution.blocked.map((demand) => parsed.demandNames[demand]),
  };
}

function writeChanges({ problem, network, demandNames }: ParsedRequest, solution: Solution): Route[] {
  const { source, destination } = problem.traffic;
  const unroutable = new Set(solution.unroutable);
  const segmentsOf = (demand: number) =>
    unroutable.has(demand)
      ? []
      : writeList(network, source[demand], solution.routes.get(demand) ?? [destination[demand]], []);
  if (!solution.transition) {
    return solution.changed.map((demand) => ({ demand: demandNames[demand], segments: segmentsOf(demand) }));
  }
  return solution.transition.changes.map(({ demand, step, relief, delayBeforeUs, delayAfterUs }) => ({
    demand: demandNames[demand],
    segments: segmentsOf(demand),
    effect: {
      step: step + 1,
      relievedLink: relief ? network.links.names[relief.link] : "",
      reliefMbps: relief?.mbps ?? 0,
      relief: relief ? relief.mbps / problem.graph.capacityMbps[relief.link] : 0,
      delayBeforeUs,
      delayAfterUs,
    },
  }));
}

function writeOrder({ problem, network }: ParsedRequest, { isSafe, stepCount, overloads }: Transition): ChangeOrder {
  return {
    safe: isSafe,
    steps: stepCount,
    overloads: overloads.map(({ link, utilization }) => ({
      link: network.links.names[link],
      loadMbps: utilization * problem.graph.capacityMbps[link],
      utilization,
    })),
  };
}

function writeLinksOverTarget({ problem, network, demandNames }: ParsedRequest, solution: Solution): LinkOverTarget[] {
  return solution.linksOverTarget.map(({ link, proof }) => ({
    link: network.links.names[link],
    utilization: solution.loadMbps[link] / problem.graph.capacityMbps[link],
    beyondHelp: proof !== undefined,
    cutLinks: proof?.cutLinks.map((each) => network.links.names[each]) ?? [],
    demand: proof?.demand === undefined ? "" : demandNames[proof.demand],
    lowerBound: proof?.lowerBound ?? 0,
  }));
}
