import type { SourceFlags } from "../../flags/input.js";

export const OBJECTIVES = ["min-hop", "inverse-capacity", "weighted-mean-delay", "mean-delay", "fortz"] as const;
export type ObjectiveName = (typeof OBJECTIVES)[number];

export interface StrataFlags extends SourceFlags {
  readonly objective?: ObjectiveName;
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
