import type { LinkConstraints, PathGoal } from "#api";
import { LIMITS } from "#network";

/** The objective and the constraints of a path between two nodes (RFC 9256, section 5.2). */
export interface PathRequirements {
  readonly headEnd: number;
  readonly endpoint: number;
  /** Its `maxSegments` comes from `maxSegmentsWithinMsd`. */
  readonly goal: PathGoal & { readonly maxSegments: number };
  readonly constraints: LinkConstraints | undefined;
}

/** Each is that of the path's worst equal-cost branch. */
export interface PathMetrics {
  readonly cost: number;
  readonly delayUs: number;
  readonly segmentCount: number;
}

/** For a head-end with no MSD. More segments than this seldom gain anything. */
const DEFAULT_MAX_SEGMENTS = 16;

/**
 * Enforces the MSD of a head-end's session on every path that is computed or checked for it (RFC 8664, section 5.1).
 * The MSD that the network stores for the node applies as well, in the path service and in `SidListChecker`.
 */
export function maxSegmentsWithinMsd(msd: number, requested: number | undefined): number {
  const fallback = msd < Infinity ? msd : DEFAULT_MAX_SEGMENTS;
  return Math.min(LIMITS.maxSegments, msd, requested ?? fallback);
}
