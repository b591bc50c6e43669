import { FieldError } from "#network";
import { imposableSegments, maxUtilization } from "#routing";
import { Balancer } from "./balancing.js";
import { FlowSplit } from "./flow-split.js";
import { runFptas } from "./fptas.js";
import { MinCostOracle } from "./min-cost-oracle.js";
import type { Flow, ThroughputHost, ThroughputProblem, ThroughputSettings, ThroughputSolution } from "./problem.js";
import { ThroughputBounds } from "./throughput-bounds.js";

const MAX_SWEPT_SEGMENTS = 16;

type SweepRow = ThroughputSolution["sweep"][number] & { readonly unroutableCount: number };

/** The result for one limit on the number of segments. */
interface DepthResult {
  readonly bounds: ThroughputBounds;
  readonly unroutable: readonly number[];
}

/** Maximum concurrent flow over segment lists, (P_off) in section IV-A. It keeps the thread busy until it returns. */
export function solveThroughput(
  problem: ThroughputProblem,
  settings: ThroughputSettings,
  host: ThroughputHost,
): ThroughputSolution {
  const calledAt = host.now();
  const { source, destination } = problem.traffic;
  const deepest = problem.maxSegments.reduce(
    (most, each, demand) =>
      Math.max(most, Math.min(each, imposableSegments(problem, source[demand], destination[demand]))),
    1,
  );
  if (settings.sweep && deepest > MAX_SWEPT_SEGMENTS) {
    throw new FieldError("sweep", `goes up to ${MAX_SWEPT_SEGMENTS} segments`);
  }
  const depthHost = { ...host };
  const oracle = new MinCostOracle(problem, depthHost);
  const startedAt = host.now();
  const split = new FlowSplit(problem.traffic, oracle.flow);
  const rows: SweepRow[] = [];
  let result: DepthResult = { bounds: new ThroughputBounds(oracle, settings.epsilon), unroutable: [] };
  for (let depth = settings.sweep ? 1 : deepest; depth <= deepest; depth++) {
    oracle.maxDepth = depth;
    // The depths that remain share the remaining time evenly.
    depthHost.stopAt = host.now() + (host.stopAt - host.now()) / (deepest - depth + 1);
    result = solveDepth(oracle, split, result, settings, depthHost);
    rows.push({
      maxSegments: depth,
      throughput: 1 / result.bounds.peak,
      upperBound: 1 / result.bounds.dualBound,
      unroutableCount: result.unroutable.length,
    });
  }

  const { bounds, unroutable } = result;
  const carriesNothing = bounds.peak === Infinity;
  if (carriesNothing && unroutable.length === 0) {
    throw new FieldError("demands", "none puts traffic on a link, so the throughput has no limit");
  }
  // At a depth that cannot carry one of the demands, no share of the whole traffic fits.
  const sweep = rows.map(({ unroutableCount, ...row }) =>
    carriesNothing || unroutableCount > unroutable.length ? { ...row, throughput: 0, upperBound: 0 } : row,
  );
  const { flows, loadMbps } = normalizedFlows(oracle, bounds);
  const throughput = carriesNothing ? 0 : 1 / maxUtilization(problem.graph, loadMbps);
  return {
    throughput,
    upperBound: carriesNothing ? 0 : Math.max(throughput, 1 / bounds.dualBound),
    flows,
    weight: bounds.weight,
    unroutable,
    loadMbps: loadMbps.map((mbps) => mbps * throughput),
    sweep: settings.sweep ? sweep : [],
    prepareMs: startedAt - calledAt,
    solveMs: host.now() - startedAt,
  };
}

/** Solves for `oracle.maxDepth`, starting from the split and the result of the depth before. */
function solveDepth(
  oracle: MinCostOracle,
  split: FlowSplit,
  earlier: DepthResult,
  { algorithm, epsilon }: ThroughputSettings,
  host: ThroughputHost,
): DepthResult {
  const { demands, unroutable } = routeNewDemands(oracle, split, host);
  const bounds = new ThroughputBounds(oracle, epsilon);
  // An incumbent with fewer segments is still feasible, unless it left out demands that can now be routed.
  if (unroutable.length === earlier.unroutable.length) {
    bounds.peak = earlier.bounds.peak;
    bounds.parts = earlier.bounds.parts;
  }
  if (demands.length > 0) {
    bounds.updateIncumbent(split);
    if (algorithm === "phases") runFptas(oracle, demands, bounds, epsilon, host);
    else new Balancer(oracle, split).run(demands, bounds, epsilon);
  }
  return { bounds, unroutable };
}

/** The incumbent as shares of each demand, with the loads that the unscaled demands then cause. */
function normalizedFlows(oracle: MinCostOracle, bounds: ThroughputBounds): { flows: Flow[]; loadMbps: Float64Array } {
  const { traffic } = oracle.problem;
  const flows: Flow[] = [];
  const split = new FlowSplit(traffic, oracle.flow);
  for (const [demand, parts] of bounds.parts.entries()) {
    const totalMbps = parts.reduce((sum, { mbps }) => sum + mbps, 0);
    for (const { list, mbps } of parts.toSorted((a, b) => b.mbps - a.mbps)) {
      flows.push({ demand, segments: list, share: mbps / totalMbps });
      split.add(demand, list, (traffic.bandwidthMbps[demand] * mbps) / totalMbps);
    }
  }
  return { flows, loadMbps: split.loadMbps };
}

/**
 * Starts each demand that has no list yet on its IGP path, or on any allowed list. Returns the routed demands in the
 * order that `forEachLeastPrice` batches best.
 */
function routeNewDemands(oracle: MinCostOracle, split: FlowSplit, host: ThroughputHost) {
  const { traffic, graph } = oracle.problem;
  const demands: number[] = [];
  const unroutable: number[] = [];
  oracle.setWeights(new Float64Array(graph.linkCount).fill(1));
  for (let demand = 0; demand < traffic.count; demand++) {
    const source = traffic.source[demand];
    const destination = traffic.destination[demand];
    if (source === destination || traffic.bandwidthMbps[demand] === 0) continue;
    if (demand % 256 === 0) host.checkpoint();
    if (split.parts[demand].length === 0) {
      const list = oracle.isFreeToTakeIgp(demand) ? [destination] : oracle.cheapest(demand);
      if (list) split.add(demand, list, traffic.bandwidthMbps[demand]);
    }
    if (split.parts[demand].length > 0) demands.push(demand);
    else unroutable.push(demand);
  }
  const batchKey = (demand: number) => (oracle.isUnconstrained(demand) ? oracle.depthOf(demand) : 0);
  demands.sort((a, b) => batchKey(b) - batchKey(a) || traffic.bandwidthMbps[b] - traffic.bandwidthMbps[a]);
  return { demands: Int32Array.from(demands), unroutable };
}
