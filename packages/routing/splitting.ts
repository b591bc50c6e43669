/** How routers spread a node segment's traffic over their links. */
export type Splitting =
  | { readonly kind: "ecmp" }
  /** Of the equal-cost links, the one that comes first in the topology. */
  | { readonly kind: "single-path" }
  /** DEFT: every link to a nearer router, in proportion to exp(−detour / scale), where the detour is its extra cost. */
  | { readonly kind: "deft"; readonly scale: number };

export const ECMP: Splitting = { kind: "ecmp" };

/** In units of `scale`. A longer DEFT detour would get under a millionth of the traffic, so it gets none. */
export const LONGEST_DETOUR = 14;
