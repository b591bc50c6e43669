import { NO_SID, type RouteRules, type Segment, type SegmentList, segmentEnd } from "#network";
import type { ForwardingTable } from "./forwarding-table.js";
import { forwardsTo, imposableSegments, type ListRules } from "./list-rules.js";
import { canFollow } from "./replay.js";
import type { SegmentShares } from "./segment-shares.js";

const CROSSES_AVOIDED = 1;
const LACKS_LABEL = 2;

/**
 * `ListRules` applied to one routing: which segments and lists they allow. Wherever a method takes `own`, those are
 * one demand's further rules. Delay is not checked here.
 *
 * The list of one node segment is the IGP path. It needs no policy, so no label and no MSD, but it must still keep off
 * the avoided links.
 */
export class AllowedSegments {
  readonly table: ForwardingTable;
  readonly rules: ListRules;
  /** False if only `maxSegments` and `useAdjacency` limit the lists. */
  readonly isRestricted: boolean;
  /** At `to * nodeCount + from`: nonzero if no policy may use that node segment. Undefined if all may be used. */
  readonly nodeSegmentFaults: Uint8Array | undefined;
  private readonly shares: SegmentShares;

  /** O(hops) with SIDs or avoided links, and O(n) without. */
  constructor(shares: SegmentShares, rules: ListRules) {
    const { msd, hasAddress, waypoints, maxSegments } = rules;
    this.table = shares.table;
    this.shares = shares;
    this.rules = rules;
    this.nodeSegmentFaults = findFaults(this.table, rules);
    const lacksAdjacencyLabels = rules.useAdjacency && rules.sids?.adjacencyLabel.includes(NO_SID);
    const hasLowMsd = msd?.some((depth) => depth < maxSegments);
    this.isRestricted = Boolean(this.nodeSegmentFaults || lacksAdjacencyLabels || hasLowMsd || hasAddress || waypoints);
  }

  /** The most segments in a policy between two nodes. With 0, the IGP path is the only choice. */
  depth(source: number, destination: number): number {
    return Math.min(this.rules.maxSegments, imposableSegments(this.rules, source, destination));
  }

  isWaypoint(node: number, own?: RouteRules): boolean {
    return this.rules.waypoints?.[node] !== 0 && own?.waypoints?.[node] !== 0;
  }

  /** Whether a policy may use the segment. It does not check that the segment's end can be reached. */
  allowsSegment(from: number, segment: Segment, own?: RouteRules): boolean {
    if (segment < 0 && !this.rules.useAdjacency) return false;
    return this.faultsOf(from, segment) === 0 && !(own?.avoided && this.crosses(from, segment, own.avoided));
  }

  allowsIgpPath(source: number, destination: number, own?: RouteRules): boolean {
    if (this.faultsOf(source, destination) & CROSSES_AVOIDED) return false;
    return !(own?.avoided && this.crosses(source, destination, own.avoided));
  }

  allowsList(source: number, destination: number, list: SegmentList, own?: RouteRules): boolean {
    if (!canFollow(this.table, source, destination, list)) return false;
    if (list.length === 1 && list[0] === destination) return this.allowsIgpPath(source, destination, own);
    if (list.length > this.depth(source, destination)) return false;
    for (let i = 0, at = source; i < list.length; at = segmentEnd(this.table.graph, list[i++])) {
      if ((i > 0 && !this.isWaypoint(at, own)) || !this.allowsSegment(at, list[i], own)) return false;
    }
    return true;
  }

  /** Whether the routers can take the list as a policy and follow it, whatever the operator's own rules say. */
  isDeployable(source: number, destination: number, list: SegmentList): boolean {
    if (list.length > imposableSegments(this.rules, source, destination)) return false;
    if (!canFollow(this.table, source, destination, list)) return false;
    for (let i = 0, at = source; i < list.length; at = segmentEnd(this.table.graph, list[i++])) {
      if (this.faultsOf(at, list[i]) & LACKS_LABEL) return false;
    }
    return true;
  }

  private faultsOf(from: number, segment: Segment): number {
    if (segment >= 0) return this.nodeSegmentFaults?.[segment * this.table.graph.nodeCount + from] ?? 0;
    const { avoided, sids } = this.rules;
    return (avoided?.[~segment] ? CROSSES_AVOIDED : 0) | (sids?.adjacencyLabel[~segment] === NO_SID ? LACKS_LABEL : 0);
  }

  private crosses(from: number, segment: Segment, avoided: Uint8Array): boolean {
    if (segment < 0) return avoided[~segment] === 1;
    const at = this.shares.locate(from, segment);
    const { links } = this.shares;
    for (let i = at + 1; i < links[at]; i++) if (avoided[links[i]] === 1) return true;
    return false;
  }
}

/** A node segment has a fault if any of its branches has. Every router on the way needs a label for its SID. */
function findFaults(table: ForwardingTable, { avoided, sids }: ListRules): Uint8Array | undefined {
  if (!avoided && !sids) return undefined;
  const { graph, hopStart, hopLink } = table;
  const faults = new Uint8Array(graph.nodeCount * graph.nodeCount);
  let any = 0;
  for (let destination = 0; destination < graph.nodeCount; destination++) {
    const row = destination * graph.nodeCount;
    for (let hop = hopStart[destination]; hop < hopStart[destination + 1]; hop++) {
      const link = hopLink[hop];
      let fault = faults[row + graph.to[link]];
      if (avoided?.[link]) fault |= CROSSES_AVOIDED;
      if (sids && !forwardsTo(sids, graph.from[link], destination)) fault |= LACKS_LABEL;
      faults[row + graph.from[link]] |= fault;
      any |= fault;
    }
  }
  return any === 0 ? undefined : faults;
}
