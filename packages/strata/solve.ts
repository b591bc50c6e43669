import type { Graph, Traffic } from "#network";
import { roundedMetrics } from "./metrics.js";
import { Objective, type ObjectiveName } from "./objective.js";
import { Refinement, type Stratum } from "./refinement.js";
import { meanOf, Relaxation } from "./relaxation.js";
import { StratumRouter } from "./stratum-router.js";

export interface StrataSettings {
  readonly objective: ObjectiveName;
  readonly count: number;
  readonly refine: boolean;
  readonly maxMetric: number;
  /** Refinement ends within this share of the bound. */
  readonly gap: number;
  readonly seed: number;
}

export interface StrataHost {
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
  readonly loadMbps: Float64Array;
  readonly unroutable: readonly number[];
  /** Whether the time ran out before each stratum had been routed once. The rest then repeat earlier ones. */
  readonly isCutShort: boolean;
}

/** Refinement gives up after this many candidates without a gain worth a hundredth of the gap. */
const PATIENCE = 1_500;
const MAX_BOUND_STEPS = 1_000;

/** Balon and Leduc's strata. It keeps the thread busy until it returns. */
export function solveStrata(
  graph: Graph,
  traffic: Traffic,
  settings: StrataSettings,
  host: StrataHost,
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

  const refinement = new Refinement(strata, objective, route, settings.seed);
  const relaxation = new Relaxation(router, objective, [refinement.load.slice()]);
  const isProven = (value: number, within: number) => value - relaxation.bound <= within * Math.abs(relaxation.bound);
  let [boundSteps, idle, mark] = [0, 0, refinement.value];
  do {
    const isBounding = boundSteps < MAX_BOUND_STEPS && !isProven(relaxation.value, gap / 4);
    const isRefining = settings.refine && !objective.isLinear && idle < PATIENCE;
    if (!isBounding && !isRefining) break;
    if (isBounding && ++boundSteps) relaxation.step();
    if (isRefining) refinement.step(relaxation.load);
    [idle, mark] = refinement.value < mark * (1 - gap / 100) ? [0, refinement.value] : [idle + 1, mark];
  } while (!isProven(refinement.value, gap) && hasTime());

  const loadMbps = meanOf(refinement.strata.map((stratum) => stratum.load));
  const value = objective.value(loadMbps);
  const lowerBound = Math.min(value, relaxation.bound);
  return {
    objectiveBefore: objective.value(loadBeforeMbps),
    loadBeforeMbps,
    objective: value,
    lowerBound,
    metrics: refinement.strata.map(({ metric }) => metric),
    loadMbps,
    unroutable,
    isCutShort,
  };
}
