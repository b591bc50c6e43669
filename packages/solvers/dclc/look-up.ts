/** The three constraints of the paper's 2COP problem (section 3.2.2). */
export interface Bounds {
  readonly maxSegments: number;
  /** Infinity for none, like `maxCost`. */
  readonly maxDelayUs: number;
  readonly maxCost: number;
}

export type Objective = "cost" | "delay" | "segments";

/**
 * One source's fronts. Node v's path labels, which are indexes and not MPLS labels, are `first[v]` up to
 * `first[v + 1]`.
 */
export interface FrontTable {
  readonly first: Int32Array;
  /** Of the slowest branch. Zero in a network without delays. */
  readonly delayUs: Float64Array;
  readonly cost: Float64Array;
  readonly depth: Uint8Array;
}

export const NO_LABEL = -1;

/**
 * Answers one 2COP query from the fronts, in O(front) (the paper's section 3.3, "The output of BEST2COP"). Ties go to
 * the lower cost, then the lower delay, then the fewer segments.
 */
export function bestLabel(table: FrontTable, destination: number, bounds: Bounds, objective: Objective): number {
  let best = NO_LABEL;
  for (let label = table.first[destination]; label < table.first[destination + 1]; label++) {
    if (!isWithin(table, label, bounds)) continue;
    if (best === NO_LABEL || compare(table, objective, label, best) < 0) best = label;
  }
  return best;
}

/** The whole front within the bounds, best first. */
export function frontLabels(table: FrontTable, destination: number, bounds: Bounds, objective: Objective): number[] {
  const labels: number[] = [];
  for (let label = table.first[destination]; label < table.first[destination + 1]; label++) {
    if (isWithin(table, label, bounds)) labels.push(label);
  }
  return labels.sort((a, b) => compare(table, objective, a, b));
}

export function metricOf(table: FrontTable, label: number, objective: Objective): number {
  if (objective === "delay") return table.delayUs[label];
  return objective === "segments" ? table.depth[label] : table.cost[label];
}

function isWithin({ depth, delayUs, cost }: FrontTable, label: number, bounds: Bounds): boolean {
  return depth[label] <= bounds.maxSegments && delayUs[label] <= bounds.maxDelayUs && cost[label] <= bounds.maxCost;
}

function compare(table: FrontTable, objective: Objective, a: number, b: number): number {
  const { depth, delayUs, cost } = table;
  const lead = metricOf(table, a, objective) - metricOf(table, b, objective);
  return lead || cost[a] - cost[b] || delayUs[a] - delayUs[b] || depth[a] - depth[b];
}
