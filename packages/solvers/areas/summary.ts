import type { NameIndex, Network, Sids } from "#network";
import type { RoutesToAbr } from "./routes-to-abr.js";

/** What it takes to name the segments of one area. */
export interface AreaInventory {
  readonly nodes: NameIndex;
  readonly linkNames: readonly string[];
  readonly sids: Sids | undefined;
  readonly maxSegments: Float64Array;
}

export function inventoryOf({ nodes, links, sids, maxSegments }: Network): AreaInventory {
  return { nodes, linkNames: links.names, sids, maxSegments };
}

export const NO_LINK = -1;

/** One segment: it ends at `node`, and is an adjacency unless `link` is `NO_LINK`. */
export interface AreaSegment {
  readonly inventory: AreaInventory;
  readonly node: number;
  readonly link: number;
}

/** The start of a door that is entered by a node segment from outside the area. */
export const OUTSIDE = -1;

/**
 * The pieces of segment list that are worth having inside an area, for one way to start. A piece is an earlier one, its
 * parent, with one more segment. Only an adjacency ends at a border router, and nothing follows that.
 *
 * With a start, piece 0 is the empty list. From outside, a piece without a parent is the segment that crosses the
 * border, and figures count from that segment's end: how it gets there depends on where it comes from.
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

/** All that other areas need of a stub area. It holds no link, except as an adjacency segment in a piece. */
export interface Summary {
  readonly area: number;
  readonly inventory: AreaInventory;
  /** The name of a link without a delay, if there is one. Delays are then zero. */
  readonly withoutDelay: string | undefined;
  /** Pieces of more segments were too many to list. */
  readonly depthLimit: number;
  /** Nodes. The next three lists have an entry for each. */
  readonly borders: readonly number[];
  readonly inward: readonly NodeSegments[];
  readonly outward: readonly RoutesToAbr[];
  /** To each border router, over any of the area's links. */
  readonly leastDelayUs: readonly (readonly number[])[];
  /** By node. Routers of one island all reach each other inside the area. */
  readonly component: Int32Array;
  /** By island: the other islands that it reaches, over one-way links. */
  readonly reachableComponents: readonly (readonly number[])[];
  /** One for each border router, in order. Then one from outside for each set of routers that are routed to alike. */
  readonly entries: readonly AbrEntry[];
}

/** The area's routers that are not border routers. */
export function internalRouters({ component, borders }: Summary): number[] {
  return [...component.keys()].filter((node) => !borders.includes(node));
}
