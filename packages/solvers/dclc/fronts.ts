import type { SegmentList } from "#network";
import type { Labels } from "./labels.js";
import type { Bounds, FrontTable } from "./look-up.js";

/** The queries that a set of fronts can answer, and how exactly. */
export interface Coverage extends Bounds {
  readonly source: number;
  /** The only node whose front is complete, if the search had a destination. */
  readonly destination: number | undefined;
  /** Whether more segments would add nothing. */
  readonly isSaturated: boolean;
  /**
   * Zero if exact. Otherwise any list of k segments is matched by one that is less than k grains slower (the paper's
   * section 3.5.2).
   */
  readonly grainUs: number;
}

/** BEST2COP's output, as plain data: the lists from one source that are non-dominated in delay, cost and depth. */
export interface Fronts extends Coverage, FrontTable {
  readonly parent: Int32Array;
  readonly segment: Int32Array;
}

/**
 * Copies a search's labels into `Fronts`, sorted by node. Parents must precede their children. It overwrites
 * `labels.node`.
 */
export function packFronts(labels: Labels, nodeCount: number, coverage: Coverage): Fronts {
  const { count, node } = labels;
  // One buffer, since allocating several takes longer than the search of a small network.
  const buffer = new ArrayBuffer(25 * count + 4 * (nodeCount + 1));
  const delayUs = new Float64Array(buffer, 0, count);
  const cost = new Float64Array(buffer, 8 * count, count);
  const parent = new Int32Array(buffer, 16 * count, count);
  const segment = new Int32Array(buffer, 20 * count, count);
  const first = new Int32Array(buffer, 24 * count, nodeCount + 1);
  const depth = new Uint8Array(buffer, 24 * count + first.byteLength, count);
  // A counting sort. `first[v + 1]` starts as node v's first place, and is its end once all of v's labels are placed.
  for (let label = 0; label < count; label++) if (node[label] + 2 <= nodeCount) first[node[label] + 2]++;
  for (let at = 2; at <= nodeCount; at++) first[at] += first[at - 1];
  const placeOf = node;
  for (let label = 0; label < count; label++) {
    const place = first[node[label] + 1]++;
    placeOf[label] = place;
    delayUs[place] = labels.delayUs[label];
    cost[place] = labels.cost[label];
    segment[place] = labels.segment[label];
    parent[place] = label === 0 ? -1 : placeOf[labels.parent[label]];
    depth[place] = label === 0 ? 0 : depth[parent[place]] + 1;
  }
  return { ...coverage, first, delayUs, cost, depth, parent, segment };
}

export function frontsBytes(fronts: Fronts): number {
  return fronts.first.buffer.byteLength;
}

/** Whether the fronts hold every answer within these bounds, for one destination or for all. */
export function frontsCover(fronts: Coverage, destination: number | undefined, bounds: Bounds): boolean {
  return (
    (fronts.destination === undefined || fronts.destination === destination) &&
    (fronts.isSaturated || bounds.maxSegments <= fronts.maxSegments) &&
    bounds.maxDelayUs <= fronts.maxDelayUs &&
    bounds.maxCost <= fronts.maxCost
  );
}

/** A path label's segment list, found by following its parents back to the source. */
export function segmentsOf(fronts: Fronts, label: number): SegmentList {
  const segments = new Array<number>(fronts.depth[label]);
  for (let at = label, i = segments.length - 1; i >= 0; at = fronts.parent[at]) segments[i--] = fronts.segment[at];
  return segments;
}
