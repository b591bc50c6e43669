import { expect, test } from "vitest";
import { forAll, pairsOf } from "./checks.fixture.js";
import { ForwardingTable } from "./forwarding-table.js";
import { graphOf, networks, type Sketch } from "./networks.fixture.js";
import { Oracle } from "./oracle.fixture.js";
import { SegmentDelays } from "./segment-delays.js";

const delaysOf = (sketch: Sketch) => new SegmentDelays(new ForwardingTable(graphOf(sketch)));

test("a list takes the sum of its segments' slowest branches, and forever where there is no path", () => {
  forAll(networks(), 100, (sketch) => {
    const delays = delaysOf(sketch);
    const oracle = new Oracle(graphOf(sketch));
    for (const [from, to] of pairsOf(sketch.nodeCount)) {
      const lists = [[to], ...oracle.allLists(from, to, { maxSegments: 2, useAdjacency: true })];
      expect(lists.map((list) => delays.ofList(from, list))).toEqual(lists.map((list) => oracle.delayUs(from, list)));
    }
  });
});

test.each([
  [NaN, 5],
  [5, NaN],
])("a segment with branches of %d and %d µs has an unknown delay", (...branches) => {
  const links = branches.map((delayUs) => ({ from: 0, to: 1, delayUs }));
  expect(delaysOf({ nodeCount: 2, links }).ofSegment(0, 1)).toBeNaN();
});
