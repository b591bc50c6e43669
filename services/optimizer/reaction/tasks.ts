import { isDeepStrictEqual } from "node:util";
import {
  callCancelled,
  createServiceClient,
  OptimizeRequest,
  type PlanSummary,
  putPlanDespiteReservations,
  type Route,
  SERVICES,
  type Situation,
  type Transport,
} from "#api";
import { type NumberedRoutes, numberRoutes } from "#network";
import { SourceLoader, type Sources } from "#queries/optimize";
import { SizedCache, type TaskContext } from "#runtime";
import { type Solution, solve } from "#solvers/minmax";
import { writeExplanation } from "../explanation.js";
import { type ParsedRequest, parseRequest } from "../request.js";
import { writeRoute } from "../response.js";
import { causeToStore } from "./cause-to-store.js";
import { fetchHolds, holdTimeMsOf } from "./holds.js";

const CACHE_BYTES = 512 * 2 ** 20;
const BYTES_PER_DEMAND = 200;

interface RecentPlans {
  /** The names of the nodes, the links and the demands. The routes refer to them by position. */
  readonly names: readonly (readonly string[])[];
  /** The routes of the installed plan and of the last one stored, by id. */
  readonly plans: ReadonlyMap<number, NumberedRoutes>;
}

export interface ReactionJob {
  readonly situation: Situation;
  /**
   * A flag in shared memory, set to 1 once the network, its load or its reaction change again. That stops the
   * search, but not the loading of its inputs.
   */
  readonly superseded: Int32Array;
  readonly timeLimitMs: number;
  /** Whether the plan is stored even if reservations change during the search. */
  readonly ignoresNewReservations: boolean;
}

export interface Outcome {
  readonly maxUtilization: number;
  /** Absent if nothing had to change, or nothing could. */
  readonly stored: PlanSummary | undefined;
  /** The demands that the rules leave no list. */
  readonly blockedDemands: readonly string[];
  /** When a hold may end, by `Date.now()`; Infinity if there is none. */
  readonly recheckAtMs: number;
}

/** These cache the inputs of each network's last reaction. Fetching and decoding them takes longer than the search. */
const loader = new SourceLoader(CACHE_BYTES);
const recentPlans = new SizedCache<RecentPlans>(CACHE_BYTES);

export const reactionTasks = {
  async react(job: ReactionJob, { bus, cancelled }: TaskContext): Promise<Outcome> {
    const { situation, superseded, timeLimitMs } = job;
    const { network, demandSet, reaction, reactionVersion, installedPlan: basePlan } = situation;
    const { threshold = 0, target = threshold, noWithdraw } = reaction ?? {};
    const request = OptimizeRequest.fromPartial({
      ...reaction,
      network,
      demandSet,
      target,
      timeLimitMs,
      withdraw: !noWithdraw,
    });
    const sources = await loader.loadWithFixed(request, bus, situation);
    const plans = await cacheInstalledPlan(situation, sources, bus);
    const installed = plans.get(basePlan);
    const { held, nextEndMs } = await fetchHolds(situation, installed, sources.demands.names, bus);

    const shouldStop = () => cancelled() || Atomics.load(superseded, 0) === 1;
    if (shouldStop()) throw callCancelled();
    const parsed = parseRequest(sources, request, { numbered: installed, areRulesStored: true });
    const host = { now: () => performance.now(), cancelled: shouldStop };
    const solution = solve({ ...parsed.problem, held }, { ...parsed.settings, threshold }, host);
    const { maxUtilizationBefore, maxUtilization } = solution;
    const blockedDemands = solution.blocked.map((demand) => parsed.demandNames[demand]);
    // A route without a demand protects no link, so no hold keeps it.
    const cause =
      causeToStore(parsed.problem, solution, threshold) ??
      (parsed.unmatchedRoutes.length > 0 ? "routes had lost their demands" : undefined);
    if (!cause) return { maxUtilization, stored: undefined, blockedDemands, recheckAtMs: nextEndMs };

    const timing = { prepareMs: solution.prepareMs, solveMs: solution.solveMs };
    const summary = { network, demandSet, basePlan, cause, maxUtilizationBefore, maxUtilization, timing };
    const { changes, withdrawn } = routeChanges(parsed, solution);
    const put = {
      plan: {
        summary: { ...summary, lowerBound: solution.lowerBound, loadVersion: sources.fixed.version },
        changes,
        withdrawn,
        explanation: writeExplanation(parsed, solution),
      },
      relative: true,
      install: reaction?.automatic,
      reactionVersion,
      incarnation: situation.incarnation,
    };
    const store = createServiceClient(SERVICES.plans, bus);
    const { summary: stored } = await (job.ignoresNewReservations
      ? putPlanDespiteReservations(store, put)
      : store.putPlan(put));
    if (stored) plans.set(stored.id, { byDemand: solution.routes, unmatched: [] });
    const newHoldMs = (changes.length > 0 && holdTimeMsOf(situation)) || Infinity;
    return { maxUtilization, stored, blockedDemands, recheckAtMs: Math.min(nextEndMs, Date.now() + newHoldMs) };
  },
};

/** Leaves only the installed plan's routes in the network's cache entry, and returns that entry's plans by id. */
async function cacheInstalledPlan(
  situation: Situation,
  { network, demands }: Sources,
  bus: Transport,
): Promise<Map<number, NumberedRoutes>> {
  const key = JSON.stringify([situation.network?.name, situation.incarnation, situation.demandSet?.name]);
  const names = [network.nodes.names, network.links.names, demands.names.names];
  const recent = recentPlans.get(key);
  const cached =
    recent && isDeepStrictEqual(recent.names, names) ? recent.plans.get(situation.installedPlan) : undefined;
  const routes =
    cached ?? numberRoutes("initialRoutes", await fetchInstalledRoutes(situation, bus), network, demands.names);
  const plans = new Map([[situation.installedPlan, routes]]);
  recentPlans.set(key, { names, plans }, BYTES_PER_DEMAND * demands.traffic.count);
  return plans;
}

async function fetchInstalledRoutes({ network, installedPlan }: Situation, bus: Transport): Promise<Route[]> {
  if (installedPlan === 0) return [];
  const { plan } = await createServiceClient(SERVICES.plans, bus).getPlan({
    network: network?.name,
    id: installedPlan,
  });
  return plan?.routes ?? [];
}

/** The plan relative to the installed one: the new routes, and the demands that go back to the IGP or have gone. */
function routeChanges(parsed: ParsedRequest, solution: Solution): { changes: Route[]; withdrawn: string[] } {
  const changes: Route[] = [];
  const withdrawn = [...parsed.unmatchedRoutes];
  for (const demand of new Set([...solution.changed, ...parsed.impliedRoutes.keys()])) {
    const list = solution.routes.get(demand);
    if (list) changes.push(writeRoute(parsed, demand, list));
    else withdrawn.push(parsed.demandNames[demand]);
  }
  return { changes, withdrawn };
}
