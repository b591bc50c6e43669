import { expect, test } from "vitest";
import { buildNetwork } from "#network";
import { linksLeaving, ShortestPaths } from "#routing";
import { generateRandom } from "./random-graph.js";

test.each(["uniform", "zipf"])(
  "a graph with %s weights is connected, of mean degree ln n, and set by its seed",
  (weights) => {
    const topology = generateRandom({ nodeCount: 500, seed: 1, weights });
    const { graph } = buildNetwork(topology);
    expect(new ShortestPaths(linksLeaving(graph), graph.to, graph.cost).run(0)).toBe(500);
    expect(graph.linkCount / 500).toBeCloseTo(Math.log(500), 1);
    expect(generateRandom({ nodeCount: 500, seed: 1, weights })).toEqual(topology);
    expect(generateRandom({ nodeCount: 500, seed: 2, weights })).not.toEqual(topology);
  },
);

test("Zipf weights are mostly small, with a long tail", () => {
  const costs = generateRandom({ nodeCount: 1000, seed: 1, weights: "zipf" }).links.map(({ cost }) => cost);
  expect(costs.filter((cost) => cost < 4096).length / costs.length).toBeGreaterThan(0.5);
  expect(Math.max(...costs)).toBeGreaterThan(1e7);
});

test("a link count that no connected simple graph has is refused", () => {
  for (const linkCount of [17, 91])
    expect(() => generateRandom({ nodeCount: 10, linkCount, seed: 0 })).toThrow("from 18 to 90");
});
