import {
  type CallOptions,
  type DeepPartial,
  type EvaluateRequest,
  EvaluateResponse,
  FailureKind,
  type SrteClient,
  SweepFailuresResponse,
} from "#api";
import { readRoutes } from "#formats";
import { quote } from "#network";
import { usageError } from "../../exit-codes.js";
import { ROUTE_RULE_FLAGS, routeRulesOf } from "../../input/route-rules.js";
import { callWithSources, type Sources } from "../../input/sources.js";
import { ProgressBar } from "../../output/progress-bar.js";
import { writeReport } from "../../output/report.js";
import { printResponse, warn } from "../../output/terminal.js";
import { describeEvaluation, describeSweep, describeSweepWarnings, describeWarnings } from "./describe.js";
import type { EvaluateFlags, FailureKindName } from "./flags.js";

const FLAGS = {
  failedLinks: "--fail-link",
  cutLinks: "--cut-link",
  failedNodes: "--fail-node",
  failedRiskGroups: "--fail-risk-group",
  growth: "--growth",
  hottest: "--hottest",
  target: "--target",
  threads: "--threads",
  timeLimitMs: "--time-limit (in ms)",
  ...ROUTE_RULE_FLAGS,
};

const KINDS: Readonly<Record<FailureKindName, FailureKind>> = {
  links: FailureKind.FAILURE_KIND_LINK,
  nodes: FailureKind.FAILURE_KIND_NODE,
  "risk-groups": FailureKind.FAILURE_KIND_RISK_GROUP,
};

export async function evaluate(flags: EvaluateFlags): Promise<undefined> {
  if (!flags.sweep && (flags.target ?? flags.maxSegments ?? flags.timeLimit) !== undefined)
    throw usageError("--target, --max-segments and --time-limit need --sweep");
  if (!flags.sweep && routeRulesOf(flags))
    throw usageError(
      "rules for segment lists need --sweep; to take a link or a node out, use --fail-link or --fail-node",
    );
  const fromFile = flags.plan === undefined ? [] : await readRoutes(flags.plan);
  const scenario = {
    failedLinks: flags.failLink,
    cutLinks: flags.cutLink,
    failedNodes: flags.failNode,
    failedRiskGroups: flags.failRiskGroup,
    growth: flags.growth,
    hottest: flags.hottest,
    ignoreSids: flags.ignoreSids,
  };
  const origins = { flags: FLAGS, files: { routes: flags.plan } };
  const { result, sweep } = await callWithSources(flags, origins, async (client, given, options) => {
    const { routes, sources } = flags.installedPlan
      ? await withInstalledPlan(client, given, options)
      : { routes: fromFile, sources: given };
    const request = { ...sources, ...scenario, routes };
    const result = await client.optimizer.evaluate(request, options);
    // The sweep must use the revisions that were evaluated, even if newer ones are stored meanwhile.
    const base = { ...request, network: result.network, demandSet: result.demandSet };
    const sweep = flags.sweep && (await sweepFailures(client, base, flags, options));
    await writeReport(flags, { client, options, sources, used: result }, (report, input) =>
      report.evaluationPage(input, result, { routes, growth: flags.growth, sweep }),
    );
    return { result, sweep };
  });
  if (sweep) await printResponse(flags, SweepFailuresResponse, sweep, describeSweep);
  else await printResponse(flags, EvaluateResponse, result, describeEvaluation);
  const ofSweep = sweep ? describeSweepWarnings(result, sweep) : [];
  for (const warning of [...(sweep ?? result).notices, ...describeWarnings(result), ...ofSweep]) warn(warning);
}

/** The installed plan's routes, with the plan's own demand set unless the flags give other demands. */
async function withInstalledPlan(client: SrteClient, sources: Sources, options: CallOptions) {
  const network = sources.network?.name;
  const { routes = [], summary } = (await client.plans.getPlan({ network }, options)).plan ?? {};
  const name = summary?.demandSet?.name;
  if (!name || sources.demands || sources.demandSet?.name) return { routes, sources };
  const { demandSets } = await client.topology.listDemandSets({ network }, options);
  if (demandSets.some((set) => set.name === name)) return { routes, sources: { ...sources, demandSet: { name } } };
  warn(`the installed plan is for the demand set ${quote(name)}, which no longer exists`);
  return { routes, sources };
}

function sweepFailures(
  client: SrteClient,
  base: DeepPartial<EvaluateRequest>,
  flags: EvaluateFlags,
  options: CallOptions,
): Promise<SweepFailuresResponse> {
  const request = {
    base,
    kinds: Array.isArray(flags.sweep) ? flags.sweep.map((kind) => KINDS[kind]) : [],
    target: flags.target,
    maxSegments: flags.maxSegments,
    noAdjacency: !flags.adjacency,
    rules: routeRulesOf(flags),
    timeLimitMs: flags.timeLimit,
    seed: flags.seed,
    threads: flags.threads,
  };
  const messages = client.optimizer.sweepFailures(request, options);
  return new ProgressBar("failing each in turn").track(messages, SweepFailuresResponse.fromPartial({}));
}
