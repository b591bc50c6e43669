import type { EvaluateRequest, EvaluateResponse, HotLink } from "#api";
import { Evaluation } from "#evaluate";
import { between, checkSetting } from "#network";
import { workingLinks, writeLinkLoads } from "#queries/path";
import { maxUtilization } from "#routing";
import type { TaskContext } from "#runtime";
import { clockFor } from "#runtime";
import { loader } from "./loader.js";
import { areasIgnoredNotice, demandNames } from "./notices.js";
import { readScenario } from "./scenario.js";

/** Time grows with the square of the nodes, but memory does not. */
const MAX_NODES = 200_000;
const DEMANDS_PER_LINK = 20;

export async function evaluate(request: EvaluateRequest, context: TaskContext): Promise<EvaluateResponse> {
  const hottest = checkSetting("hottest", request.hottest ?? 5, between(0, 100));
  const sources = await loader.load(request, context.bus, { maxNodes: MAX_NODES });
  const { network, demands } = sources;
  const { graph, traffic, plan, failed, isWhatIf } = readScenario(request, sources);
  const { checkpoint, now } = clockFor(context, 0);
  const startedAt = now();
  const evaluation = new Evaluation(graph, traffic, plan.byDemand, checkpoint);
  const before = isWhatIf ? new Evaluation(network.graph, demands.traffic, plan.byDemand, checkpoint) : evaluation;
  const { loadMbps } = evaluation;
  const utilization = (link: number) => loadMbps[link] / graph.capacityMbps[link];
  const hot = workingLinks({ graph })
    .filter((link) => loadMbps[link] > 0)
    .sort((a, b) => utilization(b) - utilization(a))
    .slice(0, hottest);
  const hottestLinks = evaluation.demandsOn(hot).map(
    (parts, at): HotLink => ({
      ...{
        link: network.links.names[hot[at]],
        loadMbps: loadMbps[hot[at]],
        utilization: utilization(hot[at]),
        demandCount: parts.size,
      },
      demands: [...parts]
        .sort(([, a], [, b]) => b - a)
        .slice(0, DEMANDS_PER_LINK)
        .map(([demand, mbps]) => ({ demand: demands.names.names[demand], loadMbps: mbps })),
    }),
  );
  return {
    maxUtilization: maxUtilization(graph, loadMbps),
    maxUtilizationBefore: maxUtilization(graph, before.loadMbps),
    links: writeLinkLoads({ ...network, graph }, loadMbps),
    linksBefore: isWhatIf ? writeLinkLoads(network, before.loadMbps) : [],
    hottestLinks,
    lateDemands: evaluation.late().map((demand) => ({
      demand: demands.names.names[demand],
      delayUs: evaluation.delayUs[demand],
      maxDelayUs: traffic.maxDelayUs[demand],
    })),
    unroutableDemands: demandNames(demands, evaluation.unroutable),
    lostMbps: evaluation.lostMbps(),
    brokenRoutes: demandNames(demands, evaluation.brokenRoutes),
    unmatchedRoutes: plan.unmatched,
    failedLinks: failed.map((link) => network.links.names[link]),
    timing: { prepareMs: 0, solveMs: now() - startedAt },
    network: sources.networkRef,
    demandSet: sources.demandSetRef,
    notices: areasIgnoredNotice(network),
  };
}
