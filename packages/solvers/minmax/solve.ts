import { SrteError } from "#network";
import { maxUtilization, PricedSegments, replayLoads } from "#routing";
import { Board } from "./board.js";
import { CutSearch, HASTY_SWEEPS } from "./bound/cut-search.js";
import { Relaxation } from "./bound/relaxation.js";
import { Budget, throwIfCancelled } from "./budget.js";
import { placeGreedily } from "./greedy.js";
import { Instance } from "./instance.js";
import { LinkGuidedSearch } from "./link-guided/search.js";
import { assistByPrices, searchByPrices } from "./price-guided/search.js";
import { Pricer } from "./pricer.js";
import {
  type Assignment,
  type Host,
  MAX_NODES,
  type Problem,
  type Settings,
  type Solution,
  type StopReason,
} from "./problem.js";
import { Search } from "./search.js";
import { describe, type Outcome } from "./solution.js";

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
  const board = recruitHelpers(problem, settings, host);
  try {
    const { search, pricer } = prepare(problem, settings, host, board);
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
      host.onImprovement(timed(describe(search, plan.loadMbps.slice(), undefined)));
      nextInterimAt = now + Math.max(INTERIM_SPACING_MS, 10 * (host.now() - now));
    };
    const stopReason = runAlgorithm(search, pricer);
    return timed(describe(search, replayLoads(instance.table, instance.traffic, plan.routes), stopReason));
  } finally {
    board?.close();
  }
}

/** Helps a search in another thread, and returns when that ends. */
export function assist({ problem, settings, helper, board: buffer }: Assignment, now: () => number): void {
  const board = new Board(buffer);
  try {
    const { search, pricer } = prepare(problem, settings, { now, cancelled: () => board.isClosed() }, board);
    assistByPrices(search, pricer, helper);
    search.poll();
  } catch (error) {
    if (!board.isClosed()) throw error;
  }
}

function recruitHelpers(problem: Problem, settings: Settings, host: Host): Board | undefined {
  if (settings.threads < 2 || settings.algorithm !== "price-guided" || !host.recruit) return undefined;
  const board = Board.allocate(problem.traffic.count, problem.maxSegments);
  const limits = { timeLimitMs: Infinity, maxIterations: Infinity };
  host.recruit(
    Array.from({ length: settings.threads - 1 }, (_, i) => ({
      problem,
      settings: { ...settings, ...limits, seed: settings.seed + (i + 1) * 2 ** 32 },
      helper: i + 1,
      board,
    })),
  );
  return new Board(board);
}

function prepare(problem: Problem, given: Settings, host: Host, board?: Board): { search: Search; pricer: Pricer } {
  const instance = new Instance(problem, () => throwIfCancelled(host));
  const isCalm = maxUtilization(problem.graph, instance.firstLoadMbps) <= (given.threshold ?? -1);
  const settings = isCalm ? { ...given, target: given.threshold } : given;
  const segments = new PricedSegments(instance.table, instance, settings.kernel);
  // Writing up the result replays every demand over every hop.
  const closingMs = 1 + 4e-5 * instance.traffic.count + 1e-5 * instance.table.hopStart[instance.graph.nodeCount];
  const search = new Search(instance, settings, new Budget(settings, host, closingMs), board);
  const sweeps = settings.target === undefined ? undefined : HASTY_SWEEPS;
  // With nothing to move, there is only one plan.
  search.raiseBound(instance.movable.length === 0 ? search.best : new CutSearch(search).bound(sweeps));
  return { search, pricer: new Pricer(search, segments) };
}

function runAlgorithm(search: Search, pricer: Pricer): StopReason {
  const { settings, budget, instance } = search;
  if (instance.movable.length === 0) return search.stopReason();
  if (settings.algorithm === "price-guided") return searchByPrices(search, pricer);
  budget.allow(0.1);
  new Relaxation(search, pricer, 10).run(
    settings.target === undefined ? SEPARATE_BOUND_WORK : SEPARATE_BOUND_WORK / 20,
  );
  budget.allow(1);
  if (settings.algorithm === "link-guided") new LinkGuidedSearch(search).run();
  else if (!search.isDone()) placeGreedily(search);
  return search.stopReason();
}
