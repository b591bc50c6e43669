import { expect, test } from "vitest";
import { buildNetwork, buildTraffic } from "#network";
import { ForwardingTable, maxUtilization, replayLoads } from "#routing";
import { generateBackbone } from "./backbone.js";
import { generateGravityDemands } from "./gravity.js";

const small = generateBackbone({ nodeCount: 20, seed: 1 });
const generate = (options = {}, topology = small) =>
  generateGravityDemands(topology, { igpUtilization: 1.3, seed: 1, ...options });

function igpUtilization(topology, demands) {
  const network = buildNetwork(topology);
  const { traffic } = buildTraffic(network, demands);
  const lists = Array.from(traffic.destination, (node) => [node]);
  return maxUtilization(network.graph, replayLoads(new ForwardingTable(network.graph), traffic, lists));
}

test.each([
  [undefined, 380, 380],
  [1, 1, 1],
  [100, 100, 100],
  [1000, 1000, 380],
])("a demandCount of %s gives %i demands on %i pairs, at the stated utilization", (demandCount, count, pairs) => {
  const demands = generate({ demandCount });
  expect(demands).toHaveLength(count);
  expect(new Set(demands.map(({ from, to }) => `${from} ${to}`)).size).toBe(pairs);
  expect(demands.filter(({ from, to, bandwidthMbps }) => from === to || !(bandwidthMbps > 0))).toEqual([]);
  expect(igpUtilization(small, demands)).toBeCloseTo(1.3, 9);
});

test("the seed decides the rates, and keeps each name on its pair", () => {
  const pairs = (demands) => demands.map(({ name, from, to }) => [name, from, to]);
  expect(generate()).toEqual(generate());
  expect(generate({ seed: 2 })).not.toEqual(generate());
  expect(pairs(generate({ seed: 2 }))).toEqual(pairs(generate()));
});

test("large routers exchange far more than small ones", () => {
  const meanWithin = (tier) => {
    const demands = generate().filter(({ from, to }) => from.startsWith(tier) && to.startsWith(tier));
    return demands.reduce((sum, demand) => sum + demand.bandwidthMbps, 0) / demands.length;
  };
  expect(meanWithin("core")).toBeGreaterThan(100 * meanWithin("edge"));
});

test("1,000 nodes take a million demands", () => {
  const topology = generateBackbone({ nodeCount: 1000, seed: 1 });
  const demands = generate({ demandCount: 1_000_000 }, topology);
  expect(demands.length).toBe(1_000_000);
  expect(igpUtilization(topology, demands)).toBeCloseTo(1.3, 9);
});

test.each([
  [{ igpUtilization: 0 }, small, /^igpUtilization/],
  [{ igpUtilization: NaN }, small, /^igpUtilization/],
  [{ demandCount: 0 }, small, /^demandCount/],
  [{}, generateBackbone({ nodeCount: 1, seed: 0 }), /^the number of nodes/],
  [{}, { ...small, links: [] }, /^links: none/],
  [{}, { ...small, links: [{ ...small.links[0], capacityMbps: undefined }] }, /^links: each needs a capacity/],
])("bad input is refused by name (%#)", (options, topology, message) => {
  expect(() => generate(options, topology)).toThrow(message);
});
