import { type SegmentList, segmentEnd } from "#network";
import type { Instance } from "../instance.js";

/**
 * Move evaluation (section IV-C): changes loads in place, and undoes that exactly from the saved values of the set Δ.
 */
export class TrialLoads {
  private readonly instance: Instance;
  private readonly loadMbps: Float64Array;
  private readonly savedMbps: Float64Array;
  private readonly isSaved: Uint8Array;
  private readonly touched: Int32Array;
  private size = 0;

  constructor(instance: Instance, loadMbps: Float64Array) {
    this.instance = instance;
    this.loadMbps = loadMbps;
    this.savedMbps = new Float64Array(loadMbps.length);
    this.isSaved = new Uint8Array(loadMbps.length);
    this.touched = new Int32Array(loadMbps.length);
  }

  /** Adds the segments from `start` up to `end` of a list, the first of which begins at `from`. */
  add(from: number, list: SegmentList, start: number, end: number, rateMbps: number): void {
    const { shares, graph } = this.instance;
    for (let i = start, at = from; i < end; at = segmentEnd(graph, list[i++])) {
      if (list[i] < 0) {
        this.addToLink(~list[i], rateMbps);
        continue;
      }
      const first = shares.locate(at, list[i]);
      for (let entry = first + 1; entry < shares.links[first]; entry++) {
        this.addToLink(shares.links[entry], rateMbps * shares.shares[entry]);
      }
    }
  }

  /** The highest utilization among the links whose load rose. */
  peakOfRaised(): number {
    const { loadMbps, savedMbps, touched } = this;
    let peak = 0;
    for (let i = 0; i < this.size; i++) {
      const link = touched[i];
      if (loadMbps[link] > savedMbps[link] * (1 + 1e-13)) {
        peak = Math.max(peak, loadMbps[link] * this.instance.inverseCapacity[link]);
      }
    }
    return peak;
  }

  undo(): void {
    for (let i = 0; i < this.size; i++) {
      this.loadMbps[this.touched[i]] = this.savedMbps[this.touched[i]];
      this.isSaved[this.touched[i]] = 0;
    }
    this.size = 0;
  }

  private addToLink(link: number, rateMbps: number): void {
    if (this.isSaved[link] === 0) {
      this.isSaved[link] = 1;
      this.savedMbps[link] = this.loadMbps[link];
      this.touched[this.size++] = link;
    }
    this.loadMbps[link] += rateMbps;
  }
}
