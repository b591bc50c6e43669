import type { Graph, Segment } from "#network";

// Beside node and adjacency segments, a path may use delay segments: Flex-Algo node segments (RFC 9350), which follow
// the fastest paths instead of the cheapest. The delay segment to node v has the number `nodeCount + v`.

export function isDelaySegment(graph: Pick<Graph, "nodeCount">, segment: Segment): boolean {
  return segment >= graph.nodeCount;
}

/** The router at which a node, adjacency or delay segment ends. */
export function endOfSegment(graph: Pick<Graph, "nodeCount" | "to">, segment: Segment): number {
  if (segment < 0) return graph.to[~segment];
  return isDelaySegment(graph, segment) ? segment - graph.nodeCount : segment;
}

/** What delay segments are routed by: Infinity outside their topology, and never zero, which would let paths loop. */
export function delayMetric(graph: Graph, routesByDelay: Uint8Array, link: number): number {
  return routesByDelay[graph.from[link]] && routesByDelay[graph.to[link]] ? graph.delayUs[link] || 1 : Infinity;
}
