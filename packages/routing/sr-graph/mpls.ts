import {
  adjacencySid,
  type Graph,
  isAdjacency,
  labelAt,
  linkOf,
  NO_SID,
  prefixSid,
  type Segment,
  type Sid,
  type Sids,
} from "#network";
import type { SegmentRules } from "./layout.js";
import { isDelaySegment } from "./segments.js";

/**
 * The SID of a segment, or undefined if it has none. `reader` is the router where the previous segment ends, or the
 * head-end: a prefix SID's MPLS label is its index in that router's SRGB (RFC 8660, section 2.4).
 */
export function segmentSid(graph: Graph, sids: Sids, reader: number, segment: Segment): Sid | undefined {
  if (isAdjacency(segment)) return adjacencySid(sids, linkOf(segment));
  const index = isDelaySegment(graph, segment) ? sids.delayIndex[segment - graph.nodeCount] : sids.index[segment];
  return prefixSid(sids, reader, index);
}

/** The routers of the Flex-Algo that routes by delay: those with a SID in it, or all if none has one. */
export function delayRouters(graph: Graph, sids: Sids | undefined): Uint8Array {
  const listed = Uint8Array.from(sids?.delayIndex ?? [], (index) => (index === NO_SID ? 0 : 1));
  return listed.includes(1) ? listed : new Uint8Array(graph.nodeCount).fill(1);
}

/**
 * Narrows the rules so that every segment list has MPLS labels. They then avoid routers without a SID, and routers
 * whose SRGB is too small for some SID in use, since those could not forward to it.
 */
export function withMplsLabelsRequired(graph: Graph, sids: Sids, rules: SegmentRules): SegmentRules {
  const greatest = (indexes: Int32Array): number => indexes.reduce((a, b) => Math.max(a, b), NO_SID);
  const routesByDelay = greatest(sids.delayIndex) === NO_SID ? undefined : rules.routesByDelay;
  const greatestIndex = Math.max(greatest(sids.index), routesByDelay ? greatest(sids.delayIndex) : NO_SID);
  const forwards = (node: number): boolean =>
    sids.index[node] !== NO_SID && labelAt(sids, node, greatestIndex) !== undefined;
  const byLink = (holds: (link: number) => boolean): Uint8Array => graph.up.map((_, link) => Number(holds(link)));
  return {
    routesByDelay,
    avoided: byLink((link) => rules.avoided?.[link] === 1 || !forwards(graph.from[link]) || !forwards(graph.to[link])),
    withoutAdjacency: byLink((link) => rules.withoutAdjacency?.[link] === 1 || sids.adjacencyLabel[link] === NO_SID),
  };
}
