import type { Graph, Traffic } from "#network";
import type { Stratum } from "./editable-stratum.js";
import { roundedMetrics } from "./metrics.js";
import { Objective, type ObjectiveName } from "./objective.js";
import { Refinement } from "./refinement.js";
import { Relaxation } from "./relaxation.js";
import { combinedLoad } from "./shares.js";
import { StratumRouter } from "./stratum-router.js";

export interface StrataSettings {
  readonly objective: ObjectiveName;
  readonly count: number;
  readonly refine: boolean;
  /** Let the strata carry different shares of the traffic. */
  readonly uneven: boolean;
  readonly maxMetric: number;
  /** Refinement ends within this share of the bound. */
  readonly gap: number;
  readonly seed: number;
}

export interface StrataClock {
  now(): number;
  /** The time on that clock by which to have finished. */
  readonly stopAt: number;
  /** Runs before each routing, and may throw to give up. */
  checkpoint(): void;
}

export interface StrataSolution {
  /** What the rounded metrics give. */
  readonly objective: number;
  /** What the graph's own costs give. */
  readonly objectiveBefore: number;
  readonly loadBeforeMbps: Float64Array;
  /** For any routing at all. */
  readonly lowerBound: number;
  /** For each stratum, by link. */
  readonly metrics: readonly Float64Array[];
  /** By stratum. */
  readonly shares: readonly number[];
  readonly loadMbps: Float64Array;
  readonly unroutable: readonly number[];
  /** Whether the time ran out before each stratum had been routed once. The rest then repeat earlier ones. */
  readonly isCutShort: boolean;
}

/** Refinement gives up after this many rounds without a gain worth a hundredth of the gap. */
const PATIENCE = 1_500;
/** Rounds in one cooling. Each starts from the best strata, at the next of these shares of the remaining gap. */
const CYCLE = 300;
const HEATS = [0, 0.02, 0, 0.1, 0.3];
const REROUTES = 4;
const MOVES = 30;
/** Changing single metrics takes 16 bytes for each. */
const MAX_EDITOR_CELLS = 20_000_000;
const MAX_BOUND_STEPS = 1_000;

/** Balon and Leduc's strata. It keeps the thread busy until it returns. */
export function solveStrata(
  graph: Graph,
  traffic: Traffic,
  settings: StrataSettings,
  host: StrataClock,
): StrataSolution {
  const { count, maxMetric, gap } = settings;
  const router = new StratumRouter(graph, traffic);
  const unroutable = router.unroutable();
  const objective = new Objective(settings.objective, graph);
  const loadBeforeMbps = router.loadsBy(Float64Array.from(graph.cost));
  const hasTime = () => {
    host.checkpoint();
    return host.now() < host.stopAt;
  };
  const route = (slopes: Float64Array): Stratum => {
    const metric = roundedMetrics(graph, objective, slopes, maxMetric);
    return { metric, load: router.loadsBy(metric) };
  };

  const strata: Stratum[] = [];
  const load = new Float64Array(graph.linkCount);
  while (strata.length < (objective.isLinear ? 1 : count) && (strata.length === 0 || hasTime())) {
    const stratum = route(objective.slopes(load));
    for (const link of load.keys()) load[link] += stratum.load[link] / count;
    strata.push(stratum);
  }
  const isCutShort = !objective.isLinear && strata.length < count;
  for (let at = 0; strata.length < count; at++) strata.push(strata[at]);

  const tooLarge = graph.nodeCount * (graph.nodeCount + graph.linkCount) > MAX_EDITOR_CELLS;
  const refinement = new Refinement(router, strata, objective, route, settings);
  const relaxation = new Relaxation(router, objective, combinedLoad(refinement.best.strata));
  const isProven = (value: number, within: number) => value - relaxation.bound <= within * relaxation.bound;
  let [boundSteps, idle, mark] = [0, 0, refinement.best.value];
  for (let round = 0; !isProven(refinement.best.value, gap) && hasTime(); round++) {
    const isBounding = boundSteps < MAX_BOUND_STEPS && !isProven(relaxation.value, gap / 20);
    const isRefining = settings.refine && !objective.isLinear && idle < PATIENCE;
    if (!isBounding && !isRefining) break;
    if (isBounding && ++boundSteps) relaxation.step();
    if (isRefining) {
      const [cycle, step] = [Math.floor(round / CYCLE), round % CYCLE];
      if (step === 0) refinement.returnToBest();
      for (let count = 0; count < REROUTES; count++) refinement.reroute(relaxation.load);
      const heat = settings.uneven ? 0 : HEATS[cycle % HEATS.length] * Math.max(0, 1 - (1.2 * step) / CYCLE) ** 2;
      if (round > CYCLE / 4 && !tooLarge)
        refinement.adjust(settings.uneven ? 5 : MOVES, heat * (refinement.best.value - relaxation.value));
    }
    const { value } = refinement.best;
    [idle, mark] = value < mark * (1 - gap / 100) ? [0, value] : [idle + 1, mark];
  }

  const loadMbps = combinedLoad(refinement.best.strata);
  const value = objective.value(loadMbps);
  const lowerBound = Math.min(value, relaxation.bound);
  return {
    objectiveBefore: objective.value(loadBeforeMbps),
    loadBeforeMbps,
    objective: value,
    lowerBound,
    metrics: refinement.best.strata.map(({ metric }) => metric),
    shares: refinement.best.strata.map(({ share }) => share),
    loadMbps,
    unroutable,
    isCutShort,
  };
}
