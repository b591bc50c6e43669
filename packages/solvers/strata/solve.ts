import type { Graph, Traffic } from "#network";
import { roundedMetrics } from "./metrics.js";
import { Objective, type ObjectiveName } from "./objective.js";
import { Refinement, type RouteByWeights } from "./refinement.js";
import { Relaxation } from "./relaxation.js";
import { combinedLoad } from "./shares.js";
import { type Stratum, StratumRouter } from "./stratum-router.js";

export interface StrataSettings {
  readonly objective: ObjectiveName;
  /** The number of strata: the paper's N. */
  readonly count: number;
  /** Whether to improve on the paper's result by local search. */
  readonly refine: boolean;
  /** Whether the strata may carry different shares of the traffic. The paper's are equal. */
  readonly uneven: boolean;
  readonly maxMetric: number;
  /** The search ends once the objective exceeds the lower bound by no more than this share. */
  readonly gap: number;
  readonly seed: number;
}

export interface StrataClock {
  now(): number;
  /** The time, as `now` gives it, at which the search must end. */
  readonly stopAt: number;
  /** Called between steps. It may throw to give up. */
  checkpoint(): void;
}

export interface StrataSolution {
  /** The objective under `metrics`, which are already rounded. */
  readonly objective: number;
  /** The objective and the loads under the network's present IGP costs. */
  readonly objectiveBefore: number;
  readonly loadBeforeMbps: Float64Array;
  /** No routing of any kind has a lower objective. */
  readonly lowerBound: number;
  /** By stratum, then by link. */
  readonly metrics: readonly Float64Array[];
  /** By stratum: its share of the traffic. */
  readonly shares: readonly number[];
  readonly loadMbps: Float64Array;
  /** The demands that have no path. */
  readonly unroutable: readonly number[];
  /** Whether the time ran out before each stratum had been routed once. The rest then repeat earlier ones. */
  readonly isCutShort: boolean;
}

/** Refinement gives up after this many rounds without a gain worth a hundredth of the gap. */
const MAX_STALLED_ROUNDS = 1_500;
/** Each annealing cycle restarts from the best strata, and cools down over this many rounds. */
const ROUNDS_PER_CYCLE = 300;
/** The cycles take these in turn. Each is a share of the distance that is left to the relaxation's objective. */
const START_TEMPERATURES = [0, 0.02, 0, 0.1, 0.3];
const REROUTES_PER_ROUND = 4;
const METRIC_MOVES_PER_ROUND = { even: 30, uneven: 5 };
/** An EditableStratum takes 16 bytes for each of nodes × (nodes + links). Beyond this, metrics are not annealed. */
const MAX_EDITABLE_CELLS = 20_000_000;
const MAX_RELAXATION_STEPS = 1_000;

/** Routes the strata as the paper does, then refines them and proves a lower bound. It blocks until it returns. */
export function solveStrata(
  graph: Graph,
  traffic: Traffic,
  settings: StrataSettings,
  clock: StrataClock,
): StrataSolution {
  const router = new StratumRouter(graph, traffic);
  const unroutable = router.unroutable();
  const objective = new Objective(settings.objective, graph);
  const loadBeforeMbps = router.route(Float64Array.from(graph.cost));
  const routeByWeights: RouteByWeights = (weights) => {
    const metrics = roundedMetrics(graph, objective, weights, settings.maxMetric);
    return { metrics, loadMbps: router.route(metrics) };
  };

  const routed = routeInTurn(graph, objective, routeByWeights, settings.count, clock);
  const strata = Array.from({ length: settings.count }, (_, at) => routed[at % routed.length]);
  const refinement = new Refinement(router, strata, objective, routeByWeights, settings);
  const relaxation = new Relaxation(router, objective, combinedLoad(refinement.best.strata));
  closeGap(graph, refinement, relaxation, { ...settings, refine: settings.refine && !objective.isLinear }, clock);

  const best = refinement.best.strata;
  const loadMbps = combinedLoad(best);
  const value = objective.value(loadMbps);
  return {
    objective: value,
    objectiveBefore: objective.value(loadBeforeMbps),
    loadBeforeMbps,
    lowerBound: Math.min(value, relaxation.lowerBound),
    metrics: best.map(({ metrics }) => metrics),
    shares: best.map(({ share }) => share),
    loadMbps,
    unroutable,
    isCutShort: !objective.isLinear && routed.length < settings.count,
  };
}

/**
 * The paper's algorithm 1: each stratum takes as its metrics the derivatives at the load of those before it. It returns
 * fewer than `count` strata, but at least one, if the time runs out or the objective is linear (theorem 1).
 */
function routeInTurn(
  graph: Graph,
  objective: Objective,
  routeByWeights: RouteByWeights,
  count: number,
  clock: StrataClock,
): Stratum[] {
  const distinctCount = objective.isLinear ? 1 : count;
  const strata: Stratum[] = [];
  const loadMbps = new Float64Array(graph.linkCount);
  do {
    // Lines 4 and 5.
    const stratum = routeByWeights(objective.gradient(loadMbps));
    for (const link of loadMbps.keys()) loadMbps[link] += stratum.loadMbps[link] / count;
    strata.push(stratum);
  } while (strata.length < distinctCount && hasTime(clock));
  return strata;
}

/** Raises the lower bound and lowers the objective in turns, until they are within the gap or neither can go on. */
function closeGap(
  graph: Graph,
  refinement: Refinement,
  relaxation: Relaxation,
  { refine, uneven, gap }: StrataSettings,
  clock: StrataClock,
): void {
  const canAnneal = graph.nodeCount * (graph.nodeCount + graph.linkCount) <= MAX_EDITABLE_CELLS;
  const isNearBound = (value: number, share: number) => value - relaxation.lowerBound <= share * relaxation.lowerBound;
  let relaxationSteps = 0;
  let stalledRounds = 0;
  let valueAtLastGain = refinement.best.value;
  for (let round = 0; !isNearBound(refinement.best.value, gap) && hasTime(clock); round++) {
    const isBounding = relaxationSteps < MAX_RELAXATION_STEPS && !isNearBound(relaxation.value, gap / 20);
    const isRefining = refine && stalledRounds < MAX_STALLED_ROUNDS;
    if (!isBounding && !isRefining) break;

    if (isBounding) {
      relaxation.step();
      relaxationSteps++;
    }
    if (isRefining) {
      if (round % ROUNDS_PER_CYCLE === 0) refinement.restoreBest();
      for (let count = 0; count < REROUTES_PER_ROUND; count++) refinement.reroute(relaxation.loadMbps);
      // The first rounds only reroute, which is cheaper and often enough.
      if (canAnneal && round > ROUNDS_PER_CYCLE / 4) {
        const temperature = (uneven ? 0 : relativeTemperature(round)) * (refinement.best.value - relaxation.value);
        refinement.annealMetrics(uneven ? METRIC_MOVES_PER_ROUND.uneven : METRIC_MOVES_PER_ROUND.even, temperature);
      }
    }

    if (refinement.best.value < valueAtLastGain * (1 - gap / 100)) {
      valueAtLastGain = refinement.best.value;
      stalledRounds = 0;
    } else {
      stalledRounds++;
    }
  }
}

/** Falls quadratically within a cycle, and stays at zero for its last sixth. */
function relativeTemperature(round: number): number {
  const cycle = Math.floor(round / ROUNDS_PER_CYCLE);
  const cooling = Math.max(0, 1 - (1.2 * (round % ROUNDS_PER_CYCLE)) / ROUNDS_PER_CYCLE) ** 2;
  return START_TEMPERATURES[cycle % START_TEMPERATURES.length] * cooling;
}

function hasTime(clock: StrataClock): boolean {
  clock.checkpoint();
  return clock.now() < clock.stopAt;
}
