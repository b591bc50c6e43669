import type { FindStrataRequest, FindStrataResponse, MeshLsp } from "#api";
import { between, checkChoice, checkSetting, FieldError, requireCapacities, TIME_LIMIT } from "#network";
import type { Sources } from "#queries/optimize";
import { workingLinks, writeLinkLoads } from "#queries/path";
import { maxUtilization } from "#routing";
import { clockFor, type TaskContext } from "#runtime";
import { lspMeshOf, type StrataSettings, type StrataSolution, StratumRouter, solveStrata } from "#solvers/strata";
import { loader } from "./loader.js";
import { demandNames } from "./notices.js";

/** The name of each value of StrataObjective. The first is the default. */
const OBJECTIVES = ["mean-delay", "min-hop", "inverse-capacity", "weighted-mean-delay", "mean-delay", "fortz"] as const;
/** IS-IS leaves a link with the metric 2^24 − 1 out of its SPF (RFC 5305, section 3). */
const MAX_METRIC = 2 ** 24 - 2;
/** The most hops, summed over all LSPs, that fit in one response. */
const MAX_LSP_HOPS = 4_000_000;

/** Finds a set of IGP metrics for each stratum of the traffic, and on request the same routing as meshes of LSPs. */
export async function findStrata(request: FindStrataRequest, context: TaskContext): Promise<FindStrataResponse> {
  const settings = readSettings(request);
  const timeLimitMs = checkSetting("timeLimitMs", request.timeLimitMs ?? 10_000, TIME_LIMIT);
  const sources = await loader.load(request, context.bus);
  const { network, demands } = sources;
  requireCapacities(network, "finding strata");
  const { graph } = network;
  const { traffic } = demands;
  if (request.lsps && settings.count * traffic.count > MAX_LSP_HOPS) throw tooManyLsps();

  const responseMs = settings.count * (0.001 * graph.linkCount + (request.lsps ? 0.03 * traffic.count : 0));
  const clock = clockFor(context, responseMs, timeLimitMs);
  const startedAt = clock.now();
  const solution = solveStrata(graph, traffic, settings, clock);
  const solveMs = clock.now() - startedAt;

  const meshes = request.lsps ? writeMeshes(sources, solution, clock.checkpoint) : undefined;
  const working = workingLinks(network);
  const links = writeLinkLoads(network, solution.loadMbps);
  const notices = network.areaCount > 1 ? ["the network has areas, but is routed as if it were flat"] : [];
  if (traffic.maxDelayUs.some(Number.isFinite))
    notices.push("strata route by metrics alone, so delay bounds are ignored");
  if (solution.isCutShort) notices.push("the time ran out before every stratum was routed, so some repeat others");
  return {
    objective: solution.objective,
    lowerBound: solution.lowerBound,
    objectiveBefore: solution.objectiveBefore,
    maxUtilization: maxUtilization(graph, solution.loadMbps),
    maxUtilizationBefore: maxUtilization(graph, solution.loadBeforeMbps),
    strata: solution.metrics.map((metrics, at) => ({
      share: solution.shares[at],
      metrics: working.map((link) => metrics[link]),
      lsps: meshes?.[at] ?? [],
    })),
    links,
    overloadedLinks: links.filter(({ utilization }) => utilization > 1).map(({ link }) => link),
    unroutableDemands: demandNames(demands, solution.unroutable),
    timing: { prepareMs: 0, solveMs },
    network: sources.networkRef,
    demandSet: sources.demandSetRef,
    notices,
  };
}

function readSettings(request: FindStrataRequest): StrataSettings {
  const settings = {
    objective: checkChoice("objective", request.objective, OBJECTIVES),
    count: checkSetting("strata", request.strata ?? 4, between(1, 1_000)),
    refine: !request.noRefine,
    maxMetric: checkSetting("maxMetric", request.maxMetric ?? MAX_METRIC, between(1, MAX_METRIC)),
    gap: checkSetting("gap", request.gap ?? 0.001, between(0, 1)),
    uneven: request.uneven,
    seed: request.seed,
  };
  if (settings.uneven && !settings.refine) throw new FieldError("uneven", "needs the refinement");
  return settings;
}

/** By stratum: its full mesh of LSPs. A stratum that carries nothing has none. */
function writeMeshes({ network, demands }: Sources, solution: StrataSolution, checkpoint: () => void): MeshLsp[][] {
  const router = new StratumRouter(network.graph, demands.traffic);
  let hopCount = 0;
  return solution.shares.map((stratumShare, at) => {
    if (stratumShare <= 0) return [];
    return Array.from(lspMeshOf(router, solution.metrics[at]), ({ demand, links, share }) => {
      checkpoint();
      hopCount += links.length;
      if (hopCount > MAX_LSP_HOPS) throw tooManyLsps();
      return {
        demand: demands.names.names[demand],
        links: links.map((link) => network.links.names[link]),
        bandwidthMbps: stratumShare * share * demands.traffic.bandwidthMbps[demand],
      };
    });
  });
}

function tooManyLsps(): FieldError {
  const problem = "the meshes would cross over 4,000,000 links; use fewer strata, or the metrics";
  return new FieldError("lsps", problem, { code: "RESOURCE_EXHAUSTED" });
}
