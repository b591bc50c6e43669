import { EvaluateResponse, SweepFailuresResponse } from "#api";
import { readRoutes } from "#formats";
import { usageError } from "../../exit-codes.js";
import { callWithSources } from "../../input/sources.js";
import { ProgressBar } from "../../output/progress-bar.js";
import { writeReport } from "../../output/report.js";
import { printResponse, warn } from "../../output/terminal.js";
import { describeEvaluation, describeSweep, describeWarnings } from "./describe.js";
import type { EvaluateFlags } from "./flags.js";

const FLAGS = {
  ...{
    failedLinks: "--fail-link",
    cutLinks: "--cut-link",
    failedNodes: "--fail-node",
    failedRiskGroups: "--fail-risk-group",
  },
  ...{
    growth: "--growth",
    hottest: "--hottest",
    target: "--target",
    threads: "--threads",
    timeLimitMs: "--time-limit (in ms)",
  },
};

export async function evaluate(flags: EvaluateFlags): Promise<undefined> {
  const { growth, hottest, sweep: kinds, target, maxSegments, timeLimit: timeLimitMs, seed, threads } = flags;
  if (!kinds && (target ?? maxSegments ?? timeLimitMs) !== undefined)
    throw usageError("--target, --max-segments and --time-limit need --sweep");
  const fromFile = flags.plan === undefined ? [] : await readRoutes(flags.plan);
  const scenario = {
    failedLinks: flags.failLink,
    cutLinks: flags.cutLink,
    failedNodes: flags.failNode,
    failedRiskGroups: flags.failRiskGroup,
    growth,
    hottest,
  };
  const { result, sweep } = await callWithSources(
    flags,
    { flags: FLAGS, files: { routes: flags.plan } },
    async (client, sources, options) => {
      const routes = flags.installedPlan
        ? ((await client.plans.getPlan({ network: flags.network }, options)).plan?.routes ?? [])
        : fromFile;
      const found = await client.optimizer.evaluate({ ...sources, ...scenario, routes }, options);
      const base = { ...sources, network: found.network, demandSet: found.demandSet, ...scenario, routes };
      const request = {
        base,
        kinds: kinds === true ? [] : kinds,
        target,
        maxSegments,
        noAdjacency: !flags.adjacency,
        timeLimitMs,
        seed,
        threads,
      };
      const swept =
        kinds &&
        (await new ProgressBar("failing each in turn").track(
          client.optimizer.sweepFailures(request, options),
          SweepFailuresResponse.fromPartial({}),
        ));
      await writeReport(flags, { client, options, sources, used: found }, (report, subject) =>
        report.evaluationPage(subject, found, { routes, growth, sweep: swept }),
      );
      return { result: found, sweep: swept };
    },
  );
  await (sweep
    ? printResponse(flags, SweepFailuresResponse, sweep, describeSweep)
    : printResponse(flags, EvaluateResponse, result, describeEvaluation));
  for (const warning of [...(sweep ?? result).notices, ...describeWarnings(result)]) warn(warning);
}
