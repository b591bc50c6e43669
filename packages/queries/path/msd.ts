import type { Graph, SegmentList } from "#network";
import { endOfSegment } from "#routing";
import { cutsForBindings, depthWithBindings } from "#solvers/dclc";

/** What limits the length of a list. Plain data. */
export interface Imposition {
  /** The request's limit, which holds at every router. */
  readonly maxSegments: number;
  /** By node: its own limit, or Infinity. */
  readonly routerLimits: Float64Array;
  readonly maxBindings: number;
}

/** No longer list from this head-end can be imposed, however it is split. */
export function imposedDepth({ maxSegments, routerLimits, maxBindings }: Imposition, source: number): number {
  const atHeadEnd = Math.min(maxSegments, routerLimits[source]);
  if (maxBindings === 0) return atHeadEnd;
  const greatest = routerLimits.reduce((most, limit) => Math.max(most, limit), 0);
  return depthWithBindings(atHeadEnd, Math.min(maxSegments, greatest), maxBindings);
}

/** The positions at which bindings take over, or undefined if the routers on the way cannot impose the list. */
export function splitList(
  graph: Graph,
  imposition: Imposition,
  source: number,
  list: SegmentList,
): number[] | undefined {
  const { maxSegments, routerLimits, maxBindings } = imposition;
  const readerOf = (at: number) => (at === 0 ? source : endOfSegment(graph, list[at - 1]));
  const room = list.map((_, at) => Math.min(maxSegments, routerLimits[readerOf(at)]));
  return cutsForBindings(room, maxBindings);
}
