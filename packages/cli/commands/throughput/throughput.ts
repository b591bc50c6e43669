import { FindThroughputResponse } from "#api";
import { readRules } from "#formats";
import { EXIT } from "../../exit-codes.js";
import { choiceNumber } from "../../flags/common.js";
import { callWithSources } from "../../input/sources.js";
import { paragraphs, segmentText, storedRows, warningAbout } from "../../output/describe.js";
import { count, decimal, moreRows, percent, rate, SHOWN_ROWS, table } from "../../output/display.js";
import { writeReport } from "../../output/report.js";
import { printResponse, warn } from "../../output/terminal.js";
import { ROUTINGS, THROUGHPUT_ALGORITHMS, type ThroughputFlags } from "./flags.js";

const FLAGS = {
  maxSegments: "--max-segments",
  epsilon: "--epsilon",
  waypoints: "--waypoint",
  sweep: "--sweep",
  deftScale: "--deft-scale",
  timeLimitMs: "--time-limit (in ms)",
};

export async function throughput(flags: ThroughputFlags): Promise<number> {
  const { maxSegments, epsilon, sweep, deftScale, demandRules } = flags;
  const settings = {
    ...{
      maxSegments,
      epsilon,
      sweep,
      deftScale,
      noAdjacency: !flags.adjacency,
      waypoints: flags.waypoint,
      timeLimitMs: flags.timeLimit,
    },
    rules: demandRules === undefined ? [] : await readRules(demandRules),
    routing: choiceNumber(ROUTINGS, flags.routing),
    algorithm: choiceNumber(THROUGHPUT_ALGORITHMS, flags.algorithm),
  };
  const result = await callWithSources(
    flags,
    { flags: FLAGS, files: { rules: demandRules } },
    async (client, sources, options) => {
      const found = await client.optimizer.findThroughput({ ...sources, ...settings }, options);
      await writeReport(flags, { client, options, sources, used: found }, (report, subject) => {
        const scale = deftScale ?? subject.network.graph.cost.reduce((least, cost) => Math.min(least, cost));
        const kind = flags.routing === "single-path" ? "single-path" : "ecmp";
        return report.throughputPage(subject, found, flags.routing === "deft" ? { kind: "deft", scale } : { kind });
      });
      return found;
    },
  );
  await printResponse(flags, FindThroughputResponse, result, describe);
  const leftOut = warningAbout(
    result.unroutableDemands,
    "demand",
    result.throughput > 0 ? "cannot be routed, and the throughput is that of the others" : "cannot be routed",
    "unroutableDemands",
  );
  for (const warning of [...result.notices, ...leftOut]) warn(warning);
  return result.throughput > 0 ? EXIT.success : EXIT.noSolution;
}

function describe(result: FindThroughputResponse): string[] {
  const { throughput: found, upperBound, sweep, bottlenecks, flows, timing } = result;
  const factor = (value: number) => (value < Infinity ? `${Number(value.toPrecision(5))}×` : "not known");
  const summary = [
    ...storedRows(result),
    ["Throughput", `${factor(found)} the given traffic`],
    ["Upper bound", `${factor(upperBound)}${upperBound < Infinity ? ` (gap ${percent(upperBound / found - 1)})` : ""}`],
    ["Lists", `${decimal(flows.length)} for ${count(new Set(flows.map(({ demand }) => demand)).size, "demand")}`],
    ["Time", `${decimal(timing?.prepareMs ?? 0)} ms to prepare, ${decimal(timing?.solveMs ?? 0)} ms to solve`],
  ];
  const depths = sweep.map((each) => [`${each.maxSegments}`, factor(each.throughput), factor(each.upperBound)]);
  const links = bottlenecks
    .slice(0, SHOWN_ROWS)
    .map(({ link, weight, utilization }) => [link, percent(weight), percent(utilization)]);
  const steered = flows
    .filter(({ segments }) => segments.length > 1 || segments[0].link)
    .sort((a, b) => b.bandwidthMbps - a.bandwidthMbps);
  const lists = steered
    .slice(0, SHOWN_ROWS)
    .map((flow) => [flow.demand, percent(flow.share), rate(flow.bandwidthMbps), segmentText(flow.segments)]);
  return paragraphs(
    table("ll", summary),
    depths.length > 0 ? table("rrr", [["Q", "THROUGHPUT", "UPPER BOUND"], ...depths]) : [],
    links.length > 0
      ? [
          ...table("lrr", [["BOTTLENECK", "WEIGHT", "UTILIZATION"], ...links]),
          ...moreRows(bottlenecks.length, "--json lists all"),
        ]
      : [],
    lists.length > 0
      ? [
          ...table("lrrl", [["STEERED DEMAND", "SHARE", "RATE", "SEGMENTS"], ...lists]),
          ...moreRows(steered.length, '--json lists all as "flows"'),
        ]
      : [],
  );
}
