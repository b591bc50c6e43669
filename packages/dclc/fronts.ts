import type { SegmentList } from "#network";
import type { Labels } from "./labels.js";

export interface Bounds {
  readonly maxSegments: number;
  /** Infinity for none, like `maxCost`. */
  readonly maxDelayUs: number;
  readonly maxCost: number;
}

export type Objective = "cost" | "delay" | "segments";

export interface FoundPath {
  readonly cost: number;
  /** Of the slowest branch. Zero in a network without delays. */
  readonly delayUs: number;
  readonly segments: SegmentList;
}

/** How far a set of fronts can be trusted. */
export interface Coverage extends Bounds {
  readonly source: number;
  /** The only node whose front is whole, if the search had a destination. */
  readonly destination: number | undefined;
  /** Whether more segments would add nothing. */
  readonly isSaturated: boolean;
  /** Zero if exact. Otherwise any list of k segments is matched by one that is less than k grains slower. */
  readonly grainUs: number;
}

/**
 * Every list from one source that no other beats on delay, cost and segments together, as plain data. Node v's labels
 * are `first[v]` up to `first[v + 1]`, by rising number of segments and then by rising cost.
 */
export interface Fronts extends Coverage {
  readonly first: Int32Array;
  readonly delayUs: Float64Array;
  readonly cost: Float64Array;
  readonly depth: Uint8Array;
  readonly parent: Int32Array;
  readonly segment: Int32Array;
}

/** Parents must come before their children. */
export function packFronts(labels: Labels, nodeCount: number, coverage: Coverage): Fronts {
  const { count, node } = labels;
  const first = new Int32Array(nodeCount + 1);
  for (let label = 0; label < count; label++) first[node[label] + 1]++;
  for (let at = 0; at < nodeCount; at++) first[at + 1] += first[at];
  const next = first.slice();
  const placeOf = new Int32Array(count);
  const [delayUs, cost] = [new Float64Array(count), new Float64Array(count)];
  const [parent, segment, depth] = [new Int32Array(count), new Int32Array(count), new Uint8Array(count)];
  for (let label = 0; label < count; label++) {
    const place = next[node[label]]++;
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
  return fronts.first.byteLength + 25 * fronts.cost.length;
}

/** Whether the fronts hold every answer within these bounds, for one destination or for all. */
export function frontsAnswer(fronts: Coverage, destination: number | undefined, bounds: Bounds): boolean {
  return (
    (fronts.destination === undefined || fronts.destination === destination) &&
    (fronts.isSaturated || bounds.maxSegments <= fronts.maxSegments) &&
    bounds.maxDelayUs <= fronts.maxDelayUs &&
    bounds.maxCost <= fronts.maxCost
  );
}

/** Ties go to the lower cost, then the lower delay, then the fewer segments. O(front). */
export function bestPath(
  fronts: Fronts,
  destination: number,
  bounds: Bounds,
  objective: Objective,
): FoundPath | undefined {
  let best = -1;
  for (let label = fronts.first[destination]; label < fronts.first[destination + 1]; label++) {
    if (isWithin(fronts, label, bounds) && (best < 0 || compare(fronts, objective, label, best) < 0)) best = label;
  }
  return best < 0 ? undefined : pathOf(fronts, best);
}

/** The whole front within the bounds, best first. */
export function frontPaths(fronts: Fronts, destination: number, bounds: Bounds, objective: Objective): FoundPath[] {
  const labels: number[] = [];
  for (let label = fronts.first[destination]; label < fronts.first[destination + 1]; label++) {
    if (isWithin(fronts, label, bounds)) labels.push(label);
  }
  return labels.sort((a, b) => compare(fronts, objective, a, b)).map((label) => pathOf(fronts, label));
}

function isWithin({ depth, delayUs, cost }: Fronts, label: number, bounds: Bounds): boolean {
  return depth[label] <= bounds.maxSegments && delayUs[label] <= bounds.maxDelayUs && cost[label] <= bounds.maxCost;
}

function compare({ depth, delayUs, cost }: Fronts, objective: Objective, a: number, b: number): number {
  const lead = objective === "delay" ? delayUs[a] - delayUs[b] : objective === "segments" ? depth[a] - depth[b] : 0;
  return lead || cost[a] - cost[b] || delayUs[a] - delayUs[b] || depth[a] - depth[b];
}

function pathOf(fronts: Fronts, label: number): FoundPath {
  const segments = new Array<number>(fronts.depth[label]);
  for (let at = label, i = segments.length - 1; i >= 0; at = fronts.parent[at]) segments[i--] = fronts.segment[at];
  return { cost: fronts.cost[label], delayUs: fronts.delayUs[label], segments };
}
