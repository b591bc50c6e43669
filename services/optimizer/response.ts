import { type LinkUtilization, type OptimizeResponse, type Route, StopReason } from "#api";
import { isAdjacency, linkOf, type SegmentList } from "#network";
import { writeFixedLoad } from "#queries/optimize";
import type { Solution } from "#solvers/minmax";
import { writeExplanation } from "./explanation.js";
import type { ParsedRequest } from "./request.js";

const STOP_REASONS: Record<NonNullable<Solution["stopReason"]>, StopReason> = {
  optimal: StopReason.STOP_REASON_OPTIMAL,
  "target-reached": StopReason.STOP_REASON_TARGET_REACHED,
  "time-limit": StopReason.STOP_REASON_TIME_LIMIT,
  "iteration-limit": StopReason.STOP_REASON_ITERATION_LIMIT,
  finished: StopReason.STOP_REASON_FINISHED,
};

const BUSIEST_LINKS = 10;

/** Turns a solution into the response, with names in place of numbers. */
export function writeResponse(parsed: ParsedRequest, solution: Solution): OptimizeResponse {
  const { problem, demandNames } = parsed;
  const nameAll = (demands: readonly number[]) => demands.map((demand) => demandNames[demand]);

  return {
    maxUtilizationBefore: solution.maxUtilizationBefore,
    maxUtilization: solution.maxUtilization,
    lowerBound: solution.lowerBound,
    changedDemands: solution.changed.length,
    routes: Array.from(solution.routes, ([demand, list]) => writeRoute(parsed, demand, list)),
    timing: { prepareMs: solution.prepareMs, solveMs: solution.solveMs },
    ...writeExplanation(parsed, solution),
    targetReached: solution.targetReached,
    stopReason: solution.stopReason ? STOP_REASONS[solution.stopReason] : StopReason.STOP_REASON_UNSPECIFIED,
    iterations: solution.iterations,
    demandCount: problem.traffic.count,
    unroutableDemands: nameAll(solution.unroutable),
    repairedDemands: nameAll(solution.repaired),
    lateDemands: nameAll(solution.late),
    unmatchedRoutes: parsed.unmatchedRoutes,
    busiestLinks: busiestLinks(parsed, solution),
    network: parsed.networkRef,
    demandSet: parsed.demandSetRef,
    history: parsed.wantsHistory ? [...solution.history] : [],
    areasIgnored: false,
    loadVersion: parsed.sources.fixed.version,
    ...(solution.stopReason
      ? writeFixedLoad(parsed.sources, parsed.impliedRoutes, problem.graph, problem.backgroundMbps)
      : { pinnedDemands: [], reservedLinks: [], impliedRoutes: [] }),
  };
}

export function writeRoute({ network, demandNames }: ParsedRequest, demand: number, list: SegmentList): Route {
  return {
    demand: demandNames[demand],
    segments: list.map((segment) =>
      isAdjacency(segment) ? { link: network.links.names[linkOf(segment)] } : { node: network.nodes.names[segment] },
    ),
  };
}

/** Half of the links are the busiest before the plan, and the rest are the busiest under it. */
function busiestLinks({ problem, network }: ParsedRequest, solution: Solution): LinkUtilization[] {
  const { capacityMbps, up } = problem.graph;
  const links = network.links.names
    .map((link, index) => ({
      link,
      utilizationBefore: solution.loadBeforeMbps[index] / capacityMbps[index],
      utilization: solution.loadMbps[index] / capacityMbps[index],
    }))
    .filter((_, index) => up[index] === 1);
  const byStart = (a: LinkUtilization, b: LinkUtilization) => b.utilizationBefore - a.utilizationBefore;
  const atStart = links.sort(byStart).splice(0, BUSIEST_LINKS / 2);
  const underPlan = links.sort((a, b) => b.utilization - a.utilization).slice(0, BUSIEST_LINKS / 2);
  return [...atStart, ...underPlan].sort(byStart);
}
