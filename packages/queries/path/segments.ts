import type { Segment as SegmentMessage } from "#api";
import {
  FieldError,
  linkOf,
  type Network,
  quote,
  REASONS,
  type Segment,
  type SegmentList,
  type SrteError,
} from "#network";
import { endOfSegment, isDelaySegment, linkWithoutDelay, segmentSid } from "#routing";

/** `reader` is the router where the previous segment ends. */
export function writeSegment({ graph, nodes, links, sids }: Network, reader: number, segment: Segment): SegmentMessage {
  const label = sids && segmentSid(graph, sids, reader, segment)?.label;
  if (segment < 0) return { link: links.names[linkOf(segment)], label };
  const name = nodes.names[endOfSegment(graph, segment)];
  return isDelaySegment(graph, segment) ? { delayNode: name, label } : { node: name, label };
}

/** What the head-end imposes. */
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

/** From each cut on, the rest goes into a binding at the router that would read it. */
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

/** An unknown delay is never taken for zero. */
export function requireDelays({ graph, links }: Network, field: string, avoided?: Uint8Array): void {
  const link = linkWithoutDelay(graph, avoided);
  if (link >= 0) throw withoutDelayError(field, links.names[link]);
}

export function withoutDelayError(field: string, link: string): SrteError {
  const problem = `needs a delay on every link, and ${quote(link)} has no delayUs`;
  return new FieldError(field, problem, { reason: REASONS.noDelay });
}
