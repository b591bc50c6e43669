import type { Algorithm } from "#solvers/minmax";
import { type Instance, nameOf } from "../dataset.js";
import { atLeast, atMost, type Measure, milliseconds, notMeasured, percent, utilization, whole } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { mean, medianOf, shareOf } from "../statistics.js";
import { solveWarm } from "./runners.js";
import { busyMs, gapOf, load, type Result, TIME_LIMIT_MS } from "./trial.js";

const BASELINES: readonly Algorithm[] = ["link-guided", "greedy"];

interface Run {
  readonly algorithm: Algorithm;
  readonly instance: Instance;
  readonly result: Result;
  readonly changedShare: number;
}

function nearPublished(runs: readonly Run[], margin: number): number {
  const known = runs.filter(({ instance }) => instance.published !== undefined);
  return shareOf(known, ({ instance, result }) => result.maxUtilization <= (instance.published ?? 0) * (1 + margin));
}

const nearBound = (runs: readonly Run[]) => shareOf(runs, ({ result }) => gapOf(result) <= 0.02);
const overrun = (runs: readonly Run[]) => Math.max(0, ...runs.map(({ result }) => result.solveMs / TIME_LIMIT_MS - 1));

const ROWS: Readonly<Record<string, (runs: readonly Run[]) => string>> = {
  Instances: (runs) => whole(runs.length),
  "Within 1% of the best published": (runs) => percent(nearPublished(runs, 0.01)),
  "Within 0.1% of the best published": (runs) => percent(nearPublished(runs, 0.001)),
  "Within 2% of its own bound": (runs) => percent(nearBound(runs)),
  "Proven optimal": (runs) => percent(shareOf(runs, ({ result }) => result.proven)),
  "Demands changed, mean": (runs) => percent(mean(runs.map((run) => run.changedShare))),
  "Preparation and search, median": (runs) => milliseconds(medianOf(runs, ({ result }) => busyMs(result))),
  "Worst overrun of the time limit": (runs) => percent(overrun(runs)),
};

function publishedMeasure(runs: readonly Run[], margin: number, target: number): Measure {
  const share = nearPublished(runs, margin);
  const measure = atLeast(`Zoo: within ${100 * margin}% of the best published`, share, target, percent);
  return Number.isNaN(share) ? notMeasured(measure, "no best-published.csv") : measure;
}

export const zoo: Section = {
  name: "zoo",
  title: "Topology Zoo in one second",
  async run({ data, audit, progress }) {
    const runs: Run[] = [];
    for (const instance of data.zoo.flat()) {
      const loaded = await load(instance);
      for (const algorithm of ["price-guided" as const, ...(instance.matrix === "0000" ? BASELINES : [])]) {
        const result = solveWarm(audit, loaded, { settings: { algorithm } });
        // The routes of hundreds of runs would slow the garbage collector for the later ones.
        const changedShare = result.changed / loaded.demands.traffic.count;
        runs.push({ algorithm, instance, result: { ...result, routes: [] }, changedShare });
        const figures = [result.maxUtilization, result.lowerBound, instance.published ?? NaN].map(utilization);
        const outcome = `${figures[0]}, bound ${figures[1]}, published ${figures[2]}, ${milliseconds(result.solveMs)}`;
        progress(`${nameOf(instance)} ${algorithm}: ${outcome}`);
      }
    }
    if (runs.length === 0) return NO_NETWORKS;
    const by = (algorithm: Algorithm) => runs.filter((run) => run.algorithm === algorithm);
    const ours = by("price-guided");
    const columns = [ours, ours.filter(({ instance }) => instance.matrix === "0000"), ...BASELINES.map(by)];
    return {
      measures: [
        publishedMeasure(ours, 0.01, 0.98),
        publishedMeasure(ours, 0.001, 0.9),
        atLeast("Zoo: within 2% of its own bound", nearBound(ours), 0.9, percent),
        atMost("Zoo: worst overrun of the time limit", overrun(ours), 0.05, percent),
      ],
      tables: [
        {
          header: ["Measure", "price-guided", "price-guided, 0000", ...BASELINES.map((name) => `${name}, 0000`)],
          rows: Object.entries(ROWS).map(([name, cell]) => [name, ...columns.map(cell)]),
        },
      ],
      notes: Number.isNaN(nearPublished(ours, 0)) ? ["The data has no best-published.csv to compare with."] : [],
    };
  },
};
