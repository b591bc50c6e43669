import type { Graph, SegmentList } from "#network";
import { endOfSegment } from "#routing";
import { cutsForBindings, depthWithBindings } from "#solvers/dclc";

/**
 * The Maximum SID Depths (MSDs) that limit a segment list, as plain data. A router advertises its MSD in the IGP (RFC
 * 8491, section 2), and a PCC also in its PCEP Open message (RFC 8664, section 4.1.2).
 */
export interface MsdLimits {
  /** The request's limit, which holds at every router. */
  readonly maxSegments: number;
  /** By node: its MSD, or Infinity. */
  readonly nodeMsds: Float64Array;
  /** How many binding SIDs may be used to fit a longer list. */
  readonly maxBindings: number;
}

/** How many SIDs a router may impose: the lower of its own MSD and the request's limit. */
export function effectiveMsd(nodeMsd: number, maxSegments: number): number {
  return Math.min(maxSegments, nodeMsd);
}

/**
 * This is where a head-end's MSD is enforced: the result bounds BEST2COP's iterations and the look-up in its fronts, so
 * no longer list is ever returned. With binding SIDs it is only an upper bound, and `splitWithinMsd` checks each list.
 * `AreaAnswers` does the same for answers from summaries.
 */
export function maxDepthWithinMsd({ maxSegments, nodeMsds, maxBindings }: MsdLimits, source: number): number {
  const headEndMsd = effectiveMsd(nodeMsds[source], maxSegments);
  if (maxBindings === 0) return headEndMsd;
  const greatestMsd = nodeMsds.reduce((most, limit) => Math.max(most, limit), 0);
  return depthWithBindings(headEndMsd, effectiveMsd(greatestMsd, maxSegments), maxBindings);
}

/** Where binding SIDs must take over for each part of the list to fit its router's MSD. Undefined if no split does. */
export function splitWithinMsd(
  graph: Graph,
  msdLimits: MsdLimits,
  source: number,
  list: SegmentList,
): number[] | undefined {
  const { maxSegments, nodeMsds, maxBindings } = msdLimits;
  const readerOf = (at: number) => (at === 0 ? source : endOfSegment(graph, list[at - 1]));
  const msds = list.map((_, at) => effectiveMsd(nodeMsds[readerOf(at)], maxSegments));
  return cutsForBindings(msds, maxBindings);
}
