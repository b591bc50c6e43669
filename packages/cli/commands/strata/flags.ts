import type { SourceFlags } from "../../flags/input.js";

export const OBJECTIVES = ["min-hop", "inverse-capacity", "weighted-mean-delay", "mean-delay", "fortz"];

export interface StrataFlags extends SourceFlags {
  readonly objective?: string;
  readonly strata?: number;
  readonly refine: boolean;
  readonly uneven?: boolean;
  readonly maxMetric?: number;
  readonly gap?: number;
  readonly seed?: number;
  readonly timeLimit?: number;
  readonly metrics?: string;
  readonly lsps?: string | true;
}
