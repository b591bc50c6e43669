import {
  buildNetwork,
  type DemandSpec,
  FieldError,
  type Graph,
  LIMITS,
  type TopologySpec,
  type Traffic,
} from "#network";
import { ForwardingTable, maxUtilization, Random, replayLoads } from "#routing";
import { checkWholeNumber } from "./check-whole-number.js";
import { logNormal } from "./distributions.js";

export interface GravityOptions {
  /** The busiest link's utilization under the IGP. Beyond 5,000 nodes, that of the busiest router's own links. */
  readonly igpUtilization: number;
  readonly seed: number;
  /** By default, one for each ordered pair of nodes. Fewer are a random sample; more give pairs several demands. */
  readonly demandCount?: number;
}

/** Scaling routes every pair of nodes, in tables that grow with the square of the nodes. */
const MAX_ROUTED_NODES = 5_000;
/** How far a node's traffic strays from its capacity, and a demand from the model. */
const NODE_SPREAD = 0.6;
const DEMAND_SPREAD = 0.4;

/** Each demand is in proportion to what its source sends and its destination receives, which follow their capacity. */
export function generateGravityDemands(topology: TopologySpec, options: GravityOptions): DemandSpec[] {
  const { graph, nodes } = buildNetwork(topology);
  const { igpUtilization, seed, demandCount = graph.nodeCount * (graph.nodeCount - 1) } = options;
  checkWholeNumber("the number of nodes", graph.nodeCount, 2, LIMITS.nodes);
  checkWholeNumber("demandCount", demandCount, 1, LIMITS.demands);
  if (!(igpUtilization > 0 && Number.isFinite(igpUtilization))) {
    throw new FieldError("igpUtilization", `must be a number above 0, not ${igpUtilization}`);
  }
  if (graph.capacityMbps.some(Number.isNaN)) throw new FieldError("links", "each needs a capacity");

  const traffic = unscaledTraffic(graph, demandCount, new Random(seed));
  const unscaled = (graph.nodeCount > MAX_ROUTED_NODES ? busiestRouter : busiestLink)(graph, traffic);
  if (unscaled === 0) throw new FieldError("links", "none of them carries any of the demands");
  return Array.from(traffic.bandwidthMbps, (bandwidth, demand) => ({
    name: `d${demand}`,
    from: nodes.names[traffic.source[demand]],
    to: nodes.names[traffic.destination[demand]],
    bandwidthMbps: bandwidth * (igpUtilization / unscaled),
  }));
}

function busiestLink(graph: Graph, traffic: Traffic): number {
  const igpLists = Array.from({ length: graph.nodeCount }, (_, node) => [node]);
  const lists = Array.from(traffic.destination, (node) => igpLists[node]);
  return maxUtilization(graph, replayLoads(new ForwardingTable(graph), traffic, lists));
}

function busiestRouter(graph: Graph, { source, bandwidthMbps }: Traffic): number {
  const capacity = capacityAt(graph, graph.from);
  const utilization = new Float64Array(graph.nodeCount);
  source.forEach((node, demand) => {
    if (capacity[node] > 0) utilization[node] += bandwidthMbps[demand] / capacity[node];
  });
  return utilization.reduce((most, each) => Math.max(most, each), 0);
}

function unscaledTraffic(graph: Graph, count: number, random: Random): Traffic {
  const sends = masses(graph, graph.from, random);
  const receives = masses(graph, graph.to, random);
  const source = new Int32Array(count);
  const destination = new Int32Array(count);
  const bandwidthMbps = new Float64Array(count);
  const others = graph.nodeCount - 1;
  const pairCount = graph.nodeCount * others;
  const perPair = Math.floor(count / pairCount);
  // Selection sampling (Knuth's algorithm S) picks exactly the pairs that get one more.
  let extra = count % pairCount;
  for (let pair = 0, demand = 0; demand < count; pair++) {
    // Too many pairs to visit: jump to a random one of the next stretch.
    if (graph.nodeCount > MAX_ROUTED_NODES) pair = Math.floor(((demand + random.fraction()) * pairCount) / count);
    const picked = graph.nodeCount > MAX_ROUTED_NODES ? 1 : extra > 0 && random.below(pairCount - pair) < extra ? 1 : 0;
    extra -= picked;
    const from = Math.floor(pair / others);
    const to = (from + 1 + (pair % others)) % graph.nodeCount;
    const parts = perPair + picked;
    for (const end = demand + parts; demand < end; demand++) {
      source[demand] = from;
      destination[demand] = to;
      bandwidthMbps[demand] = (sends[from] * receives[to] * logNormal(random, DEMAND_SPREAD)) / parts;
    }
  }
  return { count, source, destination, bandwidthMbps, maxDelayUs: new Float64Array(count).fill(Infinity) };
}

/** For each node, the capacity of the links that have it as their `end`, give or take. */
function masses(graph: Graph, end: Int32Array, random: Random): Float64Array {
  return capacityAt(graph, end).map((mbps) => mbps * logNormal(random, NODE_SPREAD));
}

function capacityAt(graph: Graph, end: Int32Array): Float64Array {
  const capacity = new Float64Array(graph.nodeCount);
  for (let link = 0; link < graph.linkCount; link++) capacity[end[link]] += graph.capacityMbps[link];
  return capacity;
}
