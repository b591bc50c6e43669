import { expect, test } from "vitest";
import { forAll } from "./checks.fixture.js";
import { linksEntering, linksLeaving } from "./link-lists.js";
import { graphOf, networks } from "./networks.fixture.js";
import { Oracle, upTo } from "./oracle.fixture.js";
import { ShortestPaths } from "./shortest-paths.js";

test("finds distances in both directions, zero lengths included, and lists each reached node once, nearest first", () => {
  forAll(networks({ maxNodes: 20 }), 60, (sketch) => {
    const graph = graphOf(sketch);
    const { distance } = new Oracle({ ...graph, cost: Int32Array.from(graph.delayUs) });
    const forwards = new ShortestPaths(linksLeaving(graph), graph.to, graph.delayUs);
    const backwards = new ShortestPaths(linksEntering(graph), graph.from, graph.delayUs);
    for (const root of upTo(graph.nodeCount)) {
      const order = [...forwards.nearestFirst.subarray(0, forwards.run(root))];
      backwards.run(root);
      expect([...forwards.distance]).toEqual(distance[root]);
      expect([...backwards.distance]).toEqual(distance.map((row) => row[root]));
      expect(new Set(order).size).toBe(order.length);
      expect(order.map((node) => distance[root][node])).toEqual(
        distance[root].filter(Number.isFinite).sort((a, b) => a - b),
      );
    }
  });
});
