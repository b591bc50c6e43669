import { expect, test } from "vitest";
import { expectAllClose, forAll, pairsOf } from "./checks.fixture.js";
import { ForwardingTable } from "./forwarding-table.js";
import { graphOf, networks } from "./networks.fixture.js";
import { Oracle, upTo } from "./oracle.fixture.js";
import { SegmentShares } from "./segment-shares.js";

function expectOracleShares(shares: SegmentShares): void {
  const { graph } = shares.table;
  const oracle = new Oracle(graph);
  const pairs = pairsOf(graph.nodeCount);
  // The way back meets cached entries first, then any that a restart dropped.
  for (const [from, to] of [...pairs, ...pairs.toReversed()]) {
    const actual = upTo(graph.linkCount).map((link) => shares.shareOn(from, to, link));
    expectAllClose(actual, oracle.shares(from, [to]));
  }
}

test.each([
  ["in a cache that keeps everything", undefined],
  ["in a cache that restarts now and then", 60],
  ["in a cache that restarts all the time", 0],
])("splits evenly at each hop, %s", (_, maxEntries) => {
  forAll(networks({ maxNodes: 9 }), 60, (sketch) => {
    expectOracleShares(new SegmentShares(new ForwardingTable(graphOf(sketch)), maxEntries));
  });
});

test("splits by hop and by link, not by path", () => {
  const ends = [
    [0, 1],
    [0, 2],
    [1, 3],
    [2, 3],
    [2, 3],
  ];
  const graph = graphOf({ nodeCount: 4, links: ends.map(([from, to]) => ({ from, to })) });
  const shares = new SegmentShares(new ForwardingTable(graph));
  expect(upTo(5).map((link) => shares.shareOn(0, 3, link))).toEqual([0.5, 0.5, 0.5, 0.25, 0.25]);
  expect(new Oracle(graph).shares(0, [3])).toEqual([0.5, 0.5, 0.5, 0.25, 0.25]);
});

test("keeps its entries when it grows, and does not grow past its limit", () => {
  const links = upTo(90).map((link) => ({ from: link % 3, to: (link + 1) % 3 }));
  const table = new ForwardingTable(graphOf({ nodeCount: 3, links }));
  const free = new SegmentShares(table);
  const limited = new SegmentShares(table, 300);
  const initialLength = free.links.length;
  expectOracleShares(free);
  expectOracleShares(limited);
  expect(free.links.length).toBeGreaterThan(initialLength);
  expect(limited.links.length).toBeLessThanOrEqual(300);
});
