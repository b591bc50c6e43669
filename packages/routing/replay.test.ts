import fc from "fast-check";
import { expect, test } from "vitest";
import { expectAllClose, expectClose, forAll, pairsOf } from "./checks.fixture.js";
import { ForwardingTable } from "./forwarding-table.js";
import { anyLists, graphOf, networks, trafficOf } from "./networks.fixture.js";
import { Oracle } from "./oracle.fixture.js";
import { canFollow, maxUtilization, replayLoads } from "./replay.js";

test("loads are the sum of each demand's shares, and an unreachable destination loads nothing", () => {
  forAll(fc.tuple(networks({ maxDemands: 12 }), fc.nat()), 150, ([sketch, draw]) => {
    const graph = graphOf(sketch);
    const traffic = trafficOf(sketch);
    const oracle = new Oracle(graph);
    const lists = sketch.demands.map(({ from, to }, demand) => {
      const choices = oracle.allLists(from, to, { maxSegments: 3, useAdjacency: true });
      return choices[(draw + demand) % choices.length] ?? [to];
    });
    const loads = replayLoads(new ForwardingTable(graph), traffic, lists);
    expectAllClose(loads, oracle.loads(traffic, lists));
    expectClose(maxUtilization(graph, loads), oracle.peak(oracle.loads(traffic, lists)));
  });
});

test("a list can be followed if each segment works from where the last ended, and it ends at the destination", () => {
  const cases = networks().chain((sketch) => fc.tuple(fc.constant(sketch), anyLists(sketch)));
  forAll(cases, 400, ([sketch, list]) => {
    const table = new ForwardingTable(graphOf(sketch));
    const oracle = new Oracle(table.graph);
    const pairs = pairsOf(sketch.nodeCount);
    expect(pairs.filter((pair) => canFollow(table, ...pair, list))).toEqual(
      pairs.filter((pair) => oracle.canFollow(...pair, list)),
    );
  });
});

test.each([
  ["is empty", []],
  ["names a node that does not exist", [2, 1]],
  ["names a link that does not exist", [~3, 1]],
  ["forces a broken link", [~1]],
  ["forces a self-loop", [~2, 1]],
])("a list that %s cannot be followed", (_, list) => {
  const links = [
    { from: 0, to: 1 },
    { from: 0, to: 1, up: false },
    { from: 0, to: 0 },
  ];
  expect(canFollow(new ForwardingTable(graphOf({ nodeCount: 2, links })), 0, 1, list)).toBe(false);
});
