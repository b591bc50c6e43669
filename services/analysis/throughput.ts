import type { Bottleneck, FindThroughputRequest, FindThroughputResponse } from "#api";
import {
  between,
  checkChoice,
  checkSetting,
  type Network,
  requireCapacities,
  requireDelaysForBounds,
  TIME_LIMIT,
} from "#network";
import { workingLinks, writeLinkLoads, writeList } from "#queries/path";
import { clockFor, type TaskContext } from "#runtime";
import { solveThroughput, type ThroughputSolution } from "#solvers/qsr";
import { loader } from "./loader.js";
import { areaDesignNotice, demandNames } from "./notices.js";
import { readThroughputProblem } from "./throughput-problem.js";

/** A link is listed as a bottleneck if its weight in the dual bound is above this share of the greatest. */
const MIN_BOTTLENECK_WEIGHT = 0.02;
/** The names of the API's enum values. The first is the default. */
const ALGORITHMS = ["balancing", "balancing", "phases"] as const;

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
  const { problem, membersOf } = readThroughputProblem(request, sources);
  const loadingMembersOf = (group: number) => membersOf(group).filter((demand) => traffic.bandwidthMbps[demand] > 0);

  const solution = solveThroughput(
    problem,
    { algorithm, epsilon, sweep: request.sweep },
    clockFor(context, 0.03 * traffic.count, timeLimitMs),
  );
  const { throughput, upperBound, prepareMs, solveMs } = solution;
  const flows = solution.flows
    .flatMap((flow) => loadingMembersOf(flow.demand).map((demand) => ({ ...flow, demand })))
    .sort((a, b) => a.demand - b.demand);
  const unroutable = solution.unroutable.flatMap(loadingMembersOf).sort((a, b) => a - b);
  const proven = upperBound <= throughput * (1 + epsilon);
  const notices = areaDesignNotice(network);
  if (!proven) notices.push("the time ran out before the bound came within epsilon");
  return {
    throughput,
    upperBound,
    proven,
    sweep: [...solution.sweep],
    timing: { prepareMs, solveMs },
    flows: flows.map(({ demand, segments, share }) => ({
      demand: demands.names.names[demand],
      segments: writeList(network, traffic.source[demand], segments, []),
      bandwidthMbps: throughput * share * traffic.bandwidthMbps[demand],
      share,
    })),
    bottlenecks: bottlenecks(network, solution),
    links: writeLinkLoads(network, solution.loadMbps),
    unroutableDemands: demandNames(demands, unroutable),
    network: sources.networkRef,
    demandSet: sources.demandSetRef,
    notices,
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
