import { FieldError } from "#network";
import { maxUtilization } from "#routing";
import { Balancer } from "./balancing.js";
import { FlowSplit } from "./flow-split.js";
import { runFptas } from "./fptas.js";
import { MinCostOracle } from "./min-cost-oracle.js";
import type { Flow, ThroughputHost, ThroughputProblem, ThroughputSettings, ThroughputSolution } from "./problem.js";
import { ThroughputBounds } from "./throughput-bounds.js";

/** Maximum concurrent flow over segment lists. It keeps the thread busy until it returns. */
export function solveThroughput(
  problem: ThroughputProblem,
  settings: ThroughputSettings,
  host: ThroughputHost,
): ThroughputSolution {
  const calledAt = host.now();
  const { graph, traffic } = problem;
  const clock = { ...host };
  const oracle = new MinCostOracle(problem, clock);
  const startedAt = host.now();
  const deepest = problem.maxSegments.reduce((most, each) => Math.max(most, each), 1);
  const split = new FlowSplit(traffic, oracle.flow);
  const depths: (ThroughputSolution["sweep"][number] & { leftOut: number })[] = [];
  let bounds = new ThroughputBounds(oracle, settings.epsilon);
  let unroutable: number[] = [];

  for (let depth = settings.sweep ? 1 : deepest; depth <= deepest; depth++) {
    oracle.maxDepth = depth;
    clock.stopAt = host.now() + (host.stopAt - host.now()) / (deepest - depth + 1);
    const routed = routeNewDemands(oracle, split, host);
    const earlier = bounds;
    bounds = new ThroughputBounds(oracle, settings.epsilon);
    // A split that has fewer segments still holds, unless it left some demands out.
    if (routed.unroutable.length === unroutable.length)
      Object.assign(bounds, { peak: earlier.peak, parts: earlier.parts });
    unroutable = routed.unroutable;
    if (routed.demands.length > 0) {
      bounds.updateIncumbent(split);
      if (settings.algorithm === "phases") runFptas(oracle, routed.demands, bounds, settings.epsilon, clock);
      else new Balancer(oracle, split).run(routed.demands, bounds, settings.epsilon);
    }
    depths.push({
      maxSegments: depth,
      throughput: 1 / bounds.peak,
      upperBound: 1 / bounds.dualBound,
      leftOut: unroutable.length,
    });
  }
  const carriesNothing = bounds.peak === Infinity;
  // At a depth that cannot carry one of the demands, no share of the whole traffic fits.
  const sweep = depths.map(({ leftOut, ...row }) =>
    carriesNothing || leftOut > unroutable.length ? { ...row, throughput: 0, upperBound: 0 } : row,
  );
  if (carriesNothing && unroutable.length === 0) {
    throw new FieldError("demands", "none puts traffic on a link, so the throughput has no limit");
  }

  const flows: Flow[] = [];
  const final = new FlowSplit(traffic, oracle.flow);
  bounds.parts.forEach((parts, demand) => {
    const total = parts.reduce((sum, { mbps }) => sum + mbps, 0);
    for (const { list, mbps } of parts.toSorted((a, b) => b.mbps - a.mbps)) {
      flows.push({ demand, segments: list, share: mbps / total });
      final.add(demand, list, (traffic.bandwidthMbps[demand] * mbps) / total);
    }
  });
  const throughput = carriesNothing ? 0 : 1 / maxUtilization(graph, final.loadMbps);
  const upperBound = carriesNothing ? 0 : Math.max(throughput, 1 / bounds.dualBound);
  return {
    ...{ throughput, upperBound, flows, weight: bounds.weight, unroutable },
    loadMbps: final.loadMbps.map((mbps) => mbps * throughput),
    sweep: settings.sweep ? sweep : [],
    prepareMs: startedAt - calledAt,
    solveMs: host.now() - startedAt,
  };
}

/** Starts each demand that has no list yet on its IGP path, or on any allowed list. The result is in pricing order. */
function routeNewDemands(oracle: MinCostOracle, split: FlowSplit, host: ThroughputHost) {
  const { traffic, graph } = oracle.problem;
  const [demands, unroutable]: number[][] = [[], []];
  oracle.setWeights(new Float64Array(graph.linkCount).fill(1));
  for (let demand = 0; demand < traffic.count; demand++) {
    const [source, destination] = [traffic.source[demand], traffic.destination[demand]];
    if (source === destination || traffic.bandwidthMbps[demand] === 0) continue;
    if (demand % 256 === 0) host.checkpoint();
    if (split.parts[demand].length === 0) {
      const takesIgp = traffic.maxDelayUs[demand] === Infinity && oracle.table.reaches(source, destination);
      const list = takesIgp ? [destination] : oracle.cheapest(demand);
      if (list) split.add(demand, list, traffic.bandwidthMbps[demand]);
    }
    (split.parts[demand].length > 0 ? demands : unroutable).push(demand);
  }
  const kind = (demand: number) => (oracle.isUnconstrained(demand) ? oracle.depthOf(demand) : 0);
  demands.sort((a, b) => kind(b) - kind(a) || traffic.bandwidthMbps[b] - traffic.bandwidthMbps[a]);
  return { demands: Int32Array.from(demands), unroutable };
}
