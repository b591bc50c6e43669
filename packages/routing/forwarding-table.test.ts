import { expect, test } from "vitest";
import { forAll, pairsOf } from "./checks.fixture.js";
import { ForwardingTable } from "./forwarding-table.js";
import { graphOf, networks } from "./networks.fixture.js";
import { Oracle, upTo } from "./oracle.fixture.js";

function nextHops({ graph, firstHop, hopLink, hopFanout }: ForwardingTable, from: number, to: number): number[] {
  const first = firstHop[to * graph.nodeCount + from];
  return first < 0 ? [] : [...hopLink.subarray(first, first + hopFanout[first])];
}

test("holds every equal-cost next hop, and knows who reaches whom", () => {
  forAll(networks({ maxNodes: 12 }), 100, (sketch) => {
    const table = new ForwardingTable(graphOf(sketch));
    const oracle = new Oracle(table.graph);
    const pairs = pairsOf(sketch.nodeCount);
    const nodes = upTo(sketch.nodeCount);
    expect(pairs.map((pair) => nextHops(table, ...pair))).toEqual(pairs.map((pair) => oracle.nextHops(...pair)));
    expect(pairs.map((pair) => table.reaches(...pair))).toEqual(pairs.map((pair) => oracle.reaches(...pair)));
    expect([...table.reachedBy]).toEqual(nodes.map((to) => nodes.filter((from) => oracle.reaches(from, to)).length));
  });
});

test("grows when parallel links give far more hops than pairs", () => {
  const links = upTo(200).map((link) => ({ from: link % 5, to: (link + 1) % 5 }));
  const table = new ForwardingTable(graphOf({ nodeCount: 5, links }));
  const oracle = new Oracle(table.graph);
  for (const pair of pairsOf(5)) expect(nextHops(table, ...pair)).toEqual(oracle.nextHops(...pair));
});

test("tells costs apart by one where their sum is beyond 32 bits", () => {
  const links = upTo(300).map((node) => ({ from: node, to: node + 1, cost: 16_777_215 }));
  const table = new ForwardingTable(graphOf({ nodeCount: 301, links: [...links, { ...links[0], cost: 16_777_214 }] }));
  expect(nextHops(table, 0, 300)).toEqual([300]);
});

test("gives up when the checkpoint throws", () => {
  const giveUp = () => {
    throw new Error("enough");
  };
  expect(() => new ForwardingTable(graphOf({ nodeCount: 2, links: [] }), giveUp)).toThrow("enough");
});
