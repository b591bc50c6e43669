import type { Graph, SegmentList } from "#network";
import { endOfSegment } from "#routing";
import { cutsForBindings, depthWithBindings } from "#solvers/dclc";

/** What limits the length of a list. Plain data. */
export interface MsdLimits {
  /** The request's limit, which holds at every router. */
  readonly maxSegments: number;
  /** By node: its own limit, or Infinity. */
  readonly nodeMsds: Float64Array;
  readonly maxBindings: number;
}

/** No longer list from this head-end can be imposed, however it is split. */
export function maxDepthWithinMsd({ maxSegments, nodeMsds, maxBindings }: MsdLimits, source: number): number {
  const headEndMsd = Math.min(maxSegments, nodeMsds[source]);
  if (maxBindings === 0) return headEndMsd;
  const greatestMsd = nodeMsds.reduce((most, limit) => Math.max(most, limit), 0);
  return depthWithBindings(headEndMsd, Math.min(maxSegments, greatestMsd), maxBindings);
}

/** The positions at which bindings take over, or undefined if the routers on the way cannot impose the list. */
export function splitWithinMsd(
  graph: Graph,
  msdLimits: MsdLimits,
  source: number,
  list: SegmentList,
): number[] | undefined {
  const { maxSegments, nodeMsds, maxBindings } = msdLimits;
  const readerOf = (at: number) => (at === 0 ? source : endOfSegment(graph, list[at - 1]));
  const msds = list.map((_, at) => Math.min(maxSegments, nodeMsds[readerOf(at)]));
  return cutsForBindings(msds, maxBindings);
}
