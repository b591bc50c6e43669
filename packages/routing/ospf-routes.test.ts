import { expect, test } from "vitest";
import { buildNetwork, type Graph } from "#network";
import { randomAreas } from "../solvers/areas/networks.fixture.js";
import { expectAllClose, expectClose, pairsOf, sample } from "./checks.fixture.js";
import { DestinationTree } from "./destination-tree.js";
import { ForwardingTable } from "./forwarding-table.js";
import { LinkFlow } from "./link-flow.js";
import { graphOf, inAreas, networks } from "./networks.fixture.js";
import { Oracle, upTo } from "./oracle.fixture.js";
import { SegmentDelays } from "./segment-delays.js";
import { SegmentShares } from "./segment-shares.js";

const graphs = [
  ...upTo(60).map((seed) => buildNetwork(randomAreas(seed, seed % 4 === 0)).graph),
  ...sample(inAreas(networks({ maxNodes: 9 })), 150).map(graphOf),
];

/** Each cable is `[a, b, area, cost]`, and works in both directions. */
function graphOfCables(nodeCount: number, cables: number[][], down: number[] = []): Graph {
  const links = cables.flatMap(([from, to, area, cost], cable) => [
    { from, to, area, cost, up: !down.includes(cable) },
    { from: to, to: from, area, cost, up: !down.includes(cable) },
  ]);
  return graphOf({ nodeCount, links });
}

function flowOf(table: ForwardingTable, from: number, to: number): Float64Array {
  const flow = new LinkFlow(new SegmentShares(table));
  flow.addSegment(from, to, 1);
  return flow.amount;
}

test("the table has the shares, the delays and the reach of a hop-by-hop walk of OSPF's tables", () => {
  let unlikeFlat = 0;
  let onlyFlatReaches = 0;
  for (const graph of graphs) {
    const table = new ForwardingTable(graph);
    const delays = new SegmentDelays(table);
    const oracle = new Oracle(graph);
    const flat = new Oracle({ ...graph, area: undefined });
    for (const [from, to] of pairsOf(graph.nodeCount)) {
      expect(table.reaches(from, to)).toBe(oracle.reaches(from, to));
      expectAllClose(flowOf(table, from, to), oracle.shares(from, [to]));
      expect(delays.ofSegment(from, to)).toBe(oracle.delayUs(from, [to]));
      if (!oracle.reaches(from, to)) onlyFlatReaches += Number(flat.reaches(from, to));
      else unlikeFlat += Number(`${oracle.nextHops(from, to)}` !== `${flat.nextHops(from, to)}`);
    }
    const nodes = upTo(graph.nodeCount);
    expect([...table.reachedBy]).toEqual(nodes.map((to) => nodes.filter((from) => oracle.reaches(from, to)).length));
  }
  expect(Math.min(unlikeFlat, onlyFlatReaches)).toBeGreaterThan(100);
});

test("a tree spreads traffic as that walk does", () => {
  for (const graph of graphs) {
    const tree = new DestinationTree(graph);
    const oracle = new Oracle(graph);
    for (const [to, from] of pairsOf(graph.nodeCount)) {
      const sent = new Float64Array(graph.nodeCount);
      const load = new Float64Array(graph.linkCount);
      sent[from] = 1;
      tree.grow(to);
      tree.spread(sent, load);
      expect(tree.reaches(from)).toBe(oracle.reaches(from, to));
      expectAllClose(load, oracle.shares(from, [to]));
    }
  }
});

test.each([{ kind: "single-path" }, { kind: "deft", scale: 2 }] as const)(
  "with $kind splitting, all traffic arrives wherever OSPF has a route, and uses its next hops",
  (splitting) => {
    for (const graph of graphs) {
      const table = new ForwardingTable(graph, undefined, splitting);
      const oracle = new Oracle(graph);
      for (const [from, to] of pairsOf(graph.nodeCount).filter(([from, to]) => from !== to)) {
        const flow = flowOf(table, from, to);
        const arrived = flow.reduce((sum, share, link) => sum + (graph.to[link] === to ? share : 0), 0);
        expectClose(arrived, Number(oracle.reaches(from, to)));
        const hops = oracle.nextHops(from, to);
        expect(hops.filter((link) => flow[link] > 0)).toEqual(splitting.kind === "deft" ? hops : hops.slice(0, 1));
      }
    }
  },
);

test("an ABR keeps to its own area, even for traffic that another router sent it on a cheaper way", () => {
  // Router 0 expects to pay 1 + 1 + 1 through the ABRs 1 and 2, but router 1 takes its own link of cost 50.
  const graph = graphOfCables(4, [
    [0, 1, 0, 1],
    [1, 2, 0, 1],
    [1, 3, 1, 50],
    [2, 3, 1, 1],
  ]);
  expect([...flowOf(new ForwardingTable(graph), 0, 3)]).toEqual([1, 0, 0, 0, 1, 0, 0, 0]);
});

test("traffic that passes an ABR without a route does not arrive", () => {
  // The backbone's link 1-2 is down, so the ABR 1 drops what router 0 sends through it to the ABR 2.
  const cables = [
    [0, 1, 1, 1],
    [1, 2, 1, 1],
    [1, 2, 0, 1],
    [2, 3, 0, 1],
  ];
  const table = new ForwardingTable(graphOfCables(4, cables, [2]));
  expect([table.reaches(0, 2), table.reaches(2, 3), table.reaches(0, 3)]).toEqual([true, true, false]);
});

test("an ABR is a destination in each of its areas, but is not advertised into another part of the backbone", () => {
  // The ABRs 1 and 2 share area 2, and their backbone link is down. Router 0 is in the backbone, and 3 in area 1.
  const cables = [
    [0, 1, 0, 1],
    [1, 2, 0, 1],
    [1, 2, 2, 1],
    [1, 3, 1, 1],
  ];
  const table = new ForwardingTable(graphOfCables(4, cables, [1]));
  expect([0, 1, 3].map((from) => table.reaches(from, 2))).toEqual([false, true, true]);
});
