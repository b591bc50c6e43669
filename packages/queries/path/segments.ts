import type { Segment as SegmentMessage } from "#api";
import {
  FieldError,
  isAdjacency,
  linkOf,
  type Network,
  quote,
  REASONS,
  type Segment,
  type SegmentList,
  type SrteError,
} from "#network";
import { endOfSegment, isDelaySegment, linkWithoutDelay, segmentSid } from "#routing";

/** A segment in the API's terms. Its MPLS label is the one that `reader`, where the previous segment ends, expects. */
export function writeSegment({ graph, nodes, links, sids }: Network, reader: number, segment: Segment): SegmentMessage {
  const label = sids && segmentSid(graph, sids, reader, segment)?.label;
  if (isAdjacency(segment)) return { link: links.names[linkOf(segment)], label };
  const name = nodes.names[endOfSegment(graph, segment)];
  return isDelaySegment(graph, segment) ? { delayNode: name, label } : { node: name, label };
}

/** The list that the head-end imposes, in the API's terms, with a binding SID at each of the `cuts`. */
export function writeList(
  network: Network,
  source: number,
  list: SegmentList,
  cuts: readonly number[],
): SegmentMessage[] {
  const readerOf = (at: number) => (at === 0 ? source : endOfSegment(network.graph, list[at - 1]));
  const segments = list.map((segment, at) => writeSegment(network, readerOf(at), segment));
  return withBindings(segments, cuts, (at) => network.nodes.names[readerOf(at)]);
}

/** Moves the segments from each cut on into a binding SID at the router that would read them. It changes `segments`. */
export function withBindings(
  segments: SegmentMessage[],
  cuts: readonly number[],
  readerOf: (at: number) => string,
): SegmentMessage[] {
  for (const cut of cuts.toReversed()) {
    const rest = segments.splice(cut);
    segments.push({ binding: { node: readerOf(cut), segments: rest } });
  }
  return segments;
}

/** Refuses a request whose `field` needs delays if a usable link has none: an unknown delay is never taken for zero. */
export function requireDelays({ graph, links }: Network, field: string, avoided?: Uint8Array): void {
  const link = linkWithoutDelay(graph, avoided);
  if (link >= 0) throw withoutDelayError(field, links.names[link]);
}

export function withoutDelayError(field: string, link: string): SrteError {
  const problem = `needs a delay on every link, and ${quote(link)} has no delayUs`;
  return new FieldError(field, problem, { reason: REASONS.noDelay });
}
