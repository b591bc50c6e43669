import { availableParallelism } from "node:os";
import { type Instance, nameOf } from "../dataset.js";
import { milliseconds, percent, times, utilization } from "../report.js";
import { type Context, NO_NETWORKS, type Section } from "../section.js";
import { medianOf, spread } from "../statistics.js";
import { type CliResult, solveByCli, solveWarm } from "./runners.js";
import { gapOf, load, SEEDS, TIME_LIMIT_MS } from "./trial.js";

/** A second thread has nothing to add to a search that is proven this soon. */
const AT_ONCE_MS = 200;
const MAX_INSTANCES = 10;
const HEADER = ["Instance", "Threads", "Proven", "Time to proof", "Result", "Gap", "Processor time over wall time"];

/** The first matrices that are not proven at once, from small to large. */
async function hardInstances({ data, audit }: Context): Promise<readonly Instance[]> {
  const hard: { instance: Instance; size: number }[] = [];
  for (const [instance] of [...data.zoo, ...data.rocketfuel]) {
    const loaded = await load(instance);
    const { proven } = solveWarm(audit, loaded, { settings: { timeLimitMs: AT_ONCE_MS } });
    if (!proven) hard.push({ instance, size: loaded.demands.traffic.count });
  }
  hard.sort((a, b) => a.size - b.size);
  return spread(hard, MAX_INSTANCES).map(({ instance }) => instance);
}

function cells(results: readonly CliResult[]): string[] {
  return [
    `${results.filter(({ proven }) => proven).length} of ${results.length}`,
    milliseconds(medianOf(results, ({ proven, solveMs }) => (proven ? solveMs : Infinity))),
    utilization(medianOf(results, ({ maxUtilization }) => maxUtilization)),
    percent(medianOf(results, gapOf)),
    times(medianOf(results, ({ cpuMs, wallMs }) => cpuMs / wallMs)),
  ];
}

export const threads: Section = {
  name: "threads",
  title: "One thread against two",
  async run(context) {
    if (availableParallelism() < 2) return { measures: [], tables: [], notes: ["This machine has only one core."] };
    const rows: string[][] = [];
    for (const instance of await hardInstances(context)) {
      context.progress(nameOf(instance));
      const loaded = await load(instance);
      for (const count of ["1", "2"]) {
        const flags = ["--threads", count, "--time-limit", `${TIME_LIMIT_MS}ms`];
        const results = SEEDS.map((seed) => solveByCli(context.audit, loaded, [...flags, "--seed", `${seed}`]));
        rows.push([nameOf(instance), count, ...cells(results)]);
      }
    }
    return rows.length === 0 ? NO_NETWORKS : { measures: [], tables: [{ header: HEADER, rows }] };
  },
};
