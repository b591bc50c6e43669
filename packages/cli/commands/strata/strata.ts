import { FindStrataResponse, StrataObjective } from "#api";
import { type Cell, csvText } from "#network";
import { callWithSources } from "../../input/sources.js";
import { busiestLinkTable, paragraphs, storedRows, unroutableWarning, warningAbout } from "../../output/describe.js";
import { decimal, percent, table } from "../../output/display.js";
import { writeOutput } from "../../output/file.js";
import { writeReport } from "../../output/report.js";
import { printResponse, warn } from "../../output/terminal.js";
import type { ObjectiveName, StrataFlags } from "./flags.js";

const API_OBJECTIVES: Readonly<Record<ObjectiveName, StrataObjective>> = {
  "min-hop": StrataObjective.STRATA_OBJECTIVE_MIN_HOP,
  "inverse-capacity": StrataObjective.STRATA_OBJECTIVE_INVERSE_CAPACITY,
  "weighted-mean-delay": StrataObjective.STRATA_OBJECTIVE_WEIGHTED_MEAN_DELAY,
  "mean-delay": StrataObjective.STRATA_OBJECTIVE_MEAN_DELAY,
  fortz: StrataObjective.STRATA_OBJECTIVE_FORTZ,
};

const FLAGS = {
  strata: "--strata",
  maxMetric: "--max-metric",
  uneven: "--uneven",
  gap: "--gap",
  lsps: "--lsps",
  timeLimitMs: "--time-limit (in ms)",
};

export async function strata(flags: StrataFlags): Promise<undefined> {
  const settings = {
    strata: flags.strata,
    maxMetric: flags.maxMetric,
    gap: flags.gap,
    seed: flags.seed,
    timeLimitMs: flags.timeLimit,
    objective: flags.objective && API_OBJECTIVES[flags.objective],
    noRefine: !flags.refine,
    uneven: flags.uneven,
    lsps: flags.lsps !== undefined,
  };
  const result = await callWithSources(flags, { flags: FLAGS }, async (client, sources, options) => {
    const found = await client.optimizer.findStrata({ ...sources, ...settings }, options);
    await writeReport(flags, { client, options, sources, used: found }, (report, input) =>
      report.strataPage(input, found),
    );
    return found;
  });
  await printResponse(flags, FindStrataResponse, result, describe);
  const warnings = [
    ...result.notices,
    ...warningAbout(result.overloadedLinks, "link", "would carry more than the capacity", "overloadedLinks"),
    ...unroutableWarning(result.unroutableDemands),
  ];
  for (const warning of warnings) warn(warning);
  if (flags.metrics) await writeOutput("--metrics", flags.metrics, csvText(metricRows(result)));
  if (typeof flags.lsps === "string") await writeOutput("--lsps", flags.lsps, csvText(lspRows(result)));
}

function metricRows({ links, strata: all }: FindStrataResponse): Cell[][] {
  const header = ["link", ...all.map(({ share }, at) => `stratum ${at + 1} (${decimal(100 * share, 4)}%)`)];
  return [header, ...links.map(({ link }, at) => [link, ...all.map(({ metrics }) => metrics[at])])];
}

function* lspRows({ strata: all }: FindStrataResponse): Iterable<Cell[]> {
  const longest = all.flatMap(({ lsps }) => lsps).reduce((most, { links }) => Math.max(most, links.length), 1);
  const hops = Array.from({ length: longest }, (_, at) => `link ${at + 1}`);
  yield ["stratum", "demand", "bandwidth (Mbps)", ...hops];
  for (const [at, { lsps }] of all.entries()) {
    for (const { demand, bandwidthMbps, links } of lsps)
      yield [at + 1, demand, bandwidthMbps, ...hops.map((_, hop) => links[hop])];
  }
}

function describe(result: FindStrataResponse): string[] {
  const { objective, lowerBound } = result;
  const figure = (value: number) => `${Number(value.toPrecision(6))}`;
  const summary = [
    ...storedRows(result),
    ["Before", `${figure(result.objectiveBefore)}, with ${percent(result.maxUtilizationBefore)} on the busiest link`],
    ["After", `${figure(objective)}, with ${percent(result.maxUtilization)}`],
    ["Lower bound", `${figure(lowerBound)}${lowerBound > 0 ? ` (gap ${percent(objective / lowerBound - 1)})` : ""}`],
    ["Strata", `${result.strata.length}; --metrics FILE and --lsps FILE export them`],
    ["Time", `${decimal(result.timing?.solveMs ?? 0)} ms`],
  ];
  return paragraphs(table("ll", summary), busiestLinkTable(result.links));
}
