import { generatedName, generateSeries } from "../generated-data.js";
import { atMost, type Measure, megabytes, milliseconds, percent, utilization, whole } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { type CliResult, solveByCli } from "./runners.js";
import { gapOf, type Loaded, load } from "./trial.js";

const MILLION = { nodeCount: 1000, demandCount: 1_000_000, matrices: 1 };
const HEADER = [
  "Network",
  "Demands",
  "Limit",
  "Result",
  "Bound",
  "Gap",
  "Prepare",
  "Search",
  "Whole process",
  "Peak RSS",
];

export const large: Section = {
  name: "large",
  title: "Large networks through the command line",
  async run({ data, audit, scratch, wants, progress }) {
    const measures: Measure[] = [];
    const rows: string[][] = [];
    const measure = (loaded: Loaded, seconds: number, maxRssMb: number): CliResult => {
      const { network } = loaded.instance;
      const name = `${network} in ${seconds} s`;
      progress(name);
      const result = solveByCli(audit, loaded, ["--time-limit", `${seconds}s`]);
      measures.push(
        atMost(`${name}: peak RSS`, result.peakRssMb, maxRssMb, megabytes),
        atMost(`${name}: overrun of the time limit`, Math.max(0, result.solveMs / (1000 * seconds) - 1), 0.05, percent),
      );
      rows.push([
        network,
        whole(loaded.demands.traffic.count),
        `${seconds} s`,
        ...[result.maxUtilization, result.lowerBound].map(utilization),
        percent(gapOf(result)),
        ...[result.prepareMs, result.solveMs, result.wallMs].map(milliseconds),
        megabytes(result.peakRssMb),
      ]);
      return result;
    };

    const rf1239 = data.rocketfuel.flat().find(({ network }) => network === "rf1239");
    if (rf1239) {
      const { maxUtilization } = measure(await load(rf1239), 1, 400);
      measures.push(atMost("rf1239 in 1 s: utilization", maxUtilization, 0.91, utilization));
    }
    if (wants(generatedName(MILLION.nodeCount))) {
      const loaded = await load(generateSeries(scratch, MILLION)[0]);
      for (const seconds of [1, 10]) measure(loaded, seconds, 2000);
    }
    if (rows.length === 0) return NO_NETWORKS;
    const notes = !rf1239 && wants("rf1239") ? ["The data does not hold rf1239."] : [];
    return { measures, tables: [{ header: HEADER, rows }], notes };
  },
};
