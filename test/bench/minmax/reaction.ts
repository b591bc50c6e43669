import type { Algorithm } from "#solvers/minmax";
import type { Audit } from "../audit.js";
import { nameOf, type Series } from "../dataset.js";
import { atLeast, atMost, type Measure, milliseconds, percent, utilization, whole } from "../report.js";
import { type Context, NO_NETWORKS, type Section } from "../section.js";
import { mean, shareOf } from "../statistics.js";
import { solveWarm } from "./runners.js";
import { busyMs, type Loaded, load, type Routes, reaches, TIME_LIMIT_MS } from "./trial.js";

const MATRICES = 5;
/** Networks whose optimum is higher could not meet the targets. */
const MAX_OPTIMUM = 0.91;
const WITHIN_MS = [50, 100, 200, 500, TIME_LIMIT_MS];
const GOALS = [
  { target: 1, reached: 0.99, rerouted: 0.007 },
  { target: 0.92, reached: 0.97, rerouted: 0.012 },
];

interface Change {
  /** Infinity if the target was missed. */
  readonly reachedInMs: number;
  readonly reroutedShare: number;
}

/**
 * A network's matrices, if each can be brought to MAX_OPTIMUM: by its published optimum, or else by a plan of srte's.
 */
async function loadIfQualified(audit: Audit, series: Series): Promise<Loaded[] | undefined> {
  if (series.length !== MATRICES || series.some(({ published = 0 }) => published > MAX_OPTIMUM)) return undefined;
  const matrices = await Promise.all(series.map(load));
  const qualifies = (loaded: Loaded) =>
    loaded.instance.published !== undefined ||
    reaches(solveWarm(audit, loaded, { settings: { target: MAX_OPTIMUM } }), MAX_OPTIMUM);
  return matrices.every(qualifies) ? matrices : undefined;
}

/**
 * Solves each matrix starting from the plan for the one before. REPETITA's matrices list the same pairs in the same
 * order, so routes carry over by index.
 */
function chain({ audit, progress }: Context, matrices: readonly Loaded[], algorithm: Algorithm, target: number) {
  let initialRoutes: Routes = [];
  const steps = matrices.map((loaded): Change => {
    const result = solveWarm(audit, loaded, {
      settings: { algorithm, target },
      initialRoutes,
      deadlineMs: TIME_LIMIT_MS,
    });
    initialRoutes = result.routes;
    const outcome = `${utilization(result.maxUtilization)}, ${result.changed} changed, ${milliseconds(busyMs(result))}`;
    progress(`${nameOf(loaded.instance)} ${algorithm} to ${target}: ${outcome}`);
    return {
      reachedInMs: reaches(result, target) ? busyMs(result) : Infinity,
      reroutedShare: result.changed / loaded.demands.traffic.count,
    };
  });
  // The first matrix starts from the IGP, so it is no change of traffic.
  return steps.slice(1);
}

const reachedWithin = (changes: readonly Change[], ms: number) =>
  shareOf(changes, (change) => change.reachedInMs <= ms);
const rerouted = (changes: readonly Change[]) => mean(changes.map((change) => change.reroutedShare));
const inTime = (changes: readonly Change[]) => changes.filter((change) => change.reachedInMs <= TIME_LIMIT_MS);

function measuresOf({ target, ...goal }: (typeof GOALS)[number], changes: readonly Change[]): Measure[] {
  const name = `Reaction to ${target.toFixed(2)}`;
  return [
    atLeast(`${name}: reached within 1 s`, reachedWithin(changes, TIME_LIMIT_MS), goal.reached, percent),
    atMost(`${name}: demands rerouted, mean`, rerouted(inTime(changes)), goal.rerouted, percent),
  ];
}

export const reaction: Section = {
  name: "reaction",
  title: "Reacting to a change of traffic",
  async run(context) {
    const algorithms: Algorithm[] = context.slow ? ["price-guided", "link-guided"] : ["price-guided"];
    const lines = algorithms.flatMap((algorithm) =>
      GOALS.map((goal) => ({ algorithm, goal, changes: [] as Change[] })),
    );
    for (const series of context.data.zoo) {
      const matrices = await loadIfQualified(context.audit, series);
      if (!matrices) continue;
      for (const { algorithm, goal, changes } of lines)
        changes.push(...chain(context, matrices, algorithm, goal.target));
    }
    if (lines[0].changes.length === 0) return NO_NETWORKS;
    const header = [
      "Search",
      "Target",
      "Changes",
      ...WITHIN_MS.map(milliseconds),
      "Rerouted, if reached",
      "Rerouted, all",
    ];
    const rows = lines.map(({ algorithm, goal, changes }) => [
      algorithm,
      goal.target.toFixed(2),
      whole(changes.length),
      ...WITHIN_MS.map((ms) => percent(reachedWithin(changes, ms))),
      ...[inTime(changes), changes].map((some) => percent(rerouted(some))),
    ]);
    const selfChosen = context.data.zoo.flat().some(({ published }) => published === undefined);
    const caveat = `Without best-published.csv, these are the networks that srte itself brings to ${MAX_OPTIMUM}, which favours it.`;
    return {
      measures: lines.slice(0, GOALS.length).flatMap(({ goal, changes }) => measuresOf(goal, changes)),
      tables: [{ header, rows }],
      notes: selfChosen ? [caveat] : [],
    };
  },
};
