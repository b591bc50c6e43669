/** Keeps the demands with the greatest gains out of any number offered. */
export class CandidateList {
  /** A min-heap on gain until `sort`. */
  readonly demands: Int32Array;
  readonly gains: Float64Array;
  size = 0;
  /** A demand must gain more than this to be inserted. Once the list is full, it is the least gain in it. */
  minGain = 0;
  /** The number of insertions since construction, including demands that were pushed out later. */
  insertions = 0;

  constructor(capacity: number) {
    this.demands = new Int32Array(capacity);
    this.gains = new Float64Array(capacity);
  }

  clear(minGain: number): void {
    this.size = 0;
    this.minGain = minGain;
  }

  offer(demand: number, gain: number): void {
    if (!(gain > this.minGain)) return;
    const { demands, gains } = this;
    this.insertions++;
    if (this.size === demands.length) this.siftDown(demand, gain, this.size);
    else {
      let hole = this.size++;
      for (; hole > 0 && gains[(hole - 1) >> 1] > gain; hole = (hole - 1) >> 1) {
        demands[hole] = demands[(hole - 1) >> 1];
        gains[hole] = gains[(hole - 1) >> 1];
      }
      demands[hole] = demand;
      gains[hole] = gain;
    }
    if (this.size === demands.length) this.minGain = gains[0];
  }

  /** Greatest gain first. Nothing more can be offered until `clear`. */
  sort(): void {
    const { demands, gains } = this;
    for (let end = this.size - 1; end > 0; end--) {
      const demand = demands[end];
      const gain = gains[end];
      demands[end] = demands[0];
      gains[end] = gains[0];
      this.siftDown(demand, gain, end);
    }
  }

  private siftDown(demand: number, gain: number, size: number): void {
    const { demands, gains } = this;
    let hole = 0;
    for (let child = 1; child < size; child = 2 * hole + 1) {
      if (child + 1 < size && gains[child + 1] < gains[child]) child++;
      if (gains[child] >= gain) break;
      demands[hole] = demands[child];
      gains[hole] = gains[child];
      hole = child;
    }
    demands[hole] = demand;
    gains[hole] = gain;
  }
}
