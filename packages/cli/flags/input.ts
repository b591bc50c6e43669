import type { ServerFlags } from "./common.js";

export interface ReadFlags {
  readonly nodeTable?: string;
  readonly directed?: boolean;
  readonly costFrom?: "capacity" | "delay" | "hops";
  readonly referenceBandwidth?: number;
  readonly defaultCapacity?: number;
  readonly defaultDelay?: number;
  readonly delayPerKm?: number;
  readonly rateUnit?: string;
  readonly delayUnit?: string;
  readonly decimal?: "point" | "comma";
  readonly encoding?: string;
}

/** Where a network and its traffic come from. */
export interface SourceFlags extends ServerFlags, ReadFlags {
  readonly topology?: string;
  readonly demands?: string;
  readonly network?: string;
  readonly revision?: number;
  readonly demandSet?: string;
  readonly report?: string;
}
