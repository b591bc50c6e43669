import type { Network } from "./build-network.js";
import { type Graph, withAreas } from "./graph.js";
import { NameIndex } from "./name-index.js";

/** Some nodes and links of a network, numbered in the order given, without their groups. Links must join those nodes. */
export function subNetwork(whole: Network, nodes: readonly number[], links: readonly number[]): Network {
  const { graph, sids } = whole;
  const numberOf = new Map(nodes.map((node, at) => [node, at]));
  const pick = (indexes: readonly number[], values: ArrayLike<number>) => indexes.map((index) => values[index]);
  const ends = (end: Int32Array) => new Int32Array(links.map((link) => numberOf.get(end[link]) ?? -1));
  const areas = new Uint32Array(pick(links, whole.areas));
  const part: Graph = {
    nodeCount: nodes.length,
    linkCount: links.length,
    from: ends(graph.from),
    to: ends(graph.to),
    cost: new Int32Array(pick(links, graph.cost)),
    delayUs: new Float64Array(pick(links, graph.delayUs)),
    capacityMbps: new Float64Array(pick(links, graph.capacityMbps)),
    up: new Uint8Array(pick(links, graph.up)),
  };
  return {
    graph: withAreas(part, areas),
    nodes: NameIndex.trusted(nodes.map((node) => whole.nodes.names[node])),
    links: NameIndex.trusted(links.map((link) => whole.links.names[link])),
    msd: new Float64Array(pick(nodes, whole.msd)),
    hasAddress: new Uint8Array(pick(nodes, whole.hasAddress)),
    sids: sids && {
      index: new Int32Array(pick(nodes, sids.index)),
      delayIndex: new Int32Array(pick(nodes, sids.delayIndex)),
      srgb: nodes.map((node) => sids.srgb[node]),
      adjacencyLabel: new Int32Array(pick(links, sids.adjacencyLabel)),
    },
    areas,
    areaCount: new Set(areas).size,
    riskGroups: new Map(),
    affinities: new Map(),
  };
}
