import type { NameIndex, Network, Sids } from "#network";
import type { RoutesToAbr } from "#routing";

/** The names, SIDs and MSDs of one area's routers and links: all that is needed to write its segments. */
export interface AreaInventory {
  readonly nodes: NameIndex;
  readonly linkNames: readonly string[];
  readonly sids: Sids | undefined;
  /** By node: its MSD, or Infinity. */
  readonly msd: Float64Array;
}

export function inventoryOf({ nodes, links, sids, msd }: Network): AreaInventory {
  return { nodes, linkNames: links.names, sids, msd };
}

export const NO_LINK = -1;

/** One segment: it ends at `node`, and is an adjacency unless `link` is `NO_LINK`. */
export interface AreaSegment {
  readonly inventory: AreaInventory;
  readonly node: number;
  readonly link: number;
}

/** The `start` of an ABR entry whose paths begin with a node segment from outside the area. */
export const OUTSIDE = -1;

/**
 * The non-dominated intra-area paths for one way to enter an area: from a `start` router, which is an ABR or the
 * head-end, or by a node segment from `OUTSIDE` that passes an ABR. Each array has an element for each path, which is
 * its parent plus one segment. Only an adjacency ends at an ABR, and nothing follows it.
 *
 * With a start router, path 0 is the empty list. From outside, a path without a parent is the segment across the
 * border. Costs and delays then count from that segment's end, since its route depends on where it comes from.
 */
export interface AbrEntry {
  readonly start: number;
  readonly node: Int32Array;
  readonly parent: Int32Array;
  readonly link: Int32Array;
  readonly cost: Float64Array;
  readonly delayUs: Float64Array;
}

/** By node, the node segment from one router. */
export interface NodeSegments {
  readonly cost: Float64Array;
  readonly delayUs: Float64Array;
}

/**
 * All that other areas need of a stub area. It holds no link, except as an adjacency segment of an intra-area path.
 *
 * The paper's ABRs share only their own fronts (section 3.4.2). That is not enough to count segments exactly: a path
 * that is dominated inside its area may be the only one whose first segment can start outside it.
 */
export interface Summary {
  readonly area: number;
  readonly inventory: AreaInventory;
  /** The name of a link without a delay, if there is one. Delays are then zero. */
  readonly withoutDelay: string | undefined;
  /** The summary is complete up to this many segments. Longer paths were too many to list. */
  readonly depthLimit: number;
  /** The area's ABRs. `inward`, `outward` and `leastDelayUs` have an element for each. */
  readonly borders: readonly number[];
  readonly inward: readonly NodeSegments[];
  readonly outward: readonly RoutesToAbr[];
  /** The least delay from each ABR to each ABR, over any of the area's links. */
  readonly leastDelayUs: readonly (readonly number[])[];
  /** By node: its strongly connected component. The routers of one component all reach each other inside the area. */
  readonly component: Int32Array;
  /** By component: the other components that it reaches, over one-way links. */
  readonly reachableComponents: readonly (readonly number[])[];
  /**
   * One for each ABR, in order. Then one from `OUTSIDE` for each group of routers that traffic reaches by the same
   * ABRs.
   */
  readonly entries: readonly AbrEntry[];
}

/** The area's routers that are not ABRs (RFC 2328, section 3.3). */
export function internalRouters({ component, borders }: Summary): number[] {
  return [...component.keys()].filter((node) => !borders.includes(node));
}
