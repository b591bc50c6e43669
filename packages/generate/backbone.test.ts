import { expect, test } from "vitest";
import { buildNetwork, distanceKm } from "#network";
import { generateBackbone } from "./backbone.js";

function reachedWithout(graph, removed) {
  const reached = new Set([removed === 0 ? 1 : 0]);
  for (const node of reached) {
    graph.from.forEach((from, link) => {
      if (from === node && graph.to[link] !== removed) reached.add(graph.to[link]);
    });
  }
  return reached.size;
}

test.each([2, 3, 4, 5, 8, 30, 120])("no router's failure splits a backbone of %i", (nodeCount) => {
  for (const seed of [0, 1, 2]) {
    const { graph } = buildNetwork(generateBackbone({ nodeCount, seed }));
    expect(graph.nodeCount).toBe(nodeCount);
    for (let node = 0; node < nodeCount; node++) expect(reachedWithout(graph, node)).toBe(nodeCount - 1);
  }
});

test("the seed decides the network", () => {
  const backbone = (seed) => generateBackbone({ nodeCount: 40, seed });
  expect(backbone(1)).toEqual(backbone(1));
  expect(backbone(1)).not.toEqual(backbone(2));
});

test("links are sparse and symmetric, with mixed capacities and the delay of their length", () => {
  const { nodes, links } = generateBackbone({ nodeCount: 1000, seed: 1 });
  const byName = new Map([...nodes, ...links].map((item) => [item.name, item]));
  expect(links.length / nodes.length).toBeLessThan(5);
  expect(new Set(links.map((link) => link.capacityMbps)).size).toBeGreaterThan(4);
  for (const { from, to, cost, delayUs, capacityMbps } of links) {
    expect(byName.get(`${to}-${from}`)).toMatchObject({ from: to, to: from, cost, delayUs, capacityMbps });
    expect(Math.abs(delayUs - (distanceKm(byName.get(from), byName.get(to)) * 20) / 3)).toBeLessThanOrEqual(1);
  }
});

test("Paris is 344 km from London", () => {
  const km = distanceKm({ longitude: 2.3522, latitude: 48.8566 }, { longitude: -0.1278, latitude: 51.5074 });
  expect(km).toBeCloseTo(344, 0);
});

test.each([0, -1, 2.5, NaN, 1e9])("a size of %d is refused", (nodeCount) => {
  expect(() => generateBackbone({ nodeCount, seed: 0 })).toThrow(/^nodeCount: must be a whole number/);
});
