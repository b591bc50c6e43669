import type { EvaluateRequest, EvaluateResponse, HotLink } from "#api";
import { Evaluation } from "#evaluate";
import { between, checkSetting, type NamedTraffic, type Network } from "#network";
import { conditionsOf, readRules, writeFixedLoad } from "#queries/optimize";
import { workingLinks, writeLinkLoads } from "#queries/path";
import { maxUtilization } from "#routing";
import { clockFor, type TaskContext } from "#runtime";
import { loader } from "./loader.js";
import { areaDesignNotice, demandNames } from "./notices.js";
import { findRuleViolations } from "./rule-violations.js";
import { readScenario } from "./scenario.js";

/** An evaluation's time grows with the square of the node count, but its memory does not, so the limit is high. */
const MAX_NODES = 200_000;
/** The most demands that are listed for one of the hottest links. */
const DEMANDS_PER_LINK = 20;

/** The link loads under a plan, after the failures and the growth that the request supposes. */
export async function evaluate(request: EvaluateRequest, context: TaskContext): Promise<EvaluateResponse> {
  const hottestCount = checkSetting("hottest", request.hottest ?? 5, between(0, 100));
  const sources = await loader.loadWithFixed(request, context.bus, { maxNodes: MAX_NODES });
  const { network, demands } = sources;
  const { graph, traffic, conditions, plan, failedLinks, isWhatIf } = readScenario(request, sources);
  const { demandRules = new Map() } = readRules(sources, { ...request, rules: undefined });
  const { checkpoint, now } = clockFor(context, 0);
  const startedAt = now();
  const evaluation = new Evaluation(graph, traffic, plan.byDemand, checkpoint, conditions);
  const before = isWhatIf
    ? new Evaluation(
        network.graph,
        demands.traffic,
        plan.byDemand,
        checkpoint,
        conditionsOf(sources, request.ignoreSids),
      )
    : evaluation;
  const { loadMbps } = evaluation;
  return {
    maxUtilization: maxUtilization(graph, loadMbps),
    maxUtilizationBefore: maxUtilization(graph, before.loadMbps),
    links: writeLinkLoads({ ...network, graph }, loadMbps),
    linksBefore: isWhatIf ? writeLinkLoads(network, before.loadMbps) : [],
    hottestLinks: hottestLinks({ ...network, graph }, demands, evaluation, hottestCount),
    lateDemands: evaluation.late().map((demand) => ({
      demand: demands.names.names[demand],
      delayUs: evaluation.delayUs[demand],
      maxDelayUs: traffic.maxDelayUs[demand],
    })),
    ruleViolations: findRuleViolations({ ...network, graph }, demands, demandRules, evaluation, checkpoint),
    unroutableDemands: demandNames(demands, evaluation.unroutable),
    lostMbps: evaluation.lostMbps(),
    brokenRoutes: demandNames(demands, evaluation.brokenRoutes),
    unmatchedRoutes: plan.unmatched,
    failedLinks: failedLinks.map((link) => network.links.names[link]),
    timing: { prepareMs: 0, solveMs: now() - startedAt },
    network: sources.networkRef,
    demandSet: sources.demandSetRef,
    notices: areaDesignNotice(network),
    ...writeFixedLoad(sources, plan.implied, graph, conditions.backgroundMbps),
  };
}

/** The links of highest utilization, each with the demands that load it most. */
function hottestLinks(network: Network, demands: NamedTraffic, evaluation: Evaluation, count: number): HotLink[] {
  const { loadMbps } = evaluation;
  const utilization = (link: number) => loadMbps[link] / network.graph.capacityMbps[link];
  const links = workingLinks(network)
    .filter((link) => loadMbps[link] > 0)
    .sort((a, b) => utilization(b) - utilization(a))
    .slice(0, count);
  const mbpsByDemand = evaluation.demandsOn(links);
  return links.map((link, at) => ({
    link: network.links.names[link],
    loadMbps: loadMbps[link],
    utilization: utilization(link),
    demandCount: mbpsByDemand[at].size,
    demands: [...mbpsByDemand[at]]
      .sort(([, a], [, b]) => b - a)
      .slice(0, DEMANDS_PER_LINK)
      .map(([demand, mbps]) => ({ demand: demands.names.names[demand], loadMbps: mbps })),
  }));
}
