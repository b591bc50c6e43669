import type { Bottleneck, FindThroughputRequest, FindThroughputResponse } from "#api";
import {
  between,
  checkChoice,
  checkSetting,
  EntryError,
  FieldError,
  LIMITS,
  type Network,
  quote,
  requireCapacities,
  requireDelaysForBounds,
  TIME_LIMIT,
} from "#network";
import type { Sources } from "#queries/optimize";
import { workingLinks, writeLinkLoads, writeList } from "#queries/path";
import type { Splitting } from "#routing";
import { clockFor, type TaskContext } from "#runtime";
import { solveThroughput, type ThroughputProblem, type ThroughputSolution } from "#solvers/qsr";
import { loader } from "./loader.js";
import { areaDesignNotice, demandNames } from "./notices.js";

const SEGMENT_COUNT = between(1, LIMITS.maxSegments);
const MAX_SWEPT_SEGMENTS = 16;
/** A link is listed as a bottleneck if its weight in the dual bound is above this share of the greatest. */
const MIN_BOTTLENECK_WEIGHT = 0.02;
/** The names of the API's enum values. The first of each is the default. */
const ALGORITHMS = ["balancing", "balancing", "phases"] as const;
const SPLITTINGS = ["ecmp", "ecmp", "single-path", "deft"] as const;

/** The largest factor by which all demands can grow together: the throughput λ of the Q-SR paper (section IV). */
export async function findThroughput(
  request: FindThroughputRequest,
  context: TaskContext,
): Promise<FindThroughputResponse> {
  const epsilon = checkSetting("epsilon", request.epsilon ?? 0.01, between(0.0001, 1));
  const algorithm = checkChoice("algorithm", request.algorithm, ALGORITHMS);
  const timeLimitMs = checkSetting("timeLimitMs", request.timeLimitMs ?? 60_000, TIME_LIMIT);
  const sources = await loader.load(request, context.bus);
  const { network, demands } = sources;
  requireCapacities(network, "the throughput");
  requireDelaysForBounds(network, demands);
  const { traffic } = demands;
  const problem = {
    graph: network.graph,
    traffic,
    useAdjacency: !request.noAdjacency,
    splitting: readSplitting(request, network),
    ...readLimits(request, sources),
  };
  if (request.sweep && problem.maxSegments.some((limit) => limit > MAX_SWEPT_SEGMENTS)) {
    throw new FieldError("sweep", `goes up to ${MAX_SWEPT_SEGMENTS} segments`);
  }

  const solution = solveThroughput(
    problem,
    { algorithm, epsilon, sweep: request.sweep },
    clockFor(context, 0.03 * traffic.count, timeLimitMs),
  );
  const { throughput, upperBound, prepareMs, solveMs } = solution;
  const proven = upperBound <= throughput * (1 + epsilon);
  const notices = areaDesignNotice(network);
  if (!proven) notices.push("the time ran out before the bound came within epsilon");
  return {
    throughput,
    upperBound,
    proven,
    sweep: [...solution.sweep],
    timing: { prepareMs, solveMs },
    flows: solution.flows.map(({ demand, segments, share }) => ({
      demand: demands.names.names[demand],
      segments: writeList(network, traffic.source[demand], segments, []),
      bandwidthMbps: throughput * share * traffic.bandwidthMbps[demand],
      share,
    })),
    bottlenecks: bottlenecks(network, solution),
    links: writeLinkLoads(network, solution.loadMbps),
    unroutableDemands: demandNames(demands, solution.unroutable),
    network: sources.networkRef,
    demandSet: sources.demandSetRef,
    notices,
  };
}

function readSplitting({ routing, deftScale }: FindThroughputRequest, { graph }: Network): Splitting {
  const kind = checkChoice("routing", routing, SPLITTINGS);
  if (kind === "deft") {
    const scale = deftScale ?? graph.cost.reduce((least, cost) => Math.min(least, cost), LIMITS.cost);
    return { kind, scale: checkSetting("deftScale", scale, between(0.001, LIMITS.cost)) };
  }
  if (deftScale !== undefined) throw new FieldError("deftScale", "is for DEFT routing only");
  return { kind };
}

/** For each demand: the most segments in its lists, and the nodes at which they may end. */
function readLimits(
  request: FindThroughputRequest,
  { network, demands }: Sources,
): Pick<ThroughputProblem, "maxSegments" | "waypoints"> {
  const { count, source } = demands.traffic;
  const readWaypoints = (field: string, names: readonly string[]) => {
    if (names.length === 0) return undefined;
    const allowed = new Uint8Array(network.graph.nodeCount);
    for (const [at, name] of names.entries()) allowed[network.nodes.require(`${field}[${at}]`, "node", name)] = 1;
    return allowed;
  };
  const maxSegments = new Uint8Array(count).fill(checkSetting("maxSegments", request.maxSegments ?? 2, SEGMENT_COUNT));
  const waypoints = new Array<Uint8Array | undefined>(count).fill(readWaypoints("waypoints", request.waypoints));
  const demandsWithRule = new Set<number>();
  request.rules.forEach((rule, at) => {
    const demand = demands.names.require(`rules[${at}].demand`, "demand", rule.demand);
    if (demandsWithRule.has(demand))
      throw new EntryError("rules", at, "demand", `${quote(rule.demand)} already has a rule`);
    demandsWithRule.add(demand);
    maxSegments[demand] = checkSetting(
      `rules[${at}].maxSegments`,
      rule.maxSegments ?? maxSegments[demand],
      SEGMENT_COUNT,
    );
    waypoints[demand] = readWaypoints(`rules[${at}].waypoints`, rule.waypoints) ?? waypoints[demand];
  });
  // The head-end's MSD applies too. One with an MSD of 0 still forwards on its IGP path, which is one node segment.
  return {
    maxSegments: maxSegments.map((limit, demand) => Math.max(1, Math.min(limit, network.msd[source[demand]]))),
    waypoints,
  };
}

function bottlenecks(network: Network, { weight, loadMbps }: ThroughputSolution): Bottleneck[] {
  const heaviest = weight.reduce((most, each) => Math.max(most, each), 0);
  return workingLinks(network)
    .filter((link) => weight[link] > MIN_BOTTLENECK_WEIGHT * heaviest)
    .sort((a, b) => weight[b] - weight[a])
    .map((link) => ({
      link: network.links.names[link],
      weight: weight[link],
      utilization: loadMbps[link] / network.graph.capacityMbps[link],
    }));
}
