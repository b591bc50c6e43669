import { FieldError } from "#network";
import { maxUtilization } from "#routing";
import { Balancer } from "./balancing.js";
import { Market } from "./market.js";
import { runPhases } from "./phases.js";
import type { Flow, ThroughputHost, ThroughputProblem, ThroughputSettings, ThroughputSolution } from "./problem.js";
import { Split } from "./split.js";
import { Standing } from "./standing.js";

/** Maximum concurrent flow over segment lists. It keeps the thread busy until it returns. */
export function solveThroughput(
  problem: ThroughputProblem,
  settings: ThroughputSettings,
  host: ThroughputHost,
): ThroughputSolution {
  const calledAt = host.now();
  const { graph, traffic } = problem;
  const clock = { ...host };
  const market = new Market(problem, clock);
  const startedAt = host.now();
  const deepest = problem.maxSegments.reduce((most, each) => Math.max(most, each), 1);
  const split = new Split(traffic, market.flow);
  const depths: (ThroughputSolution["sweep"][number] & { leftOut: number })[] = [];
  let standing = new Standing(market, settings.epsilon);
  let unroutable: number[] = [];

  for (let depth = settings.sweep ? 1 : deepest; depth <= deepest; depth++) {
    market.depthCap = depth;
    clock.stopAt = host.now() + (host.stopAt - host.now()) / (deepest - depth + 1);
    const routed = routeNewDemands(market, split, host);
    const earlier = standing;
    standing = new Standing(market, settings.epsilon);
    // A split that has fewer segments still holds, unless it left some demands out.
    if (routed.unroutable.length === unroutable.length)
      Object.assign(standing, { peak: earlier.peak, parts: earlier.parts });
    unroutable = routed.unroutable;
    if (routed.demands.length > 0) {
      standing.offer(split);
      if (settings.algorithm === "phases") runPhases(market, routed.demands, standing, settings.epsilon, clock);
      else new Balancer(market, split).run(routed.demands, standing, settings.epsilon);
    }
    depths.push({
      maxSegments: depth,
      throughput: 1 / standing.peak,
      upperBound: 1 / standing.bound,
      leftOut: unroutable.length,
    });
  }
  const carriesNothing = standing.peak === Infinity;
  // At a depth that cannot carry one of the demands, no share of the whole traffic fits.
  const sweep = depths.map(({ leftOut, ...row }) =>
    carriesNothing || leftOut > unroutable.length ? { ...row, throughput: 0, upperBound: 0 } : row,
  );
  if (carriesNothing && unroutable.length === 0) {
    throw new FieldError("demands", "none puts traffic on a link, so the throughput has no limit");
  }

  const flows: Flow[] = [];
  const final = new Split(traffic, market.flow);
  standing.parts.forEach((parts, demand) => {
    const total = parts.reduce((sum, { mbps }) => sum + mbps, 0);
    for (const { list, mbps } of parts.toSorted((a, b) => b.mbps - a.mbps)) {
      flows.push({ demand, segments: list, share: mbps / total });
      final.add(demand, list, (traffic.bandwidthMbps[demand] * mbps) / total);
    }
  });
  const throughput = carriesNothing ? 0 : 1 / maxUtilization(graph, final.loadMbps);
  const upperBound = carriesNothing ? 0 : Math.max(throughput, 1 / standing.bound);
  return {
    ...{ throughput, upperBound, flows, weight: standing.weight, unroutable },
    loadMbps: final.loadMbps.map((mbps) => mbps * throughput),
    sweep: settings.sweep ? sweep : [],
    prepareMs: startedAt - calledAt,
    solveMs: host.now() - startedAt,
  };
}

/** Starts each demand that has no list yet on its IGP path, or on any allowed list. The result is in pricing order. */
function routeNewDemands(market: Market, split: Split, host: ThroughputHost) {
  const { traffic, graph } = market.problem;
  const [demands, unroutable]: number[][] = [[], []];
  market.setWeights(new Float64Array(graph.linkCount).fill(1));
  for (let demand = 0; demand < traffic.count; demand++) {
    const [source, destination] = [traffic.source[demand], traffic.destination[demand]];
    if (source === destination || traffic.bandwidthMbps[demand] === 0) continue;
    if (demand % 256 === 0) host.checkpoint();
    if (split.parts[demand].length === 0) {
      const takesIgp = traffic.maxDelayUs[demand] === Infinity && market.table.reaches(source, destination);
      const list = takesIgp ? [destination] : market.cheapest(demand);
      if (list) split.add(demand, list, traffic.bandwidthMbps[demand]);
    }
    (split.parts[demand].length > 0 ? demands : unroutable).push(demand);
  }
  const kind = (demand: number) => (market.isPlain(demand) ? market.depthOf(demand) : 0);
  demands.sort((a, b) => kind(b) - kind(a) || traffic.bandwidthMbps[b] - traffic.bandwidthMbps[a]);
  return { demands: Int32Array.from(demands), unroutable };
}
