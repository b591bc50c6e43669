import type { LinkFlow } from "#routing";
import type { LinkCost } from "./best-response.js";

/** Exponents are clamped to this. Smaller terms do not matter, and would be slow as 32-bit prices. */
const MIN_EXPONENT = -27;
const MIN_TERM = Math.exp(MIN_EXPONENT);

/**
 * The exponential potential Σ exp(sharpness · (utilization − peak)) over the links: a smooth stand-in for the maximum.
 * Its terms are the weights behind the dual prices. Call `refresh` for each link whose load changes.
 */
export class SoftMaximum implements LinkCost {
  readonly term: Float64Array;
  /** Added to each link's exponent: the logarithm of a Lagrange multiplier. */
  readonly bias: Float64Array;
  sharpness = 1;
  /** The sum at the last `reset`. */
  total = 0;
  protected peak = 0;
  protected readonly loadMbps: Float64Array;
  protected readonly inverseCapacity: Float64Array;

  constructor(loadMbps: Float64Array, inverseCapacity: Float64Array) {
    this.loadMbps = loadMbps;
    this.inverseCapacity = inverseCapacity;
    this.bias = new Float64Array(loadMbps.length);
    this.term = new Float64Array(loadMbps.length);
  }

  /** `peak` is the present maximum utilization. */
  reset(sharpness: number, peak: number): void {
    this.sharpness = sharpness;
    this.peak = peak;
    let total = 0;
    for (let link = 0; link < this.term.length; link++) {
      this.refresh(link);
      total += this.term[link];
    }
    this.total = total;
  }

  refresh(link: number): void {
    this.term[link] = this.termAt(link, this.loadMbps[link]);
  }

  refreshAll(shift: LinkFlow): void {
    for (let i = 0; i < shift.size; i++) this.refresh(shift.links[i]);
  }

  costOf(link: number, addedMbps: number): number {
    return this.termAt(link, this.loadMbps[link] + addedMbps) - this.term[link];
  }

  /** How much the sum would fall if the loads changed by `shift`. */
  gainOf(shift: LinkFlow): number {
    let gain = 0;
    for (let i = 0; i < shift.size; i++) {
      const link = shift.links[i];
      if (shift.amount[link] !== 0) gain -= this.costOf(link, shift.amount[link]);
    }
    return gain;
  }

  protected termAt(link: number, loadMbps: number): number {
    const exponent = this.sharpness * (loadMbps * this.inverseCapacity[link] - this.peak) + this.bias[link];
    return exponent > MIN_EXPONENT ? Math.exp(exponent) : MIN_TERM;
  }
}
