import { OptimizeRequest, PlanExplanation, PlanSummary, type Reaction, type RollbackWarning, type Route } from "#api";
import { type ErrorCode, SrteError } from "#network";
import { DEFAULT_MAX_SEGMENTS, SourceLoader } from "#queries/optimize";
import type { TaskContext } from "#runtime";
import { replaceRoutes, restoreRoutes, solve } from "#solvers/minmax";
import { parseRequest } from "../request.js";
import { writeResponse } from "../response.js";
import { writeWarnings } from "./warnings.js";

/** Every plan meets this target, so a search with it only repairs and measures its initial routes. */
const ANY_UTILIZATION = 1e6;

/** Errors by which the stored network or demands rule a measurement out, unlike an outage. */
const INPUT_ERRORS: readonly ErrorCode[] = [
  "NOT_FOUND",
  "INVALID_ARGUMENT",
  "FAILED_PRECONDITION",
  "RESOURCE_EXHAUSTED",
];

export interface RollbackJob {
  readonly network: string;
  readonly demandSet: string;
  readonly reaction: Reaction | undefined;
  readonly installedRoutes: Route[];
  readonly earlierRoutes: Route[];
}

export interface Rollback {
  readonly summary: PlanSummary;
  readonly routes: Route[];
  readonly explanation?: PlanExplanation;
  readonly repairedDemands: string[];
  readonly warnings: RollbackWarning[];
  /** Why the summary has no utilizations, if it has none. */
  readonly whyUnmeasured?: string;
}

const loader = new SourceLoader();

export const rollbackTasks = {
  repair,

  /** A plan without routes needs no demands. It is measured on the first set that allows it, and else not at all. */
  async returnToIgp(job: RollbackJob, context: TaskContext): Promise<Rollback> {
    let whyUnmeasured = "";
    // The empty name stands for the default set.
    for (const demandSet of new Set([job.demandSet, job.reaction?.demandSet ?? job.demandSet, ""])) {
      try {
        return await repair({ ...job, demandSet }, context);
      } catch (caught) {
        const { code, message } = SrteError.from(caught);
        if (!INPUT_ERRORS.includes(code)) throw caught;
        whyUnmeasured ||= message;
      }
    }
    const newest = { network: { name: job.network, revision: 0 } };
    const { networkRef } = await loader.loadNetwork(newest, context.bus, { maxNodes: Infinity });
    const summary = PlanSummary.fromPartial({ network: networkRef });
    return { summary, routes: [], repairedDemands: [], warnings: [], whyUnmeasured };
  },
};

/** Measures both plans on the newest network and demands, and repairs the earlier one for them. */
async function repair(job: RollbackJob, { bus, cancelled }: TaskContext): Promise<Rollback> {
  const newest = OptimizeRequest.fromPartial({ network: { name: job.network }, demandSet: { name: job.demandSet } });
  const sources = await loader.loadWithFixed(newest, bus);
  const host = { now: () => performance.now(), cancelled };
  const parse = (routes: Route[]) =>
    parseRequest(sources, repairRequest(routes, job.reaction), { areRulesStored: true });
  const earlier = parse(job.earlierRoutes);
  const repaired = solve(earlier.problem, { ...earlier.settings, explainsChanges: false }, host);
  const restored = restoreRoutes(earlier.problem, repaired, host);
  const response = writeResponse(earlier, {
    ...repaired,
    ...replaceRoutes(parse(job.installedRoutes).problem, restored.routes, host),
    routes: restored.routes,
    repaired: [...restored.repairs.keys()].filter((demand) => earlier.problem.initialRoutes.has(demand)),
  });
  // The bound is for plans that obey the rules, so one that breaks them can be below it.
  const lowerBound = restored.routes.size === repaired.routes.size ? response.lowerBound : undefined;
  return {
    summary: PlanSummary.fromPartial({ ...response, lowerBound }),
    routes: response.routes,
    explanation: PlanExplanation.fromPartial(response),
    repairedDemands: response.repairedDemands,
    warnings: writeWarnings(earlier, restored),
  };
}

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
