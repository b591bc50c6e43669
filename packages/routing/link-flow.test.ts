import fc from "fast-check";
import { expect, test } from "vitest";
import { forAll, pairsOf } from "./checks.fixture.js";
import { ForwardingTable } from "./forwarding-table.js";
import { LinkFlow } from "./link-flow.js";
import { graphOf, networks } from "./networks.fixture.js";
import { Oracle, upTo } from "./oracle.fixture.js";
import { SegmentShares } from "./segment-shares.js";

test("a shift is the difference of two lists' loads, with each link listed once, even across cache restarts", () => {
  forAll(fc.tuple(networks(), fc.nat(), fc.nat(), fc.constantFrom(0, undefined)), 80, ([sketch, i, j, maxEntries]) => {
    const graph = graphOf(sketch);
    const oracle = new Oracle(graph);
    const flow = new LinkFlow(new SegmentShares(new ForwardingTable(graph), maxEntries));
    for (const [from, to] of pairsOf(graph.nodeCount).filter((pair) => oracle.reaches(...pair))) {
      const lists = oracle.allLists(from, to, { maxSegments: 3, useAdjacency: true });
      const before = lists[i % lists.length];
      const after = lists[j % lists.length];
      const lost = oracle.shares(from, before);
      const gained = oracle.shares(from, after);
      const links = upTo(graph.linkCount);
      flow.setShift(from, before, after, 7);
      expect(links.filter((link) => !(Math.abs(flow.amount[link] - 7 * (gained[link] - lost[link])) < 1e-12))).toEqual(
        [],
      );
      expect([...flow.links.slice(0, flow.size).sort()]).toEqual(links.filter((link) => lost[link] + gained[link] > 0));
    }
  });
});
