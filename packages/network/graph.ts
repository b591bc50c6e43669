/** A network with its names taken out. Plain data, indexed by link, so it crosses threads as it is. */
export interface Graph {
  readonly nodeCount: number;
  readonly linkCount: number;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly cost: Int32Array;
  /** NaN where unknown. */
  readonly delayUs: Float64Array;
  /** NaN where unknown. */
  readonly capacityMbps: Float64Array;
  /** 0 for a broken link, which keeps its index but carries nothing. */
  readonly up: Uint8Array;
  /** The OSPF area. Undefined in a flat network, where node segments follow plain shortest paths. */
  readonly area?: Uint32Array | undefined;
}

/** The number of OSPF's backbone area. */
export const BACKBONE = 0;

/** Demands with their names taken out, indexed by demand. */
export interface Traffic {
  readonly count: number;
  readonly source: Int32Array;
  readonly destination: Int32Array;
  readonly bandwidthMbps: Float64Array;
  /** Infinity where there is no bound. */
  readonly maxDelayUs: Float64Array;
}

/**
 * A segment as one integer. A node segment is the node's index, from 0 up. An adjacency segment is the bitwise
 * complement of the link's index, from −1 down, so the two never collide.
 */
export type Segment = number;

/** A segment list leaves out the head-end, and ends at the destination. */
export type SegmentList = readonly Segment[];

export function adjacencySegment(link: number): Segment {
  return ~link;
}

export function isAdjacency(segment: Segment): boolean {
  return segment < 0;
}

export function linkOf(adjacency: Segment): number {
  return ~adjacency;
}

export function segmentEnd(graph: Graph, segment: Segment): number {
  return segment < 0 ? graph.to[~segment] : segment;
}

export function sameSegments(a: SegmentList, b: SegmentList): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** A graph whose links are all in one area is flat, whatever that area is called. */
export function withAreas(graph: Graph, area: Uint32Array): Graph {
  return { ...graph, area: area.some((each) => each !== area[0]) ? area : undefined };
}

export function withFailedLinks(graph: Graph, links: Iterable<number>): Graph {
  const up = graph.up.slice();
  for (const link of links) up[link] = 0;
  return { ...graph, up };
}
