import { OptimizeRequest, PlanExplanation, PlanSummary, type Reaction, type Route } from "#api";
import { DEFAULT_MAX_SEGMENTS, SourceLoader } from "#queries/optimize";
import type { TaskContext } from "#runtime";
import { replaceRoutes, solve } from "#solvers/minmax";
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
    const sources = await loader.loadWithFixed(newest, bus);
    const host = { now: () => performance.now(), cancelled };
    const parse = (routes: Route[]) =>
      parseRequest(sources, repairRequest(routes, job.reaction), { areRulesStored: true });
    const earlier = parse(job.earlierRoutes);
    const repaired = solve(earlier.problem, { ...earlier.settings, explainsChanges: false }, host);
    const installed = parse(job.installedRoutes);
    const solution = { ...repaired, ...replaceRoutes(installed.problem, repaired.routes, host) };
    const response = writeResponse(earlier, solution);
    return {
      summary: PlanSummary.fromPartial(response),
      routes: response.routes,
      explanation: PlanExplanation.fromPartial(response),
      repairedDemands: response.repairedDemands,
    };
  },
};

/** The reaction's rules and limits hold for repairs. The limits are widened where the routes themselves need more. */
function repairRequest(initialRoutes: Route[], reaction: Reaction | undefined): OptimizeRequest {
  const maxSegments = initialRoutes.reduce(
    (most, { segments }) => Math.max(most, segments.length),
    reaction?.maxSegments ?? DEFAULT_MAX_SEGMENTS,
  );
  const usesAdjacency = initialRoutes.some(({ segments }) => segments.some(({ link }) => link));
  const noAdjacency = reaction?.noAdjacency && !usesAdjacency;
  const { rules, ignoreSids } = reaction ?? {};
  return OptimizeRequest.fromPartial({
    initialRoutes,
    maxSegments,
    noAdjacency,
    rules,
    ignoreSids,
    target: ANY_UTILIZATION,
  });
}
