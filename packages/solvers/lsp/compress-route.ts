import { adjacencySegment, type RouteRules, type Segment, type SegmentList } from "#network";
import type { AllowedSegments, ForwardingTable } from "#routing";

/** The link on which a router sends all of its traffic to a node, or −1 if it splits that traffic or has no route. */
export function onlyNextHop(
  { graph, firstHop, hopFanout, hopLink }: ForwardingTable,
  from: number,
  to: number,
): number {
  const hop = firstHop[to * graph.nodeCount + from];
  return hop >= 0 && hopFanout[hop] === 1 ? hopLink[hop] : -1;
}

/**
 * The shortest allowed list that sends all traffic over exactly the route's links, or undefined if there is none. Of
 * equally short lists, it is one with the fewest adjacency segments. O(length²).
 *
 * Taking the longest segment each time would not do, since its end may be no waypoint, or have no SID.
 */
export function compressRoute(
  allowed: AllowedSegments,
  route: readonly number[],
  own?: RouteRules,
): SegmentList | undefined {
  if (route.length === 0) return [];
  const { table } = allowed;
  const { from, to } = table.graph;
  const source = from[route[0]];
  const destination = to[route[route.length - 1]];
  const isIgpPath = route.every((link) => onlyNextHop(table, from[link], destination) === link);
  if (isIgpPath && allowed.allowsIgpPath(source, destination, own)) return [destination];

  // By the number of links covered: the best list's cost, its last segment, and how many links come before that. A
  // segment costs more than all adjacency segments' surcharges of 1 together.
  const segmentCost = route.length + 1;
  const cost = new Array<number>(route.length + 1).fill(Infinity);
  const lastSegment = new Array<Segment>(route.length + 1).fill(0);
  const lastStart = new Array<number>(route.length + 1).fill(0);
  const offer = (start: number, end: number, segment: Segment, total: number): void => {
    if (total >= cost[end] || !allowed.allowsSegment(from[route[start]], segment, own)) return;
    cost[end] = total;
    lastSegment[end] = segment;
    lastStart[end] = start;
  };
  cost[0] = 0;
  for (let end = 1; end <= route.length; end++) {
    const node = to[route[end - 1]];
    if (end < route.length && !allowed.isWaypoint(node, own)) continue;
    for (let start = end - 1; start >= 0 && onlyNextHop(table, from[route[start]], node) === route[start]; start--) {
      offer(start, end, node, cost[start] + segmentCost);
    }
    offer(end - 1, end, adjacencySegment(route[end - 1]), cost[end - 1] + segmentCost + 1);
  }
  if (cost[route.length] === Infinity) return undefined;
  const list: Segment[] = [];
  for (let end = route.length; end > 0; end = lastStart[end]) list.push(lastSegment[end]);
  return list.length <= allowed.depth(source, destination) ? list.reverse() : undefined;
}
