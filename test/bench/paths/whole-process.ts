import { runSrte } from "../processes.js";
import { atLeast, atMost, type Measure, megabytes, milliseconds, notMeasured, percent, times } from "../report.js";
import type { Section } from "../section.js";
import { medianOf } from "../statistics.js";
import { runBest2cop } from "./best2cop.js";
import { MAX_DELAY_US, type PathNetwork, pathNetworks } from "./networks.js";

const REPEATS = 3;
const repeat = <Result>(run: () => Result): Result[] => Array.from({ length: REPEATS }, run);

function runPath({ file }: PathNetwork, args: readonly string[]) {
  const run = runSrte(["path", "--topology", file, "--max-delay", `${MAX_DELAY_US}us`, "--json", ...args]);
  const { prepareMs, solveMs }: { prepareMs: number; solveMs: number } = JSON.parse(run.stdout).timing;
  return { ...run, searchMs: prepareMs + solveMs };
}

export const cold: Section = {
  name: "cold",
  title: "One query in a fresh process",
  async run(context) {
    const rows: string[][] = [];
    const measures: Measure[] = [];
    const judged = (measure: Measure) => (context.best2cop ? measure : notMeasured(measure, "needs --best2cop"));
    const names = ["uniform1000", "uniform2000", "zipf1000", "layers3220", "uniform10000", "layers10000"] as const;
    for await (const given of pathNetworks(context, names)) {
      const { name, network } = given;
      const isHuge = network.graph.nodeCount > 5000;
      const from = ["--from", network.nodes.names[0]];
      const pair = repeat(() => runPath(given, [...from, "--to", network.nodes.names[network.graph.nodeCount - 1]]));
      const all = isHuge ? [runPath(given, from)] : repeat(() => runPath(given, from));
      const peer = [];
      for (let run = 0; run < REPEATS && context.best2cop && !isHuge; run++)
        peer.push(await runBest2cop(context.best2cop, given, 0));
      const [peerMs, pairMs, allMs] = [peer, pair, all].map((runs) =>
        medianOf<{ wallMs: number }>(runs, ({ wallMs }) => wallMs),
      );
      const [peerMb, allMb] = [peer, all].map((runs) =>
        medianOf<{ peakRssMb: number }>(runs, ({ peakRssMb }) => peakRssMb),
      );
      rows.push([name, ...[peerMs, pairMs, allMs].map(milliseconds), ...[peerMb, allMb].map(megabytes)]);
      if (isHuge) measures.push(atMost(`${name}: peak RSS, all destinations`, allMb, 2000, megabytes));
      else measures.push(judged(atLeast(`${name}: one cold query, against the C program`, peerMs / pairMs, 1, times)));
      if (name === "uniform2000")
        measures.push(judged(atMost(`${name}: share of the C program's memory`, allMb / peerMb, 0.5, percent)));
    }
    const header = [
      "Network",
      "C program",
      "srte, one pair",
      "srte, all destinations",
      "Peak RSS, C program",
      "Peak RSS, srte",
    ];
    return { measures, tables: [{ header, rows }] };
  },
};

export const sources: Section = {
  name: "sources",
  title: "All sources, on one thread and on two",
  async run(context) {
    const rows: string[][] = [];
    const measures: Measure[] = [];
    for await (const given of pathNetworks(context, ["uniform1000"])) {
      // With two destinations each search finds all fronts, yet there is little to print.
      const args = ["--all-sources", ...given.network.nodes.names.slice(0, 2).flatMap((name) => ["--to", name])];
      const runs = repeat(() => ["1", "2"].map((threads) => runPath(given, [...args, "--threads", threads])));
      const [one, two] = [0, 1].map((at) => medianOf(runs, (run) => run[at].searchMs));
      const walls = [0, 1].map((at) => medianOf(runs, (run) => run[at].wallMs));
      rows.push([given.name, ...[one, two].map(milliseconds), times(one / two), walls.map(milliseconds).join(" / ")]);
      measures.push(atLeast(`${given.name}: all sources, two threads against one`, one / two, 1.6, times));
    }
    return {
      measures,
      tables: [{ header: ["Network", "One thread", "Two threads", "Speed-up", "Whole process"], rows }],
    };
  },
};
