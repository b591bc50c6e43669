import { expect, test } from "vitest";
import { buildNetwork } from "#network";
import { randomAreas } from "../solvers/areas/networks.fixture.js";
import { pairsOf, sample } from "./checks.fixture.js";
import { graphOf, networks } from "./networks.fixture.js";
import { Oracle, upTo } from "./oracle.fixture.js";
import { SegmentLinks } from "./segment-links.js";

test("a node segment has the links that a hop-by-hop walk loads, with areas and without", () => {
  const withAreas = upTo(60).map((seed) => buildNetwork(randomAreas(seed, seed % 4 === 0)).graph);
  for (const graph of [...withAreas, ...sample(networks(), 60).map(graphOf)]) {
    const links = new SegmentLinks(graph);
    const oracle = new Oracle(graph);
    for (const [from, to] of pairsOf(graph.nodeCount)) {
      const loaded = oracle.shares(from, [to]).flatMap((share, link) => (share > 0 ? link : []));
      expect(links.of(from, to).sort((a, b) => a - b)).toEqual(loaded);
    }
  }
});
