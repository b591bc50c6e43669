import { OptimizeRequest, type Reaction, type Route } from "#api";
import { DEFAULT_MAX_SEGMENTS, SourceLoader } from "#queries/optimize";
import type { TaskContext } from "#runtime";
import { solve } from "#solvers/minmax";
import { parseRequest } from "../request.js";
import { writeResponse } from "../response.js";

/** Every plan meets this target, so a search with it only repairs and measures its initial routes. */
const ANY_UTILIZATION = 1e6;

export interface RollbackJob {
  readonly network: string;
  readonly demandSet: string;
  readonly reaction: Reaction | undefined;
  readonly installedRoutes: Route[];
  readonly earlierRoutes: Route[];
}

const loader = new SourceLoader();

export const rollbackTasks = {
  /** Measures both plans on the newest network and demands, and repairs the earlier one for them. */
  async repair(job: RollbackJob, { bus, cancelled }: TaskContext) {
    const newest = OptimizeRequest.fromPartial({ network: { name: job.network }, demandSet: { name: job.demandSet } });
    const sources = await loader.load(newest, bus);
    const measure = (routes: Route[]) => {
      const parsed = parseRequest(sources, repairRequest(routes, job.reaction));
      return { parsed, solution: solve(parsed.problem, parsed.settings, { now: () => performance.now(), cancelled }) };
    };
    const { maxUtilizationBefore } = measure(job.installedRoutes).solution;
    const { parsed, solution } = measure(job.earlierRoutes);
    const { network, demandSet, maxUtilization, timing, routes, repairedDemands } = writeResponse(parsed, solution);
    return { summary: { network, demandSet, maxUtilizationBefore, maxUtilization, timing }, routes, repairedDemands };
  },
};

/** The reaction's limits hold for repairs, but are widened where the routes themselves need more. */
function repairRequest(initialRoutes: Route[], reaction: Reaction | undefined): OptimizeRequest {
  const maxSegments = initialRoutes.reduce(
    (most, { segments }) => Math.max(most, segments.length),
    reaction?.maxSegments ?? DEFAULT_MAX_SEGMENTS,
  );
  const usesAdjacency = initialRoutes.some(({ segments }) => segments.some(({ link }) => link));
  const noAdjacency = reaction?.noAdjacency && !usesAdjacency;
  return OptimizeRequest.fromPartial({ initialRoutes, maxSegments, noAdjacency, target: ANY_UTILIZATION });
}
