/** A point takes three cells: its delay, its cost, and a tag of the caller's choice. */
export const POINT_CELLS = 3;
const INITIAL_POINTS = 4;

/**
 * Whether one of the points from `begin` up to `end` is at least as good in both delay and cost. Delays fall along a
 * front, so the first point that is fast enough is also the cheapest such point.
 */
export function dominates(points: Float64Array, begin: number, end: number, delayUs: number, cost: number): boolean {
  for (let at = begin; at < end; at += POINT_CELLS) if (points[at] <= delayUs) return points[at + 1] <= cost;
  return false;
}

/**
 * A two-dimensional Pareto front for each node, sorted from cheapest to fastest. The paper indexes a fixed array by
 * truncated delay (section 3.1); a sorted list allows exact delays.
 */
export class ParetoFronts {
  /**
   * Node v's points lie from `begin[v]` up to `end[v]`, with room up to `limit[v]`. Adding a point may replace this
   * array.
   */
  points: Float64Array;
  readonly begin: Int32Array;
  readonly end: Int32Array;
  private readonly limit: Int32Array;
  private used = 0;

  constructor(nodeCount: number) {
    this.points = new Float64Array(4 * POINT_CELLS * INITIAL_POINTS * nodeCount);
    this.begin = new Int32Array(nodeCount);
    this.end = new Int32Array(nodeCount);
    this.limit = new Int32Array(nodeCount);
    this.clear();
  }

  clear(): void {
    const { begin, end, limit } = this;
    for (let node = 0; node < begin.length; node++) {
      begin[node] = end[node] = POINT_CELLS * INITIAL_POINTS * node;
      limit[node] = begin[node] + POINT_CELLS * INITIAL_POINTS;
    }
    this.used = POINT_CELLS * INITIAL_POINTS * begin.length;
  }

  /** Whether some point of the node's front is at least as good in both delay and cost. */
  dominates(node: number, delayUs: number, cost: number): boolean {
    return dominates(this.points, this.begin[node], this.end[node], delayUs, cost);
  }

  /** Adds a non-dominated point, and drops the points that it dominates. Returns the new size of the node's front. */
  add(node: number, delayUs: number, cost: number, tag: number): number {
    if (this.end[node] === this.limit[node]) this.grow(node);
    const { points } = this;
    const end = this.end[node];
    let at = this.begin[node];
    while (at < end && points[at + 1] < cost) at += POINT_CELLS;
    let kept = at;
    while (kept < end && points[kept] >= delayUs) kept += POINT_CELLS;
    const shift = at + POINT_CELLS - kept;
    if (shift > 0) for (let i = end - 1; i >= kept; i--) points[i + shift] = points[i];
    else if (shift < 0) for (let i = kept; i < end; i++) points[i + shift] = points[i];
    points[at] = delayUs;
    points[at + 1] = cost;
    points[at + 2] = tag;
    this.end[node] = end + shift;
    return (end + shift - this.begin[node]) / POINT_CELLS;
  }

  /** Moves a full front to the end of the array, with twice the room. */
  private grow(node: number): void {
    const size = this.end[node] - this.begin[node];
    if (this.used + 2 * size > this.points.length) {
      const points = new Float64Array(2 * (this.used + 2 * size));
      points.set(this.points);
      this.points = points;
    }
    const { points, used } = this;
    for (let i = 0, from = this.begin[node]; i < size; i++) points[used + i] = points[from + i];
    this.begin[node] = used;
    this.end[node] = used + size;
    this.used = this.limit[node] = used + 2 * size;
  }
}
