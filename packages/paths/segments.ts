import type { Segment as SegmentMessage } from "#api";
import { linkOf, type Network, quote, type Segment, type SegmentList, SrteError } from "#network";
import { endOfSegment, isDelaySegment, isUsable, segmentLabel } from "#routing";

/** `reader` is the router where the previous segment ends. */
export function writeSegment({ graph, nodes, links, sids }: Network, reader: number, segment: Segment): SegmentMessage {
  const label = sids && segmentLabel(graph, sids, reader, segment);
  if (segment < 0) return { link: links.names[linkOf(segment)], label };
  const name = nodes.names[endOfSegment(graph, segment)];
  return isDelaySegment(graph, segment) ? { delayNode: name, label } : { node: name, label };
}

/** What the head-end imposes. From each cut on, the rest goes into a binding. */
export function writeList(
  network: Network,
  source: number,
  list: SegmentList,
  cuts: readonly number[],
): SegmentMessage[] {
  const readerOf = (at: number) => (at === 0 ? source : endOfSegment(network.graph, list[at - 1]));
  const segments = list.map((segment, at) => writeSegment(network, readerOf(at), segment));
  for (const cut of cuts.toReversed()) {
    const rest = segments.splice(cut);
    segments.push({ binding: { node: network.nodes.names[readerOf(cut)], segments: rest } });
  }
  return segments;
}

/** An unknown delay is never taken for zero. */
export function requireDelays({ graph, links }: Network, field: string): void {
  const link = graph.delayUs.findIndex((delayUs, each) => Number.isNaN(delayUs) && isUsable(graph, each));
  if (link < 0) return;
  const problem = `needs a delay on every link, and ${quote(links.names[link])} has no delayUs`;
  throw new SrteError("INVALID_ARGUMENT", `${field}: ${problem}`);
}
