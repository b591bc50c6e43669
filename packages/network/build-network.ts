import { FieldError } from "./errors.js";
import {
  addressOf,
  checkAddresses,
  checkArea,
  checkCapacity,
  checkCost,
  checkDelay,
  checkLatitude,
  checkLongitude,
  checkMaxSegments,
  findEndpoint,
} from "./fields.js";
import { type Graph, withAreas } from "./graph.js";
import { checkCount } from "./limits.js";
import { buildLinkGroups, type LinkGroups } from "./link-groups.js";
import type { TopologySpec } from "./model.js";
import { NameIndex } from "./name-index.js";
import { buildSids, type Sids } from "./sids.js";

/** A valid topology: the arrays that solvers read, and the names that users know. */
export interface Network {
  readonly graph: Graph;
  readonly nodes: NameIndex;
  readonly links: NameIndex;
  /** By node: its Maximum SID Depth (MSD), the most segments that it can impose. Infinity where unknown. */
  readonly msd: Float64Array;
  readonly sids: Sids | undefined;
  /** By node: 1 if it has an address. */
  readonly hasAddress: Uint8Array;
  /** By link: its IGP area. */
  readonly areas: Uint32Array;
  /** With fewer than two the network is flat, whatever its one area is called. */
  readonly areaCount: number;
  /** Shared Risk Link Groups (SRLGs). */
  readonly riskGroups: LinkGroups;
  /** Administrative groups, also called link colours. */
  readonly affinities: LinkGroups;
}

/** Restores the name indexes of a network that was cloned between threads, which drops their methods. */
export function reviveNetwork(cloned: Network): Network {
  return { ...cloned, nodes: NameIndex.trusted(cloned.nodes.names), links: NameIndex.trusted(cloned.links.names) };
}

/** Validates a topology and numbers it in the order given. Self-loops, parallel links and islands are all allowed. */
export function buildNetwork({ nodes, links }: TopologySpec): Network {
  checkCount("nodes", nodes.length);
  checkCount("links", links.length);
  if (nodes.length === 0) throw new FieldError("nodes", "a network needs at least one node");

  const nodeNames = NameIndex.of("nodes", nodes);
  const msds = new Float64Array(nodes.length).fill(Infinity);
  nodes.forEach(({ longitude, latitude, maxSegments }, index) => {
    if (maxSegments !== undefined) msds[index] = checkMaxSegments(index, maxSegments);
    if (longitude !== undefined) checkLongitude(index, longitude);
    if (latitude !== undefined) checkLatitude(index, latitude);
  });
  checkAddresses(nodes);

  const linkNames = NameIndex.of("links", links);
  const linkCount = links.length;
  const areas = new Uint32Array(linkCount);
  const graph: Graph = {
    nodeCount: nodes.length,
    linkCount,
    from: new Int32Array(linkCount),
    to: new Int32Array(linkCount),
    cost: new Int32Array(linkCount),
    delayUs: new Float64Array(linkCount),
    capacityMbps: new Float64Array(linkCount),
    up: new Uint8Array(linkCount).fill(1),
  };
  links.forEach((link, index) => {
    graph.from[index] = findEndpoint(nodeNames, "links", index, "from", link.from);
    graph.to[index] = findEndpoint(nodeNames, "links", index, "to", link.to);
    graph.cost[index] = checkCost(index, link.cost);
    graph.delayUs[index] = link.delayUs === undefined ? NaN : checkDelay(index, link.delayUs);
    graph.capacityMbps[index] = link.capacityMbps === undefined ? NaN : checkCapacity(index, link.capacityMbps);
    if (link.down) graph.up[index] = 0;
    if (link.area !== undefined) areas[index] = checkArea(index, link.area);
  });
  return {
    graph: withAreas(graph, areas),
    nodes: nodeNames,
    links: linkNames,
    msd: msds,
    sids: buildSids({ nodes, links }, graph),
    hasAddress: Uint8Array.from(nodes, (node) => Number(addressOf(node) !== undefined)),
    areas,
    areaCount: new Set(areas).size,
    riskGroups: buildLinkGroups(links, "riskGroups"),
    affinities: buildLinkGroups(links, "affinities"),
  };
}

/** The memory of its names, indexes and arrays together, roughly. */
export function networkBytes({ graph }: Network): number {
  return 200 * (graph.nodeCount + graph.linkCount);
}
