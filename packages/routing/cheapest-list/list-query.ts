import type { RouteRules, Segment } from "#network";

/** A price for each segment, such as `PricedSegments` or `SegmentDelays` has. */
export interface SegmentPrices {
  ofSegment(from: number, segment: Segment): number;
}

/** The constraints on one segment list, beside the rules for all lists. The source and the destination must differ. */
export interface ListQuery extends Pick<RouteRules, "avoided" | "waypoints"> {
  readonly source: number;
  readonly destination: number;
  readonly maxSegments: number;
  readonly useAdjacency: boolean;
  /** Infinity for no bound. A list whose delay is unknown meets no bound. */
  readonly maxDelayUs: number;
  /** Lists that cost this much or more are of no interest, so the search may overlook them. */
  readonly priceToBeat?: number;
  /** A search for more than two segments gives up after visiting this many labels. By default it never does. */
  readonly maxLabels?: number;
  /** A further test of single segments. It may be slow, so it is called only for a segment that passes all others. */
  allows?(from: number, segment: Segment): boolean;
}
