/** The delay at a node all of whose shortest paths to the ABR pass another ABR first. */
export const NO_BRANCH = -1;

/** By node, the shortest paths inside one area to one ABR (RFC 2328, section 16.1). */
export interface RoutesToAbr {
  readonly cost: Float64Array;
  /** The delay of the slowest shortest path that passes no other ABR, or `NO_BRANCH`. */
  readonly delayUs: Float64Array;
}

/**
 * The ABRs that traffic from `node` reaches first, as positions in `toAbrs`, `abrs` and `advertisedCost`.
 *
 * An inter-area route costs the distance to an ABR plus the cost that this ABR advertises, and all routes of least cost
 * are used (RFC 2328, section 16.2). But another ABR that lies on the way there is reached first.
 */
export function firstAbrsMet(
  toAbrs: readonly RoutesToAbr[],
  abrs: readonly number[],
  node: number,
  advertisedCost: ArrayLike<number>,
): number[] {
  let least = Infinity;
  for (let at = 0; at < toAbrs.length; at++) least = Math.min(least, toAbrs[at].cost[node] + advertisedCost[at]);
  const met: number[] = [];
  for (let first = 0; first < toAbrs.length && least < Infinity; first++) {
    if (toAbrs[first].delayUs[node] === NO_BRANCH) continue;
    const remainingCost = least - toAbrs[first].cost[node];
    let chosen = 0;
    while (chosen < toAbrs.length && toAbrs[chosen].cost[abrs[first]] + advertisedCost[chosen] !== remainingCost)
      chosen++;
    if (chosen < toAbrs.length) met.push(first);
  }
  return met;
}

/** Advertised costs for traffic whose destination is the ABR at this position. */
export function onlyAbrAt(abrs: readonly number[], position: number): number[] {
  return abrs.map((_, at) => (at === position ? 0 : Infinity));
}
