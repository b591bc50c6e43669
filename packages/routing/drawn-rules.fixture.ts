import fc from "fast-check";
import { type Graph, NO_SID, type RouteRules, type SegmentList, segmentEnd } from "#network";
import type { RouterLimits } from "./list-rules.js";
import type { Oracle } from "./oracle.fixture.js";

/** More than any sketch has nodes or links. */
const SIZE = 32;
const each = <T>(...values: T[]) =>
  fc.array(fc.noBias(fc.constantFrom(...values)), { minLength: SIZE, maxLength: SIZE });
const sometimes = <T>(value: fc.Arbitrary<T>, oneIn: number) =>
  fc.tuple(value, fc.noBias(fc.nat(oneIn - 1))).map(([drawn, draw]) => (draw === 0 ? drawn : undefined));

export const routeRules: fc.Arbitrary<RouteRules> = fc.record({
  avoided: sometimes(
    each(0, 0, 0, 0, 0, 1).map((flags) => Uint8Array.from(flags)),
    3,
  ),
  waypoints: sometimes(
    each(0, 1, 1).map((flags) => Uint8Array.from(flags)),
    3,
  ),
  maxStretch: sometimes(fc.constantFrom(1, 1.5, 4), 5),
});

/** Some routers lack a Prefix-SID, an SRGB with room for the others', or an address. Some links lack an Adj-SID. */
export const limitsOfRouters: fc.Arbitrary<RouterLimits> = fc.record({
  msd: sometimes(
    each(0, 1, 1, 2, 2, 3).map((depths) => Float64Array.from(depths)),
    2,
  ),
  hasAddress: sometimes(
    each(0, 1, 1, 1, 1).map((flags) => Uint8Array.from(flags)),
    6,
  ),
  sids: sometimes(
    fc.tuple(each(0, 1, 1, 1, 1), each(3, 100, 100, 100, 100), each(0, 1)).map(([hasSid, sizes, hasLabel]) => ({
      index: Int32Array.from(hasSid, (has, node) => (has ? node : NO_SID)),
      delayIndex: new Int32Array(SIZE).fill(NO_SID),
      srgb: sizes.map((size) => [{ start: 16_000, size }]),
      adjacencyLabel: Int32Array.from(hasLabel, (has, link) => (has ? 24_000 + link : NO_SID)),
    })),
    2,
  ),
});

export function sizedFor({ nodeCount }: Graph, rules: RouteRules): RouteRules {
  return { ...rules, waypoints: rules.waypoints?.slice(0, nodeCount) };
}

/** The rules for lists, written as plainly as the manual states them. The list must be one that can be followed. */
export function obeysRules(
  oracle: Oracle,
  { msd, hasAddress, sids }: RouterLimits,
  ruleSets: readonly RouteRules[],
  source: number,
  list: SegmentList,
): boolean {
  const { graph } = oracle;
  const stops = [source, ...list.map((segment) => segmentEnd(graph, segment))];
  const destination = stops[list.length];
  const linksOf = (from: number, segments: SegmentList) =>
    oracle.shares(from, segments).flatMap((share, link) => (share > 0 ? [link] : []));
  for (const { avoided, waypoints, maxStretch } of ruleSets) {
    if (avoided && linksOf(source, list).some((link) => avoided[link])) return false;
    if (waypoints && stops.slice(1, -1).some((node) => !waypoints[node])) return false;
    if (maxStretch && oracle.delayUs(source, list) > maxStretch * oracle.delayUs(source, [destination])) return false;
  }
  const isIgpPath = list.length === 1 && list[0] === destination;
  if (isIgpPath) return true;
  if (msd && list.length > msd[source]) return false;
  if (hasAddress && !(hasAddress[source] && hasAddress[destination])) return false;
  return list.every((segment, at) => {
    if (!sids) return true;
    if (segment < 0) return sids.adjacencyLabel[~segment] !== NO_SID;
    const index = sids.index[segment];
    return (
      index !== NO_SID && linksOf(stops[at], [segment]).every((link) => index < sids.srgb[graph.from[link]][0].size)
    );
  });
}
