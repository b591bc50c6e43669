export const METRICS = ["cost", "delay", "segments"] as const;

export interface GoalFlags {
  readonly minimize?: (typeof METRICS)[number];
  readonly maxDelay?: number;
  readonly maxCost?: number;
  readonly maxSegments?: number;
}

export interface ConstraintFlags {
  readonly excludeLink?: string[];
  readonly excludeNode?: string[];
  readonly excludeRiskGroup?: string[];
  readonly excludeAny?: string[];
  readonly includeAny?: string[];
  readonly includeAll?: string[];
  readonly minCapacity?: number;
}

export interface RouteRuleFlags extends ConstraintFlags {
  readonly waypoint?: string[];
  readonly maxStretch?: number;
  readonly ignoreSids?: boolean;
}
