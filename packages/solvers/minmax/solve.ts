import { SrteError } from "#network";
import { maxUtilization, PricedSegments } from "#routing";
import { CutSearch, SWEEPS_WITH_TARGET } from "./bound/cut-search.js";
import { FractionalRelaxation } from "./bound/fractional-relaxation.js";
import { Budget, throwIfCancelled } from "./budget.js";
import { DemandLists } from "./demand-lists.js";
import { placeGreedily } from "./greedy.js";
import { Instance } from "./instance.js";
import { LinkGuidedSearch } from "./link-guided/search.js";
import { OverloadProofs, PROOF_SHARE } from "./overloads/overload-proofs.js";
import { OverloadRelief } from "./overloads/overload-relief.js";
import { createOperators } from "./price-guided/operators.js";
import { runPriceGuidedHelper, runPriceGuidedSearch } from "./price-guided/search.js";
import { Pricer } from "./pricer.js";
import {
  type HelperJob,
  type Host,
  MAX_NODES,
  type Problem,
  type Settings,
  type Solution,
  type StopReason,
} from "./problem.js";
import { SearchState } from "./search-state.js";
import { SharedIncumbent } from "./shared-incumbent.js";
import { type Outcome, summarize } from "./solution.js";
import { Start } from "./start.js";
import { shareForWithdrawal, withdrawalLevel, withdrawRoutes } from "./withdrawal.js";

/** The least time between two interim results. Slow ones are spaced out further, to take a tenth of the time. */
const INTERIM_SPACING_MS = 25;
/** The most work that the paper's algorithms, which have no bound of their own, spend on one. */
const SEPARATE_BOUND_WORK = 1e8;

/** Minimizes the maximum link utilization. It keeps the thread busy until it returns. */
export function solve(problem: Problem, settings: Settings, host: Host): Solution {
  if (problem.graph.nodeCount > MAX_NODES) {
    throw new SrteError("RESOURCE_EXHAUSTED", `the optimizer takes up to ${MAX_NODES} nodes`);
  }
  const calledAt = host.now();
  const shared = startHelpers(problem, settings, host);
  try {
    const { search, pricer, start } = prepare(problem, settings, host, shared);
    const { instance, plan, budget } = search;
    const timed = (outcome: Outcome): Solution => ({
      ...outcome,
      prepareMs: budget.startedAt - calledAt,
      solveMs: host.now() - budget.startedAt,
    });
    let nextInterimAt = 0;
    search.onImprovement = (): void => {
      const now = host.now();
      if (!host.onImprovement || now < nextInterimAt) return;
      host.onImprovement(timed(summarize(search, start, plan.loadMbps.slice(), undefined)));
      nextInterimAt = now + Math.max(INTERIM_SPACING_MS, 10 * (host.now() - now));
    };
    const stopReason = runAlgorithm(search, pricer);
    search.accept();
    if (shareForWithdrawal(search) > 0) {
      budget.allowUntil(1 - PROOF_SHARE);
      withdrawRoutes(search, pricer, withdrawalLevel(settings, search.incumbentPeak));
      // The room that withdrawals leave may be enough to clear a link.
      if (settings.algorithm === "price-guided" && search.incumbentPeak > search.level)
        new OverloadRelief(search, createOperators(search, pricer)).clearByOneMove();
    }
    budget.allowUntil(1);
    const loadMbps = instance.lists.replay(plan.routes);
    return timed(summarize(search, start, loadMbps, stopReason, new OverloadProofs(search, pricer).find(loadMbps)));
  } finally {
    shared?.close();
  }
}

/** Runs a helper search that shares its incumbent with `solve` on another thread, and returns when that ends. */
export function runHelper({ problem, settings, helper, shared: buffer }: HelperJob, now: () => number): void {
  const shared = new SharedIncumbent(buffer);
  try {
    const { search, pricer } = prepare(problem, settings, { now, cancelled: () => shared.isClosed() }, shared);
    runPriceGuidedHelper(search, pricer, helper);
    search.synchronize();
  } catch (error) {
    if (!shared.isClosed()) throw error;
  }
}

function startHelpers(problem: Problem, settings: Settings, host: Host): SharedIncumbent | undefined {
  if (settings.threads < 2 || settings.algorithm !== "price-guided" || !host.startHelpers) return undefined;
  const shared = SharedIncumbent.allocate(problem.traffic.count, problem.maxSegments);
  host.startHelpers(
    Array.from({ length: settings.threads - 1 }, (_, i) => ({
      problem,
      settings: {
        ...settings,
        timeLimitMs: Infinity,
        maxIterations: Infinity,
        seed: settings.seed + (i + 1) * 2 ** 32,
      },
      helper: i + 1,
      shared,
    })),
  );
  return new SharedIncumbent(shared);
}

function prepare(
  problem: Problem,
  given: Settings,
  host: Host,
  shared?: SharedIncumbent,
): { search: SearchState; pricer: Pricer; start: Start } {
  const checkpoint = (): void => throwIfCancelled(host);
  const lists = new DemandLists(problem, checkpoint);
  const start = new Start(lists, checkpoint);
  const instance = new Instance(lists, start);
  const isWithinThreshold = maxUtilization(problem.graph, instance.firstLoadMbps) <= (given.threshold ?? -1);
  const settings = isWithinThreshold ? { ...given, target: given.threshold } : given;
  const segments = new PricedSegments(lists.allowed, settings.kernel);
  // Building the result replays every demand over every hop, and adds up the delays.
  const reportMs = 1 + 4e-5 * instance.traffic.count + 3e-5 * instance.table.hopStart[instance.graph.nodeCount];
  const search = new SearchState(instance, settings, new Budget(settings, host, reportMs), shared);
  const sweeps = settings.target === undefined ? undefined : SWEEPS_WITH_TARGET;
  // With nothing to move, there is only one plan.
  search.raiseBound(instance.movable.length === 0 ? search.incumbentPeak : new CutSearch(search).bound(sweeps));
  return { search, pricer: new Pricer(search, segments), start };
}

function runAlgorithm(search: SearchState, pricer: Pricer): StopReason {
  const { settings, budget, instance } = search;
  if (instance.movable.length === 0) return search.stopReason();
  if (settings.algorithm === "price-guided") return runPriceGuidedSearch(search, pricer);
  budget.allowUntil(0.1);
  new FractionalRelaxation(search, pricer, 10).run(
    settings.target === undefined ? SEPARATE_BOUND_WORK : SEPARATE_BOUND_WORK / 20,
  );
  budget.allowUntil(1 - shareForWithdrawal(search), () => (search.incumbentPeak > search.level ? PROOF_SHARE : 0));
  if (settings.algorithm === "link-guided") new LinkGuidedSearch(search).run();
  else if (!search.isDone()) placeGreedily(search);
  return search.stopReason();
}
