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

/** Finding the busiest link takes forwarding tables that grow with the square of the node count. */
const MAX_ROUTED_NODES = 5_000;
/** The log-normal noise on a node's traffic, and on each demand. */
const NODE_SPREAD = 0.6;
const DEMAND_SPREAD = 0.4;

/**
 * The gravity model: a demand is in proportion to its source's mass times its destination's, and a node's mass follows
 * the capacity of its links. All demands are then scaled to `igpUtilization`.
 */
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
  const unscaledUtilization =
    graph.nodeCount > MAX_ROUTED_NODES ? maxSourceUtilization(graph, traffic) : maxIgpUtilization(graph, traffic);
  if (unscaledUtilization === 0) throw new FieldError("links", "none of them carries any of the demands");
  return Array.from(traffic.bandwidthMbps, (mbps, demand) => ({
    name: `d${demand}`,
    from: nodes.names[traffic.source[demand]],
    to: nodes.names[traffic.destination[demand]],
    bandwidthMbps: mbps * (igpUtilization / unscaledUtilization),
  }));
}

function maxIgpUtilization(graph: Graph, traffic: Traffic): number {
  const igpLists = Array.from({ length: graph.nodeCount }, (_, node) => [node]);
  const lists = Array.from(traffic.destination, (node) => igpLists[node]);
  return maxUtilization(graph, replayLoads(new ForwardingTable(graph), traffic, lists));
}

/** An estimate without routing: the most that any router sends, as a share of its outgoing capacity. */
function maxSourceUtilization(graph: Graph, { source, bandwidthMbps }: Traffic): number {
  const capacityMbps = capacityByNode(graph, graph.from);
  const utilization = new Float64Array(graph.nodeCount);
  source.forEach((node, demand) => {
    if (capacityMbps[node] > 0) utilization[node] += bandwidthMbps[demand] / capacityMbps[node];
  });
  return utilization.reduce((most, each) => Math.max(most, each), 0);
}

function unscaledTraffic(graph: Graph, count: number, random: Random): Traffic {
  const sourceMass = masses(graph, graph.from, random);
  const destinationMass = masses(graph, graph.to, random);
  const source = new Int32Array(count);
  const destination = new Int32Array(count);
  const bandwidthMbps = new Float64Array(count);
  // Pair p goes from node ⌊p / othersCount⌋ to the (p mod othersCount + 1)th node after it, cyclically.
  const othersCount = graph.nodeCount - 1;
  const pairCount = graph.nodeCount * othersCount;
  // Every pair gets `perPair` demands, and `extraLeft` random pairs get one more.
  const perPair = Math.floor(count / pairCount);
  let extraLeft = count % pairCount;
  for (let pair = 0, demand = 0; demand < count; pair++) {
    let getsExtra = true;
    if (graph.nodeCount > MAX_ROUTED_NODES) {
      // There are too many pairs to visit, so each demand takes a random one from its own equal range of them.
      pair = Math.floor(((demand + random.fraction()) * pairCount) / count);
    } else {
      // Selection sampling (Knuth's algorithm S).
      getsExtra = extraLeft > 0 && random.below(pairCount - pair) < extraLeft;
      if (getsExtra) extraLeft--;
    }
    const from = Math.floor(pair / othersCount);
    const to = (from + 1 + (pair % othersCount)) % graph.nodeCount;
    const parts = getsExtra ? perPair + 1 : perPair;
    for (const end = demand + parts; demand < end; demand++) {
      source[demand] = from;
      destination[demand] = to;
      bandwidthMbps[demand] = (sourceMass[from] * destinationMass[to] * logNormal(random, DEMAND_SPREAD)) / parts;
    }
  }
  return { count, source, destination, bandwidthMbps, maxDelayUs: new Float64Array(count).fill(Infinity) };
}

/** By node: the capacity of the links that have it as their `end`, with noise. */
function masses(graph: Graph, end: Int32Array, random: Random): Float64Array {
  return capacityByNode(graph, end).map((mbps) => mbps * logNormal(random, NODE_SPREAD));
}

function capacityByNode(graph: Graph, end: Int32Array): Float64Array {
  const capacityMbps = new Float64Array(graph.nodeCount);
  for (let link = 0; link < graph.linkCount; link++) capacityMbps[end[link]] += graph.capacityMbps[link];
  return capacityMbps;
}
