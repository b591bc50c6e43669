import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { AllowedSegments } from "./allowed-segments.js";
import { expectClose, forAll, pairsOf } from "./checks.fixture.js";
import { ForwardingTable } from "./forwarding-table.js";
import { graphOf, networks } from "./networks.fixture.js";
import { Oracle, upTo } from "./oracle.fixture.js";
import { PricedSegments, QUERY_BATCH } from "./priced-segments.js";
import { SegmentShares } from "./segment-shares.js";

const prices = fc.array(fc.constantFrom(1, 1, 2, 0, 0.1, 3.7, 50, 1e-20, 1e20), { minLength: 31, maxLength: 31 });
const pricesOn = (table: ForwardingTable, rules) =>
  new PricedSegments(new AllowedSegments(new SegmentShares(table), rules));
const ring = (nodeCount: number) =>
  new ForwardingTable(
    graphOf({ nodeCount, links: upTo(nodeCount).map((from) => ({ from, to: (from + 1) % nodeCount })) }),
  );

describe.each([true, false])("with useAdjacency %s", (useAdjacency) => {
  test.each([1, 2, 3, 4])("finds the cheapest list of up to %d segments, within its rounding error", (depth) => {
    forAll(fc.tuple(networks(), prices, fc.nat(2)), 30, ([sketch, price, spareDepth]) => {
      const graph = graphOf(sketch);
      const oracle = new Oracle(graph);
      const maxSegments = depth + spareDepth;
      const segments = pricesOn(new ForwardingTable(graph), { maxSegments, useAdjacency });
      // Nothing of an earlier pricing may linger.
      segments.linkPrice.fill(1e-3);
      segments.reprice(maxSegments);
      segments.linkPrice.set(price.slice(0, graph.linkCount));
      expect(segments.reprice(depth)).toBe(true);
      const pairs = pairsOf(graph.nodeCount);
      for (const [slot, pair] of pairs.entries()) segments.setQuery(slot, ...pair);
      segments.runQueries(pairs.length);

      for (const [slot, [from, to]] of pairs.entries()) {
        const priceOf = (list) => oracle.shares(from, list).reduce((sum, share, link) => sum + share * price[link], 0);
        const lists = oracle.allLists(from, to, { maxSegments: depth, useAdjacency });
        const listPrices = lists.map(priceOf);
        const least = Math.min(...listPrices);
        expectClose(segments.queryPrices[slot], least, segments.roundingError);
        if (from === to || lists.length === 0) continue;
        const found = segments.cheapestList(from, to);
        expect(lists.map(String)).toContain(String(found));
        // Each segment may give up a millionth for a plainer list.
        expectClose(priceOf(found), least, 2 * segments.roundingError + 2e-6 * depth);
        expectClose(segments.ofList(from, found), priceOf(found), segments.roundingError);
        expect(lists.filter((list, i) => listPrices[i] === least && list.length < found.length)).toEqual([]);
      }
    });
  });
});

test("prefers one node segment to waypoints and adjacencies of the same price", () => {
  const segments = pricesOn(ring(6), { maxSegments: 4, useAdjacency: true });
  segments.linkPrice.fill(0.1);
  segments.reprice(4);
  expect([1, 2, 5].map((to) => segments.cheapestList(0, to))).toEqual([[1], [2], [5]]);
});

test("answers a full batch on long paths within a rounding error that stays small", () => {
  const segments = pricesOn(ring(200), { maxSegments: 2, useAdjacency: false });
  segments.linkPrice.fill(0.1);
  segments.reprice(2);
  for (const slot of upTo(QUERY_BATCH)) segments.setQuery(slot, 0, slot % 200);
  segments.runQueries(QUERY_BATCH);
  for (const slot of upTo(QUERY_BATCH))
    expectClose(segments.queryPrices[slot], 0.1 * (slot % 200), segments.roundingError);
  expect(segments.roundingError).toBeLessThan(1e-4);
});

test("deep pricing can be interrupted", () => {
  const segments = pricesOn(ring(20), { maxSegments: 3, useAdjacency: false });
  expect(segments.reprice(3, () => true)).toBe(false);
  expect(segments.reprice(3, () => false)).toBe(true);
});
