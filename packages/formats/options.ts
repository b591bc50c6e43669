/** How to read a file that leaves things open. Messages name each as its flag: `delayPerKmUs` is --delay-per-km. */
export interface ReadOptions {
  /** A row or edge is one direction only. */
  readonly directed?: boolean | undefined;
  /** Replaces the file's costs. */
  readonly costFrom?: "capacity" | "delay" | "hops" | undefined;
  readonly referenceBandwidthMbps?: number | undefined;
  readonly defaultCapacityMbps?: number | undefined;
  readonly defaultDelayUs?: number | undefined;
  readonly delayPerKmUs?: number | undefined;
  /** The units of numbers that are written without one. */
  readonly rateUnit?: string | undefined;
  readonly delayUnit?: string | undefined;
  readonly decimal?: "point" | "comma" | undefined;
  readonly encoding?: string | undefined;
}
