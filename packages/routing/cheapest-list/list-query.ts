import type { Segment } from "#network";
import type { ListRules } from "../priced-segments.js";

/** The constraints on one segment list. The source and the destination must differ. */
export interface ListQuery extends ListRules {
  readonly source: number;
  readonly destination: number;
  /** Infinity for no bound. A list whose delay is unknown meets no bound. */
  readonly maxDelayUs: number;
  /** By node: 1 where a segment other than the last may end (Q-SR's SR-nodes, N_r). Undefined allows every node. */
  readonly waypoints?: Uint8Array | undefined;
  /** A search for more than two segments gives up after visiting this many labels. By default it never does. */
  readonly maxLabels?: number;
  /** A further test of single segments. It may be slow, so it is called only for a segment that passes all others. */
  allows?(from: number, segment: Segment): boolean;
}
