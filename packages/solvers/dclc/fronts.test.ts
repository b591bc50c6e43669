import fc from "fast-check";
import { expect, test } from "vitest";
import { generateRandom } from "#generate";
import { buildNetwork } from "#network";
import { CrossedLinks, layOutSrGraph, SrGraph } from "#routing";
import { graphOf } from "../../routing/networks.fixture.js";
import { allWalks, edgesOf, frontOf, replay } from "./brute-force.fixture.js";
import { cases, explodingLinks, solverFor } from "./cases.fixture.js";
import { bestLabel, FrontSolver, frontLabels, NO_LABEL, segmentsOf } from "./index.js";

const RUNS = { seed: 3, numRuns: 600 * Number(process.env.SRTE_CASES ?? 1) };
const ANY = { maxSegments: 255, maxDelayUs: Infinity, maxCost: Infinity };
const pointsOf = (fronts, node, bounds = ANY) =>
  frontLabels(fronts, node, bounds, "cost").map((label) => [
    fronts.cost[label],
    fronts.delayUs[label],
    fronts.depth[label],
  ]);

test("fronts equal brute force, and every list replays to its figures and links", () => {
  let deepest = 0;
  fc.assert(
    fc.property(
      cases(6),
      fc.integer({ min: 1, max: 4 }),
      fc.constantFrom(0, 150, 1e6),
      (given, maxSegments, rowBytes) => {
        const { graph, rules, source } = given;
        const edges = edgesOf(graph, rules);
        const walks = allWalks(edges, source, maxSegments);
        const fronts = solverFor(graph, rules, rowBytes).solve({ source, maxSegments });
        const crossed = new CrossedLinks(graph, rules.routesByDelay);
        for (let node = 0; node < graph.nodeCount; node++) {
          expect(pointsOf(fronts, node)).toEqual(frontOf(walks.filter(({ at }) => at === node)));
          for (const label of frontLabels(fronts, node, ANY, "cost")) {
            const list = segmentsOf(fronts, label);
            const links = new Set(crossed.of(source, list));
            expect(replay(edges, source, list)).toEqual({
              at: node,
              cost: fronts.cost[label],
              delayUs: fronts.delayUs[label],
              links,
            });
            deepest = Math.max(deepest, list.length);
          }
        }
      },
    ),
    RUNS,
  );
  expect(deepest).toBeGreaterThanOrEqual(3);
});

test("a search for one destination within bounds finds the same points as a search for all", () => {
  const bound = fc.oneof(fc.constant(Infinity), fc.nat(25));
  fc.assert(
    fc.property(cases(12), fc.integer({ min: 1, max: 6 }), bound, bound, (given, maxSegments, maxDelayUs, maxCost) => {
      const { graph, rules, source, destination } = given;
      const bounds = { maxSegments, maxDelayUs, maxCost };
      const all = solverFor(graph, rules).solve({ source, maxSegments: 255 });
      const one = solverFor(graph, rules).solve({ source, destination, ...bounds });
      expect(pointsOf(one, destination)).toEqual(pointsOf(all, destination, bounds));
    }),
    RUNS,
  );
});

test("a look-up minimizes any one metric within bounds on all three", () => {
  const bounds = fc.record({ maxSegments: fc.integer({ min: 1, max: 3 }), maxDelayUs: fc.nat(30), maxCost: fc.nat(8) });
  const measures = {
    cost: (walk) => walk.cost,
    delay: (walk) => walk.delayUs,
    segments: (walk) => walk.segments.length,
  };
  fc.assert(
    fc.property(cases(5), bounds, ({ graph, rules, source, destination }, within) => {
      const fronts = solverFor(graph, rules).solve({ source, maxSegments: 10 });
      const allowed = allWalks(edgesOf(graph, rules), source, within.maxSegments).filter(
        ({ at, cost, delayUs }) => at === destination && cost <= within.maxCost && delayUs <= within.maxDelayUs,
      );
      for (const [objective, measure] of Object.entries(measures)) {
        const label = bestLabel(fronts, destination, within, objective);
        const found = {
          cost: fronts.cost[label],
          delayUs: fronts.delayUs[label],
          segments: { length: fronts.depth[label] },
        };
        expect(label === NO_LABEL ? Infinity : measure(found)).toBe(Math.min(...allowed.map(measure)));
      }
    }),
    RUNS,
  );
});

test("a grain loses less than one grain a segment, and keeps the least delay exact", () => {
  const { graph } = buildNetwork(generateRandom({ nodeCount: 150, linkCount: 1500, seed: 1 }));
  const grainUs = 300;
  const [exact, coarse] = [0, grainUs].map((grain) =>
    solverFor(graph).solve({ source: 0, maxSegments: 8, grainUs: grain }),
  );
  expect(coarse.cost.length).toBeLessThan(exact.cost.length);
  for (let node = 1; node < graph.nodeCount; node++) {
    for (const [maxCost, delayUs, maxSegments] of pointsOf(exact, node)) {
      expect(
        pointsOf(coarse, node, { maxCost, maxSegments, maxDelayUs: delayUs + maxSegments * grainUs - 1 }),
      ).not.toEqual([]);
      expect(pointsOf(coarse, node, { maxCost: Infinity, maxSegments, maxDelayUs: delayUs })).not.toEqual([]);
    }
  }
});

test("an exploding front is cut at the needed delay if that keeps it exact, and thinned otherwise", () => {
  const graph = graphOf({ nodeCount: 24, links: explodingLinks(23) });
  const query = { source: 0, maxSegments: 23 };
  const cut = solverFor(graph).solve({ ...query, neededDelayUs: 200 });
  expect(cut).toMatchObject({ grainUs: 0, maxDelayUs: 200 });
  expect(new Set(pointsOf(cut, 23).map(([, delayUs]) => delayUs)).size).toBe(200 - 23 + 1);
  const thinned = solverFor(graph).solve(query);
  expect(thinned.grainUs).toBeGreaterThan(0);
  expect(thinned.cost.length).toBeLessThan(300_000);
  expect(thinned.delayUs[bestLabel(thinned, 23, ANY, "delay")]).toBe(23);
  expect(thinned.cost[bestLabel(thinned, 23, ANY, "cost")]).toBe(23);
});

test("a query for one pair builds few rows, and rows built by another thread change nothing", () => {
  const { graph } = buildNetwork(generateRandom({ nodeCount: 400, seed: 2 }));
  const data = layOutSrGraph(graph, {}, { maxBytes: 2 ** 28, shared: true });
  const query = { source: 0, destination: 7, maxSegments: 10 };
  new FrontSolver(new SrGraph(data)).prepareRows(query);
  const fronts = new FrontSolver(new SrGraph(data)).solve(query);
  expect(data.slotsTaken[0]).toBeLessThan(graph.nodeCount / 2);
  expect(pointsOf(fronts, 7)).toEqual(pointsOf(solverFor(graph).solve({ source: 0, maxSegments: 10 }), 7));
});

test("the SR graph has every node segment, and no dominated edge beside them", () => {
  fc.assert(
    fc.property(cases(6), ({ graph, rules, source }) => {
      const plain = edgesOf(graph, rules)[source];
      const edges = new SrGraph(layOutSrGraph(graph, rules, { maxBytes: 0, shared: false })).edgesFrom(source);
      const covers = (a, b) => (a.to ?? a.at) === (b.to ?? b.at) && a.cost <= b.cost && a.delayUs <= b.delayUs;
      for (const walk of plain) expect(edges.some((edge) => covers(edge, walk))).toBe(true);
      for (const edge of edges) {
        expect(replay(edgesOf(graph, rules), source, [edge.segment])).toMatchObject({
          at: edge.to,
          cost: edge.cost,
          delayUs: edge.delayUs,
        });
        if (edge.segment !== edge.to) expect(edges.filter((other) => covers(other, edge))).toEqual([edge]);
      }
      const nodeSegments = plain.filter(({ at, segments }) => segments[0] === at);
      expect(edges.filter(({ to, segment }) => to === segment)).toHaveLength(nodeSegments.length);
    }),
    RUNS,
  );
});
