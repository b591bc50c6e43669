import type { Instance } from "./instance.js";

/** The utilization that 1 Mbit/s on a segment causes on its worst link, rounded down, and worked out on first use. */
export class SegmentStrain {
  private readonly instance: Instance;
  private cache: Float32Array | undefined;

  constructor(instance: Instance) {
    this.instance = instance;
  }

  isWithin(from: number, segment: number, maxStrain: number): boolean {
    if (maxStrain === Infinity) return true;
    const { inverseCapacity, shares, graph } = this.instance;
    if (segment < 0) return inverseCapacity[~segment] <= maxStrain;
    this.cache ??= new Float32Array(graph.nodeCount * graph.nodeCount);
    const cell = segment * graph.nodeCount + from;
    if (this.cache[cell] === 0) {
      const at = shares.locate(from, segment);
      let worst = 0;
      for (let i = at + 1; i < shares.links[at]; i++) {
        worst = Math.max(worst, shares.shares[i] * inverseCapacity[shares.links[i]]);
      }
      this.cache[cell] = worst * (1 - 2 ** -23);
    }
    return this.cache[cell] <= maxStrain;
  }
}
