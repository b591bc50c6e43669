import type { GlobalFlags } from "../../flags/common.js";

export interface GenerateFlags extends GlobalFlags {
  readonly nodes: number;
  readonly seed: number;
  readonly demandCount?: number;
  readonly utilization: number;
  readonly linkCount?: number;
  readonly weights?: "uniform" | "zipf";
  readonly maxLinkDelay?: number;
  readonly flat?: boolean;
}
