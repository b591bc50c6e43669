import type { FindStrataRequest, FindStrataResponse, MeshLsp } from "#api";
import { between, checkChoice, checkSetting, FieldError, requireCapacities, TIME_LIMIT } from "#network";
import { workingLinks, writeLinkLoads } from "#queries/path";
import { maxUtilization } from "#routing";
import type { TaskContext } from "#runtime";
import { clockFor } from "#runtime";
import { lspMeshOf, StratumRouter, solveStrata } from "#solvers/strata";
import { loader } from "./loader.js";
import { areasIgnoredNotice, demandNames } from "./notices.js";

/** By StrataObjective. */
const OBJECTIVES = ["mean-delay", "min-hop", "inverse-capacity", "weighted-mean-delay", "mean-delay", "fortz"] as const;
/** One more would take the link out of the shortest paths (RFC 5305, section 3). */
const MAX_METRIC = 2 ** 24 - 2;
/** What fits one response. */
const MAX_LSP_LINKS = 4_000_000;

export async function findStrata(request: FindStrataRequest, context: TaskContext): Promise<FindStrataResponse> {
  const settings = {
    objective: checkChoice("objective", request.objective, OBJECTIVES),
    count: checkSetting("strata", request.strata ?? 4, between(1, 1_000)),
    refine: !request.noRefine,
    maxMetric: checkSetting("maxMetric", request.maxMetric ?? MAX_METRIC, between(1, MAX_METRIC)),
    gap: checkSetting("gap", request.gap ?? 0.001, between(0, 1)),
    uneven: request.uneven,
    seed: request.seed,
  };
  if (request.uneven && request.noRefine) throw new FieldError("uneven", "needs the refinement");
  const timeLimitMs = checkSetting("timeLimitMs", request.timeLimitMs ?? 10_000, TIME_LIMIT);
  const { network, demands, networkRef, demandSetRef } = await loader.load(request, context.bus);
  requireCapacities(network, "finding strata");
  const [{ graph }, { traffic }] = [network, demands];
  const tooManyLsps = new FieldError(
    "lsps",
    "the meshes would cross over 4,000,000 links; use fewer strata, or the metrics",
    { code: "RESOURCE_EXHAUSTED" },
  );
  if (request.lsps && settings.count * traffic.count > MAX_LSP_LINKS) throw tooManyLsps;

  const clock = clockFor(
    context,
    settings.count * (0.001 * graph.linkCount + (request.lsps ? 0.03 * traffic.count : 0)),
    timeLimitMs,
  );
  const startedAt = clock.now();
  const solution = solveStrata(graph, traffic, settings, clock);
  const solveMs = clock.now() - startedAt;

  const router = new StratumRouter(graph, traffic);
  let room = MAX_LSP_LINKS;
  const mesh = (metric: Float64Array, part: number): MeshLsp[] =>
    Array.from(lspMeshOf(router, metric), ({ demand, links, share }) => {
      clock.checkpoint();
      room -= links.length;
      if (room < 0) throw tooManyLsps;
      const bandwidthMbps = part * share * traffic.bandwidthMbps[demand];
      return {
        demand: demands.names.names[demand],
        links: links.map((link) => network.links.names[link]),
        bandwidthMbps,
      };
    });
  const working = workingLinks(network);
  const links = writeLinkLoads(network, solution.loadMbps);
  return {
    objective: solution.objective,
    lowerBound: solution.lowerBound,
    objectiveBefore: solution.objectiveBefore,
    maxUtilization: maxUtilization(graph, solution.loadMbps),
    maxUtilizationBefore: maxUtilization(graph, solution.loadBeforeMbps),
    strata: solution.metrics.map((metric, at) => ({
      share: solution.shares[at],
      metrics: working.map((link) => metric[link]),
      lsps: request.lsps && solution.shares[at] > 0 ? mesh(metric, solution.shares[at]) : [],
    })),
    links,
    overloadedLinks: links.filter(({ utilization }) => utilization > 1).map(({ link }) => link),
    unroutableDemands: demandNames(demands, solution.unroutable),
    timing: { prepareMs: 0, solveMs },
    network: networkRef,
    demandSet: demandSetRef,
    notices: [
      ...areasIgnoredNotice(network),
      ...(traffic.maxDelayUs.some(Number.isFinite)
        ? ["strata route by metrics alone, so delay bounds are ignored"]
        : []),
      ...(solution.isCutShort ? ["the time ran out before every stratum was routed, so some repeat others"] : []),
    ],
  };
}
