import { type Graph, type SegmentList, segmentEnd, type Traffic } from "#network";
import type { ForwardingTable } from "./forwarding-table.js";
import { isUsable } from "./link-lists.js";

/** Whether routers can follow the list from `source`, and it ends at `destination`. */
export function canFollow(table: ForwardingTable, source: number, destination: number, list: SegmentList): boolean {
  const { graph } = table;
  let at = source;
  for (const segment of list) {
    const valid = segment < 0 ? isUsable(graph, ~segment) && graph.from[~segment] === at : table.reaches(at, segment);
    if (!valid) return false;
    at = segmentEnd(graph, segment);
  }
  return list.length > 0 && at === destination;
}

/** The load on each link when every demand follows its list. Unreachable segments load nothing. O(demands + hops). */
export function replayLoads(table: ForwardingTable, traffic: Traffic, lists: readonly SegmentList[]): Float64Array {
  const { nodeCount, linkCount } = table.graph;
  const load = new Float64Array(linkCount);
  const offered = new Float64Array(nodeCount * nodeCount);
  addSegmentTraffic(table.graph, traffic, lists, offered, load);
  for (let destination = 0; destination < nodeCount; destination++) spread(table, destination, offered, load);
  return load;
}

export function maxUtilization(graph: Graph, loadMbps: Float64Array): number {
  let max = 0;
  for (let link = 0; link < graph.linkCount; link++) {
    const utilization = loadMbps[link] / graph.capacityMbps[link];
    if (utilization > max) max = utilization;
  }
  return max;
}

/**
 * Sums the traffic of each node segment into `offered`, at `to * nodeCount + from`. Adjacency segments go to `load`.
 */
function addSegmentTraffic(
  graph: Graph,
  traffic: Traffic,
  lists: readonly SegmentList[],
  offered: Float64Array,
  load: Float64Array,
): void {
  for (let demand = 0; demand < traffic.count; demand++) {
    const list = lists[demand];
    let at = traffic.source[demand];
    for (let i = 0; i < list.length; i++) {
      const segment = list[i];
      if (segment < 0) load[~segment] += traffic.bandwidthMbps[demand];
      else offered[segment * graph.nodeCount + at] += traffic.bandwidthMbps[demand];
      at = segmentEnd(graph, segment);
    }
  }
}

/** Forwards the traffic that is offered to one destination hop by hop, from the farthest router inwards. */
function spread(table: ForwardingTable, destination: number, offered: Float64Array, load: Float64Array): void {
  const { graph, hopStart, hopLink, hopFanout, hopShare } = table;
  const row = destination * graph.nodeCount;
  for (let hop = hopStart[destination + 1] - 1; hop >= hopStart[destination]; hop--) {
    const link = hopLink[hop];
    const arriving = offered[row + graph.from[link]];
    const rate = hopShare ? arriving * hopShare[hop] : arriving / hopFanout[hop];
    load[link] += rate;
    offered[row + graph.to[link]] += rate;
  }
}
