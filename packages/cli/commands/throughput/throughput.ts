import { FindThroughputResponse, SegmentRouting, ThroughputAlgorithm } from "#api";
import { readRules } from "#formats";
import { EXIT } from "../../exit-codes.js";
import { ROUTE_RULE_FLAGS, routeRulesOf } from "../../input/route-rules.js";
import { callWithSources } from "../../input/sources.js";
import { paragraphs, segmentText, storedRows, warningAbout } from "../../output/describe.js";
import { count, decimal, moreRows, percent, rate, SHOWN_ROWS, table, tableIfAny } from "../../output/display.js";
import { writeReport } from "../../output/report.js";
import { printResponse, warn } from "../../output/terminal.js";
import type { RoutingName, ThroughputAlgorithmName, ThroughputFlags } from "./flags.js";

const API_ROUTINGS: Readonly<Record<RoutingName, SegmentRouting>> = {
  ecmp: SegmentRouting.SEGMENT_ROUTING_ECMP,
  "single-path": SegmentRouting.SEGMENT_ROUTING_SINGLE_PATH,
  deft: SegmentRouting.SEGMENT_ROUTING_DEFT,
};

const API_ALGORITHMS: Readonly<Record<ThroughputAlgorithmName, ThroughputAlgorithm>> = {
  balancing: ThroughputAlgorithm.THROUGHPUT_ALGORITHM_BALANCING,
  phases: ThroughputAlgorithm.THROUGHPUT_ALGORITHM_PHASES,
};

const FLAGS = {
  maxSegments: "--max-segments",
  epsilon: "--epsilon",
  ...Object.fromEntries(
    Object.entries(ROUTE_RULE_FLAGS).map(([field, flag]) => [field.replace("rules", "routeRules"), flag]),
  ),
  sweep: "--sweep",
  deftScale: "--deft-scale",
  timeLimitMs: "--time-limit (in ms)",
};

export async function throughput(flags: ThroughputFlags): Promise<number> {
  const { maxSegments, epsilon, sweep, deftScale, demandRules } = flags;
  const settings = {
    maxSegments,
    epsilon,
    sweep,
    deftScale,
    noAdjacency: !flags.adjacency,
    routeRules: routeRulesOf(flags),
    ignoreSids: flags.ignoreSids,
    timeLimitMs: flags.timeLimit,
    rules: demandRules === undefined ? [] : await readRules(demandRules),
    routing: flags.routing && API_ROUTINGS[flags.routing],
    algorithm: flags.algorithm && API_ALGORITHMS[flags.algorithm],
  };
  const result = await callWithSources(
    flags,
    { flags: FLAGS, files: { rules: demandRules } },
    async (client, sources, options) => {
      const found = await client.optimizer.findThroughput({ ...sources, ...settings }, options);
      await writeReport(flags, { client, options, sources, used: found }, (report, input) => {
        const kind = flags.routing ?? "ecmp";
        if (kind !== "deft") return report.throughputPage(input, found, { kind });
        const scale = deftScale ?? input.network.graph.cost.reduce((least, cost) => Math.min(least, cost));
        return report.throughputPage(input, found, { kind, scale });
      });
      return found;
    },
  );
  await printResponse(flags, FindThroughputResponse, result, describe);
  const leftOut = warningAbout(
    result.unroutableDemands,
    "demand",
    `cannot be routed on any allowed list${result.throughput > 0 ? ", and the throughput is that of the others" : ""}`,
    "unroutableDemands",
  );
  for (const warning of [...result.notices, ...leftOut]) warn(warning);
  return result.throughput > 0 ? EXIT.success : EXIT.noSolution;
}

function describe(result: FindThroughputResponse): string[] {
  const { throughput: found, upperBound, sweep, bottlenecks, flows, timing } = result;
  const factor = (value: number) => (value < Infinity ? `${Number(value.toPrecision(5))}×` : "not known");
  const gap = found > 0 && upperBound < Infinity ? ` (gap ${percent(upperBound / found - 1)})` : "";
  const summary = [
    ...storedRows(result),
    ["Throughput", `${factor(found)} the given traffic`],
    ["Upper bound", `${factor(upperBound)}${gap}`],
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
    tableIfAny("rrr", ["Q", "THROUGHPUT", "UPPER BOUND"], depths),
    [
      ...tableIfAny("lrr", ["BOTTLENECK", "WEIGHT", "UTILIZATION"], links),
      ...moreRows(bottlenecks.length, "--json lists all"),
    ],
    [
      ...tableIfAny("lrrl", ["STEERED DEMAND", "SHARE", "RATE", "SEGMENTS"], lists),
      ...moreRows(steered.length, '--json lists all as "flows"'),
    ],
  );
}
