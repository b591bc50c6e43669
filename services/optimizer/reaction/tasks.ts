import { isDeepStrictEqual } from "node:util";
import {
  callCancelled,
  createServiceClient,
  OptimizeRequest,
  type PlanSummary,
  type Route,
  SERVICES,
  type Situation,
} from "#api";
import { type NumberedRoutes, numberRoutes } from "#network";
import { SourceLoader } from "#queries/optimize";
import { SizedCache, type TaskContext } from "#runtime";
import { solve } from "#solvers/minmax";
import { parseRequest } from "../request.js";
import { writeRoute } from "../response.js";

/** A plan that stays over the threshold and repairs nothing must gain this share, or routers would be changed for ever. */
const LEAST_GAIN = 0.005;
const CACHE_BYTES = 512 * 2 ** 20;
const BYTES_PER_DEMAND = 200;

interface RecentPlans {
  /** Those of the nodes, the links and the demands, which the routes refer to by position. */
  readonly names: readonly (readonly string[])[];
  /** The routes of the installed plan and of the last one stored, by id. */
  readonly plans: ReadonlyMap<number, NumberedRoutes>;
}

export interface ReactionJob {
  readonly situation: Situation;
  /** Shared memory that turns 1 once the situation has passed. Only the search stops then: what was fetched is kept. */
  readonly superseded: Int32Array;
  readonly timeLimitMs: number;
}

export interface Outcome {
  readonly maxUtilization: number;
  /** Absent if nothing had to change, or nothing could. */
  readonly stored: PlanSummary | undefined;
}

/** What the last reaction of each network read. Fetching and decoding it again would take longer than the search. */
const loader = new SourceLoader(CACHE_BYTES);
const recentPlans = new SizedCache<RecentPlans>(CACHE_BYTES);

export const reactionTasks = {
  async react({ situation, superseded, timeLimitMs }: ReactionJob, { bus, cancelled }: TaskContext): Promise<Outcome> {
    const { network, demandSet, reaction, reactionVersion, installedPlan: basePlan } = situation;
    const { threshold = 0, target = threshold, maxSegments, noAdjacency } = reaction ?? {};
    const key = JSON.stringify([network?.name, situation.incarnation, demandSet?.name]);
    const recent = recentPlans.get(key);
    const client = createServiceClient(SERVICES.plans, bus);
    const fetchRoutes = async () =>
      (basePlan && (await client.getPlan({ network: network?.name, id: basePlan })).plan?.routes) || [];
    const request = OptimizeRequest.fromPartial({ network, demandSet, target, timeLimitMs, maxSegments, noAdjacency });
    const sources = await loader.load(request, bus, { incarnation: situation.incarnation });
    const names = [sources.network.nodes.names, sources.network.links.names, sources.demands.names.names];
    const known = recent && isDeepStrictEqual(recent.names, names) ? recent.plans.get(basePlan) : undefined;
    const initial = known ?? numberRoutes("initialRoutes", await fetchRoutes(), sources.network, sources.demands.names);
    const plans = new Map([[basePlan, initial]]);
    recentPlans.set(key, { names, plans }, BYTES_PER_DEMAND * sources.demands.traffic.count);

    const shouldStop = () => cancelled() || Atomics.load(superseded, 0) === 1;
    if (shouldStop()) throw callCancelled();
    const parsed = parseRequest(sources, request, initial);
    const solution = solve(
      parsed.problem,
      { ...parsed.settings, threshold },
      { now: () => performance.now(), cancelled: shouldStop },
    );
    const { maxUtilizationBefore, maxUtilization } = solution;
    // A route whose demand has gone is withdrawn with the next plan, but is no reason for one.
    const isFutile =
      maxUtilization > threshold &&
      maxUtilization > (1 - LEAST_GAIN) * maxUtilizationBefore &&
      solution.repaired.length === 0;
    if (solution.changed.length === 0 || isFutile) return { maxUtilization, stored: undefined };
    const changes: Route[] = [];
    const withdrawn = [...parsed.unmatchedRoutes];
    for (const demand of solution.changed) {
      const list = solution.routes.get(demand);
      if (list) changes.push(writeRoute(parsed, demand, list));
      else withdrawn.push(parsed.demandNames[demand]);
    }
    const timing = { prepareMs: solution.prepareMs, solveMs: solution.solveMs };
    const cause = maxUtilizationBefore > threshold ? "over the threshold" : "routes were broken or too slow";
    const summary = { network, demandSet, basePlan, cause, maxUtilizationBefore, maxUtilization, timing };
    const { summary: stored } = await client.putPlan({
      plan: { summary, changes, withdrawn },
      relative: true,
      install: reaction?.automatic,
      reactionVersion,
    });
    if (stored) plans.set(stored.id, { byDemand: solution.routes, unmatched: [] });
    return { maxUtilization, stored };
  },
};
