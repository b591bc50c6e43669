import fc from "fast-check";
import { expect, test } from "vitest";
import { AllowedSegments, ForwardingTable, SegmentDelays, SegmentShares } from "#routing";
import { forAll } from "../../routing/checks.fixture.js";
import { graphOf, networks } from "../../routing/networks.fixture.js";
import { Oracle, upTo } from "../../routing/oracle.fixture.js";
import { MinDelayLists } from "./min-delay-lists.js";

test("finds a list with the fewest segments within a delay bound, exactly when there is one", () => {
  const rules = fc.record({ maxSegments: fc.integer({ min: 1, max: 4 }), useAdjacency: fc.boolean() });
  forAll(fc.tuple(networks(), rules), 50, ([sketch, rules]) => {
    const graph = graphOf(sketch);
    const oracle = new Oracle(graph);
    const table = new ForwardingTable(graph);
    const fastest = new MinDelayLists(
      new SegmentDelays(table),
      new AllowedSegments(new SegmentShares(table), rules),
      0,
    );
    for (const to of upTo(graph.nodeCount).slice(1)) {
      const lists = oracle.allLists(0, to, rules).map((list) => ({ list, delayUs: oracle.delayUs(0, list) }));
      for (const boundUs of [7, 0, 22, 3, 1000]) {
        const inTime = lists.filter(({ delayUs }) => delayUs <= boundUs).map(({ list }) => list);
        const fewest = Math.min(...inTime.map((list) => list.length));
        const shortest = inTime.filter((list) => list.length === fewest).map(String);
        expect(shortest.length > 0 ? shortest : ["undefined"]).toContain(String(fastest.within(to, boundUs)));
      }
    }
  });
});
