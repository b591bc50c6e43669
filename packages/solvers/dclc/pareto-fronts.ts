/** A step is its delay, its cost and a tag. */
export const STEP = 3;
const FIRST_ROOM = 4;

/** Whether one of the steps from `begin` up to `end` is at least as good in both. */
export function covers(steps: Float64Array, begin: number, end: number, delay: number, cost: number): boolean {
  for (let at = begin; at < end; at += STEP) if (steps[at] <= delay) return steps[at + 1] <= cost;
  return false;
}

/** For each node, the points that no other beats on both delay and cost, from cheapest to fastest. */
export class Staircases {
  /** Node v's steps lie from `begin[v]` up to `end[v]`. Adding a step may replace this array. */
  steps: Float64Array;
  readonly begin: Int32Array;
  readonly end: Int32Array;
  private readonly limit: Int32Array;
  private used = 0;

  constructor(nodeCount: number) {
    this.steps = new Float64Array(4 * STEP * FIRST_ROOM * nodeCount);
    this.begin = new Int32Array(nodeCount);
    this.end = new Int32Array(nodeCount);
    this.limit = new Int32Array(nodeCount);
    this.clear();
  }

  clear(): void {
    const { begin, end, limit } = this;
    for (let node = 0; node < begin.length; node++) {
      begin[node] = end[node] = STEP * FIRST_ROOM * node;
      limit[node] = begin[node] + STEP * FIRST_ROOM;
    }
    this.used = STEP * FIRST_ROOM * begin.length;
  }

  /** Whether some step is at least as good in both. */
  covers(node: number, delay: number, cost: number): boolean {
    return covers(this.steps, this.begin[node], this.end[node], delay, cost);
  }

  /** Adds a point that no step covers, and drops the steps that it covers. Returns how many the node then has. */
  add(node: number, delay: number, cost: number, tag: number): number {
    if (this.end[node] === this.limit[node]) this.makeRoom(node);
    const { steps } = this;
    const end = this.end[node];
    let at = this.begin[node];
    while (at < end && steps[at + 1] < cost) at += STEP;
    let kept = at;
    while (kept < end && steps[kept] >= delay) kept += STEP;
    const shift = at + STEP - kept;
    if (shift > 0) for (let i = end - 1; i >= kept; i--) steps[i + shift] = steps[i];
    else if (shift < 0) for (let i = kept; i < end; i++) steps[i + shift] = steps[i];
    steps[at] = delay;
    steps[at + 1] = cost;
    steps[at + 2] = tag;
    this.end[node] = end + shift;
    return (end + shift - this.begin[node]) / STEP;
  }

  private makeRoom(node: number): void {
    const size = this.end[node] - this.begin[node];
    if (this.used + 2 * size > this.steps.length) {
      const steps = new Float64Array(2 * (this.used + 2 * size));
      steps.set(this.steps);
      this.steps = steps;
    }
    const { steps, used } = this;
    for (let i = 0, from = this.begin[node]; i < size; i++) steps[used + i] = steps[from + i];
    this.begin[node] = used;
    this.end[node] = used + size;
    this.used = this.limit[node] = used + 2 * size;
  }
}
