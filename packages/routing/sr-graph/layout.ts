import { BACKBONE, type Graph } from "#network";
import { linksLeaving, linkWithoutDelay } from "../link-lists.js";
import { delayMetric } from "./segments.js";

/** Which segments a list may use. These rules never change where the IGP takes a node segment's traffic. */
export interface SegmentRules {
  /** By link: 1 if no branch of a segment may cross it. */
  readonly avoided?: Uint8Array | undefined;
  /** By link: 1 if it may not be an adjacency segment. */
  readonly withoutAdjacency?: Uint8Array | undefined;
  /** By node: 1 if it takes part in routing by delay. Without this there are no delay segments. */
  readonly routesByDelay?: Uint8Array | undefined;
}

export interface RowMemory {
  /**
   * The limit on stored rows. A row that does not fit is rebuilt at each use. Pages are committed only as rows fill
   * them.
   */
  readonly maxBytes: number;
  /** Whether other threads will use the same rows. */
  readonly shared: boolean;
}

/**
 * A row's cells: pairs of (node, where its children end) in a `TreeArray`, and of (cost, delay) in a `MetricArray`. An
 * entry takes 12 bytes with the narrow types, and 24 with the wide ones.
 */
export type TreeArray = Uint16Array | Int32Array;
export type MetricArray = Uint32Array | Float64Array;

/** The OSPF areas of an SR graph. A router that is in several areas must be in the backbone. */
export interface AreaLayout {
  /** By node: the backbone if it has a link there, even one that is down. Otherwise its one area. */
  readonly nodeArea: Uint32Array;
  readonly arcArea: Uint32Array;
}

/**
 * An SR graph (BEST2COP, section 3.2.1) as plain data, which can be posted to a thread. If it is shared, all threads
 * fill the same rows. A row holds all the node segments from one router. An arc is a usable link; those of node u are
 * `arcStart[u]` up to `arcStart[u + 1]`.
 */
export interface SrGraphData {
  readonly nodeCount: number;
  readonly arcStart: Int32Array;
  readonly arcLink: Int32Array;
  readonly arcEnd: Int32Array;
  readonly arcCost: Float64Array;
  /** Infinity on an avoided link, which rules out every segment with a branch over it. All zero unless `hasDelays`. */
  readonly arcDelayUs: Float64Array;
  /** What delay segments are routed by; Infinity outside their topology. */
  readonly arcDelayMetric: Float64Array | undefined;
  /** 1 while the arc may be worth an adjacency segment. Building its node's row clears the dominated ones. */
  readonly arcIsSegment: Uint8Array;
  readonly hasDelays: boolean;
  /** Undefined in a flat network. With areas, a row reaches only the backbone and its router's own area. */
  readonly areas: AreaLayout | undefined;
  /** The most entries in a row. */
  readonly rowSize: number;
  /** By row: its slot, or one of the states below. Row u holds u's node segments; row n + u its delay segments. */
  readonly rowSlot: Int32Array;
  /** A shared counter of the slots handed out. Racing threads may push it past `slotCount`. */
  readonly slotsTaken: Int32Array;
  readonly slotCount: number;
  readonly trees: TreeArray;
  readonly metrics: MetricArray;
}

export const ROW_ABSENT = -1;
export const ROW_CLAIMED = -2;

/** Allocates an SR graph in O(n + m), and builds no row yet. Delays count only if every usable link has one. */
export function layOutSrGraph(graph: Graph, rules: SegmentRules, memory: RowMemory): SrGraphData {
  const { nodeCount } = graph;
  const { start, links } = linksLeaving(graph);
  const { avoided, withoutAdjacency, routesByDelay } = rules;
  const buffer = (bytes: number): ArrayBufferLike =>
    memory.shared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
  const ints = (count: number): Int32Array => new Int32Array(buffer(4 * count));
  const floats = (count: number): Float64Array => new Float64Array(buffer(8 * count));

  // Flex-Algo routes by every link's delay, whatever a list avoids.
  const hasDelays = linkWithoutDelay(graph, routesByDelay ? undefined : avoided) < 0;
  const arcStart = ints(nodeCount + 1);
  const arcLink = ints(links.length);
  const arcEnd = ints(links.length);
  const arcCost = floats(links.length);
  const arcDelayUs = floats(links.length);
  const arcDelayMetric = routesByDelay && floats(links.length);
  const arcIsSegment = new Uint8Array(buffer(links.length));
  arcStart.set(start);
  arcLink.set(links);
  for (let arc = 0; arc < links.length; arc++) {
    const link = links[arc];
    const delayUs = hasDelays ? graph.delayUs[link] : 0;
    arcEnd[arc] = graph.to[link];
    arcCost[arc] = graph.cost[link];
    arcDelayUs[arc] = avoided?.[link] ? Infinity : delayUs;
    arcIsSegment[arc] = avoided?.[link] || withoutAdjacency?.[link] ? 0 : 1;
    if (arcDelayMetric) arcDelayMetric[arc] = delayMetric(graph, routesByDelay, link);
  }

  const isNarrow = nodeCount < 2 ** 16 && [arcCost, arcDelayUs].every((each) => pathLengthBound(start, each) < 2 ** 32);
  const rowCount = routesByDelay ? 2 * nodeCount : nodeCount;
  const areas = graph.area && layOutAreas(graph, graph.area, links, buffer);
  const rowSize = areas ? largestRow(areas) : nodeCount;
  const slotCount = Math.min(rowCount, Math.floor(memory.maxBytes / (rowSize * (isNarrow ? 12 : 24))));
  const cells = 2 * rowSize * slotCount;
  return {
    nodeCount,
    arcStart,
    arcLink,
    arcEnd,
    arcCost,
    arcDelayUs,
    arcDelayMetric,
    arcIsSegment,
    hasDelays,
    areas,
    rowSize,
    rowSlot: ints(rowCount).fill(ROW_ABSENT),
    slotsTaken: ints(1),
    slotCount,
    trees: isNarrow ? new Uint16Array(buffer(2 * cells)) : ints(cells),
    metrics: isNarrow ? new Uint32Array(buffer(4 * cells)) : floats(cells),
  };
}

/** The memory in use so far, which grows as any thread builds rows. */
export function srGraphBytes(data: SrGraphData): number {
  const slotBytes = 2 * data.rowSize * (data.trees.BYTES_PER_ELEMENT + data.metrics.BYTES_PER_ELEMENT);
  const slots = Math.min(data.slotCount, Atomics.load(data.slotsTaken, 0));
  return slots * slotBytes + 33 * data.arcLink.length + 20 * data.nodeCount;
}

function layOutAreas(
  { nodeCount, from, to }: Graph,
  area: Uint32Array,
  arcLink: Int32Array,
  buffer: (bytes: number) => ArrayBufferLike,
): AreaLayout {
  const nodeArea = new Uint32Array(buffer(4 * nodeCount));
  const arcArea = new Uint32Array(buffer(4 * arcLink.length));
  for (let link = 0; link < area.length; link++) nodeArea[from[link]] = nodeArea[to[link]] = area[link];
  for (let link = 0; link < area.length; link++) {
    if (area[link] === BACKBONE) nodeArea[from[link]] = nodeArea[to[link]] = BACKBONE;
  }
  for (let arc = 0; arc < arcLink.length; arc++) arcArea[arc] = area[arcLink[arc]];
  return { nodeArea, arcArea };
}

/** The routers of the backbone and of the largest other area. */
function largestRow({ nodeArea }: AreaLayout): number {
  const sizes = new Map<number, number>();
  for (const area of nodeArea) sizes.set(area, (sizes.get(area) ?? 0) + 1);
  let largest = 0;
  for (const [area, size] of sizes) if (area !== BACKBONE) largest = Math.max(largest, size);
  return (sizes.get(BACKBONE) ?? 0) + largest;
}

/** An upper bound on the length of any simple path, which leaves each node at most once. */
function pathLengthBound(start: Int32Array, length: Float64Array): number {
  let sum = 0;
  for (let node = 0; node + 1 < start.length; node++) {
    let longest = 0;
    for (let arc = start[node]; arc < start[node + 1]; arc++) {
      if (length[arc] > longest && length[arc] < Infinity) longest = length[arc];
    }
    sum += longest;
  }
  return sum;
}
