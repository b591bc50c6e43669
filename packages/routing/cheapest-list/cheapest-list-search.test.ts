import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type Graph, type SegmentList, segmentEnd } from "#network";
import { AllowedSegments } from "../allowed-segments.js";
import { expectClose, forAll, pairsOf } from "../checks.fixture.js";
import { ForwardingTable } from "../forwarding-table.js";
import { graphOf, networks } from "../networks.fixture.js";
import { Oracle, upTo } from "../oracle.fixture.js";
import { PricedSegments } from "../priced-segments.js";
import { SegmentShares } from "../segment-shares.js";
import { CheapestListSearch } from "./cheapest-list-search.js";
import type { ListQuery } from "./list-query.js";

function searchOn(graph: Graph, linkPrices: readonly number[]) {
  const shares = new SegmentShares(new ForwardingTable(graph));
  const allowed = new AllowedSegments(shares, { maxSegments: 4, useAdjacency: true });
  const prices = new PricedSegments(allowed);
  prices.linkPrice.set(linkPrices.slice(0, graph.linkCount));
  prices.reprice(1);
  return { search: new CheapestListSearch(allowed, prices), roundingError: prices.roundingError };
}

function meetsConstraints(oracle: Oracle, query: ListQuery, list: SegmentList): boolean {
  const starts = [query.source, ...list.slice(0, -1).map((segment) => segmentEnd(oracle.graph, segment))];
  return (
    starts.slice(1).every((node) => query.waypoints?.[node] !== 0) &&
    list.every((segment, at) => query.allows?.(starts[at], segment) ?? true) &&
    (query.maxDelayUs === Infinity || oracle.delayUs(query.source, list) <= query.maxDelayUs)
  );
}

const listOf = <T>(item: fc.Arbitrary<T>, length: number) => fc.array(item, { minLength: length, maxLength: length });
const cases = fc.record({
  sketch: networks(),
  linkPrices: listOf(fc.constantFrom(1, 1, 2, 0, 0.1, 3.7, 50, 1e-20, 1e20), 31),
  delayBoundsUs: listOf(fc.constantFrom(Infinity, Infinity, 0, 3, 7, 22, 40), 7),
  waypoints: fc.option(listOf(fc.constantFrom(1, 1, 0), 6), { nil: undefined, freq: 2 }),
  /** One segment in so many is refused. */
  refusalPeriod: fc.constantFrom(undefined, 2, 3, 5),
  linkWithoutDelay: fc.option(fc.nat(10), { nil: undefined, freq: 2 }),
});

describe.each([true, false])("with useAdjacency %s", (useAdjacency) => {
  test.each([0, 1, 2, 3, 4])("agrees with brute force on lists of up to %d segments", (maxSegments) => {
    forAll(cases, 60, ({ sketch, linkPrices, delayBoundsUs, waypoints, refusalPeriod, linkWithoutDelay }) => {
      const links = sketch.links.map((link, at) => (at === linkWithoutDelay ? { ...link, delayUs: NaN } : link));
      const graph = graphOf({ ...sketch, links });
      const oracle = new Oracle(graph);
      const { search, roundingError } = searchOn(graph, linkPrices);
      for (const [at, [source, destination]] of pairsOf(graph.nodeCount).entries()) {
        if (source === destination) continue;
        const query: ListQuery = {
          source,
          destination,
          maxSegments,
          useAdjacency,
          maxDelayUs: delayBoundsUs[at % delayBoundsUs.length],
          waypoints: waypoints && Uint8Array.from(waypoints),
          allows: refusalPeriod && ((from, segment) => (7 * from + segment) % refusalPeriod !== 0),
        };
        const priceOf = (list) =>
          oracle.shares(source, list).reduce((sum, share, link) => sum + share * linkPrices[link], 0);
        const allowed = oracle
          .allLists(source, destination, query)
          .filter((list) => meetsConstraints(oracle, query, list));
        const prices = allowed.map(priceOf);
        const least = Math.min(...prices);

        expectClose(search.run(query), least, roundingError);
        expect(search.isExact).toBe(true);
        const found = search.list();
        if (allowed.length === 0) {
          expect(found).toBeUndefined();
          continue;
        }
        expect(allowed.map(String)).toContain(String(found));
        expectClose(priceOf(found), least, 2 * roundingError + 2e-6 * maxSegments);
        expect(allowed.filter((list, i) => prices[i] === least && list.length < found.length)).toEqual([]);
      }
    });
  });
});

test("at its label limit it returns the best list so far, and says that a cheaper one may exist", () => {
  // Two stages in series, each with a dear direct link and a cheap detour.
  const links = upTo(2).flatMap((stage) => [
    { from: 2 * stage, to: 2 * stage + 2 },
    { from: 2 * stage, to: 2 * stage + 1 },
    { from: 2 * stage + 1, to: 2 * stage + 2 },
  ]);
  const { search } = searchOn(graphOf({ nodeCount: 5, links }), [10, 1, 1, 10, 1, 1]);
  const query = { source: 0, destination: 4, maxSegments: 3, useAdjacency: false, maxDelayUs: Infinity };
  expect([search.run({ ...query, maxLabels: 1 }), search.list(), search.isExact]).toEqual([12, [1, 4], false]);
  expect([search.run(query), search.list(), search.isExact]).toEqual([4, [1, 3, 4], true]);
});
