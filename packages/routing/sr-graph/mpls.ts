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

/** By router: 1 if it has a SID, and an SRGB that is large enough to forward to every SID in use. */
export function labelSwitchingRouters(sids: Sids, usesDelaySids = false): Uint8Array {
  const greatest = (indexes: Int32Array): number => indexes.reduce((a, b) => Math.max(a, b), NO_SID);
  const greatestIndex = Math.max(greatest(sids.index), usesDelaySids ? greatest(sids.delayIndex) : NO_SID);
  return Uint8Array.from(sids.index, (index, node) =>
    Number(index !== NO_SID && labelAt(sids, node, greatestIndex) !== undefined),
  );
}

/** Narrows the rules so that every segment list has MPLS labels, and every router on its way can forward by them. */
export function withMplsLabelsRequired(graph: Graph, sids: Sids, rules: SegmentRules): SegmentRules {
  const routesByDelay = sids.delayIndex.some((index) => index !== NO_SID) ? rules.routesByDelay : undefined;
  const forwards = labelSwitchingRouters(sids, routesByDelay !== undefined);
  const byLink = (holds: (link: number) => boolean): Uint8Array => graph.up.map((_, link) => Number(holds(link)));
  return {
    routesByDelay,
    avoided: byLink((link) => rules.avoided?.[link] === 1 || !forwards[graph.from[link]] || !forwards[graph.to[link]]),
    withoutAdjacency: byLink((link) => rules.withoutAdjacency?.[link] === 1 || sids.adjacencyLabel[link] === NO_SID),
  };
}
