import type { Problem, Solution } from "#solvers/minmax";

/**
 * A plan that clears no link must gain this share of the busiest link's utilization. Otherwise ever smaller gains would
 * keep changing the routers.
 */
const LEAST_GAIN = 0.005;

/** Why a solution is worth storing, as the plan's cause, or undefined if it is not. */
export function causeToStore(problem: Problem, solution: Solution, threshold: number): string | undefined {
  const { changed, repaired, routes, maxUtilizationBefore } = solution;
  if (changed.length === 0) return undefined;
  const wasOver = maxUtilizationBefore > threshold;
  if (wasOver && (repaired.length > 0 || relievesOverloads(problem, solution, threshold))) return "over the threshold";
  if (repaired.length > 0) return "routes were broken, too slow or against the rules";
  const routesBefore = changed.filter((demand) => problem.initialRoutes.has(demand)).length;
  return routesBefore > changed.filter((demand) => routes.has(demand)).length
    ? "routes were no longer needed"
    : undefined;
}

/** One link that is beyond help keeps the maximum as it is, so the others count too. */
function relievesOverloads({ graph }: Problem, solution: Solution, threshold: number): boolean {
  const leastGain = LEAST_GAIN * solution.maxUtilizationBefore;
  if (solution.maxUtilization <= solution.maxUtilizationBefore - leastGain) return true;
  let clearedLinks = 0;
  let excessRemoved = 0;
  for (let link = 0; link < graph.linkCount; link++) {
    const excessBefore = Math.max(0, solution.loadBeforeMbps[link] / graph.capacityMbps[link] - threshold);
    const excess = Math.max(0, solution.loadMbps[link] / graph.capacityMbps[link] - threshold);
    clearedLinks += Math.sign(excessBefore) - Math.sign(excess);
    excessRemoved += excessBefore - excess;
  }
  return clearedLinks > 0 || excessRemoved >= leastGain;
}
