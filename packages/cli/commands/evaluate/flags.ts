import type { SourceFlags } from "../../flags/input.js";

export interface EvaluateFlags extends SourceFlags {
  readonly plan?: string;
  readonly installedPlan?: boolean;
  readonly failLink?: string[];
  readonly cutLink?: string[];
  readonly failNode?: string[];
  readonly failRiskGroup?: string[];
  readonly growth?: number;
  readonly hottest?: number;
  readonly sweep?: true | number[];
  readonly target?: number;
  readonly maxSegments?: number;
  readonly adjacency: boolean;
  readonly timeLimit?: number;
  readonly seed?: number;
  readonly threads?: number;
}
