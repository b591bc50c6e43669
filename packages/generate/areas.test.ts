import { expect, test } from "vitest";
import { buildNetwork, withFailedLinks } from "#network";
import { linksLeaving, ShortestPaths } from "#routing";
import { generateAreas } from "./areas.js";
import { generateGravityDemands } from "./gravity.js";

const topology = generateAreas({ nodeCount: 10_000, seed: 1 });

test("10,000 nodes make 31 areas of 322, each with two ABRs", () => {
  expect(topology.nodes).toHaveLength(31 * 322);
  const nodesOf = (area) => new Set(topology.links.filter((link) => link.area === area).map(({ from }) => from));
  const backbone = nodesOf(0);
  for (let area = 1; area <= 31; area++) {
    expect(nodesOf(area).size).toBe(322);
    expect([...nodesOf(area)].filter((node) => backbone.has(node))).toHaveLength(2);
  }
  expect(generateAreas({ nodeCount: 10_000, seed: 1 })).toEqual(topology);
});

test("the core survives the loss of any whole city", () => {
  const links = topology.links.filter(({ area }) => area === 0);
  const nodes = topology.nodes.slice(0, 62);
  const { graph } = buildNetwork({ nodes, links });
  for (let city = 0; city < 31; city++) {
    const failed = withFailedLinks(
      graph,
      [...links.keys()].filter((link) => graph.to[link] >> 1 === city),
    );
    expect(new ShortestPaths(linksLeaving(failed), graph.to, graph.cost).run((2 * city + 2) % 62)).toBe(60);
  }
});

test("a network too large to route at once still gets the demands asked for", () => {
  const demands = generateGravityDemands(topology, { demandCount: 3000, igpUtilization: 0.5, seed: 1 });
  expect(demands).toHaveLength(3000);
  expect(new Set(demands.map(({ to }) => to)).size).toBeGreaterThan(2000);
  expect(demands.every(({ from, to, bandwidthMbps }) => from !== to && bandwidthMbps > 0)).toBe(true);
});
