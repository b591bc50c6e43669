import type { Plan } from "../plan.js";
import { ROUNDING } from "../search-state.js";
import { SoftMaximum } from "../soft-maximum.js";

export const OVER_LIMIT = 1e30;

/**
 * A smooth stand-in for the sum of the utilizations above a level. It is the soft maximum up to that level, and linear
 * beyond, so every overloaded link has the same price and the worst cannot drown out the rest. No link may rise above
 * both the level and its own lowest load so far.
 */
export class SoftOverload extends SoftMaximum {
  private readonly limitMbps: Float64Array;

  constructor({ loadMbps }: Plan, inverseCapacity: Float64Array) {
    super(loadMbps, inverseCapacity);
    this.limitMbps = new Float64Array(loadMbps.length).fill(Infinity);
  }

  override reset(sharpness: number, level: number): void {
    const { limitMbps, loadMbps, inverseCapacity } = this;
    for (let link = 0; link < limitMbps.length; link++) {
      const presentMbps = Math.min(limitMbps[link], loadMbps[link] * (1 + ROUNDING / 10));
      limitMbps[link] = Math.max(level / inverseCapacity[link], presentMbps);
    }
    super.reset(sharpness, level);
  }

  override refresh(link: number): void {
    this.term[link] = Math.min(1, this.termAt(link, this.loadMbps[link]));
  }

  override costOf(link: number, addedMbps: number): number {
    const loadMbps = this.loadMbps[link];
    if (addedMbps > 0 && loadMbps + addedMbps > this.limitMbps[link]) return OVER_LIMIT;
    const excessBefore = loadMbps * this.inverseCapacity[link] - this.peak;
    const excess = (loadMbps + addedMbps) * this.inverseCapacity[link] - this.peak;
    const term = excess > 0 ? 1 : this.termAt(link, loadMbps + addedMbps);
    return term - this.term[link] + this.sharpness * (Math.max(0, excess) - Math.max(0, excessBefore));
  }
}
