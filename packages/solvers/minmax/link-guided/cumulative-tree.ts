/**
 * The paper's cumulative tree (section IV-E), for roulette-wheel selection among items that come and go. It is a
 * complete binary tree whose inner nodes sum their children. Node i has children 2i and 2i + 1, and the item in slot k
 * is leaf `capacity + k`. Every operation is O(log n).
 */
export class CumulativeTree {
  private sums = new Float64Array(8);
  private readonly items: number[] = [];
  private readonly slots = new Map<number, number>();

  get size(): number {
    return this.items.length;
  }

  get total(): number {
    return this.sums[1];
  }

  /** Inserts the item, or changes its weight. */
  set(item: number, weight: number): void {
    let slot = this.slots.get(item);
    if (slot === undefined) {
      if (2 * this.items.length === this.sums.length) this.grow();
      slot = this.items.length;
      this.items.push(item);
      this.slots.set(item, slot);
    }
    this.setLeaf(slot, weight);
  }

  /** The last item takes the freed leaf, which keeps the tree complete. */
  delete(item: number): void {
    const slot = this.slots.get(item);
    if (slot === undefined) return;
    this.slots.delete(item);
    const last = this.items.pop() as number;
    const lastWeight = this.sums[this.sums.length / 2 + this.items.length];
    this.setLeaf(this.items.length, 0);
    if (last === item) return;
    this.items[slot] = last;
    this.slots.set(last, slot);
    this.setLeaf(slot, lastWeight);
  }

  /** The item at this fraction of the total weight, or −1 if nothing has any. */
  pick(fraction: number): number {
    const { sums } = this;
    if (!(sums[1] > 0)) return -1;
    const capacity = sums.length / 2;
    let rest = fraction * sums[1];
    let node = 1;
    while (node < capacity) {
      node *= 2;
      if (rest >= sums[node] && sums[node + 1] > 0) {
        rest -= sums[node];
        node++;
      }
    }
    return this.items[node - capacity];
  }

  private setLeaf(slot: number, weight: number): void {
    const { sums } = this;
    let node = sums.length / 2 + slot;
    sums[node] = weight;
    for (node >>= 1; node > 0; node >>= 1) sums[node] = sums[2 * node] + sums[2 * node + 1];
  }

  private grow(): void {
    const capacity = this.sums.length;
    const sums = new Float64Array(2 * capacity);
    sums.set(this.sums.subarray(capacity / 2), capacity);
    for (let node = capacity - 1; node > 0; node--) sums[node] = sums[2 * node] + sums[2 * node + 1];
    this.sums = sums;
  }
}
