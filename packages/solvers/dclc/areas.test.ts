import { expect, test } from "vitest";
import { generateAreas } from "#generate";
import { buildNetwork } from "#network";
import { CrossedLinks, layOutSrGraph, Random, SrGraph } from "#routing";
import { randomAreas } from "../areas/networks.fixture.js";
import { frontsOver, Ospf } from "../areas/ospf.fixture.js";
import { allWalks, areDisjoint, replay } from "./brute-force.fixture.js";
import { solverFor } from "./cases.fixture.js";
import { FrontSolver, findDisjointPair, frontLabels, segmentsOf } from "./index.js";

const CASES = 200 * Number(process.env.SRTE_CASES ?? 1);
const ANY = { maxSegments: 255, maxDelayUs: Infinity, maxCost: Infinity };

const pointsOf = (fronts, node) =>
  frontLabels(fronts, node, ANY, "cost").map((label) => [
    fronts.cost[label],
    fronts.delayUs[label],
    fronts.depth[label],
  ]);

/** A network with areas under random rules, and every segment that a hop-by-hop walk of OSPF's tables allows. */
function caseOf(seed: number) {
  const topology = randomAreas(seed, seed % 4 === 0);
  const { graph } = buildNetwork(topology);
  const random = new Random(seed + 1);
  const marks = (length: number, percent: number) =>
    random.below(3) === 0 ? undefined : Uint8Array.from({ length }, () => Number(random.below(100) < percent));
  const rules = {
    avoided: marks(graph.linkCount, 12),
    withoutAdjacency: marks(graph.linkCount, seed % 2 ? 30 : 100),
    routesByDelay: marks(graph.nodeCount, 90),
  };
  return { graph, rules, random, edges: new Ospf(topology).edges(rules) };
}

test("the SR graph's segments are those of OSPF, with the links of every branch", () => {
  for (let seed = 0; seed < CASES; seed++) {
    const { graph, rules, edges } = caseOf(seed);
    const rows = new SrGraph(layOutSrGraph(graph, rules, { maxBytes: 0, shared: false }));
    const crossed = new CrossedLinks(graph, rules.routesByDelay);
    const [ours, theirs] = [[], []];
    for (const [source, walks] of edges.entries()) {
      const found = rows.edgesFrom(source);
      for (const { at, cost, delayUs, segments, links } of walks) {
        const edge = found.find(({ segment }) => segment === segments[0]);
        const isDominated = found.some((other) => other.to === at && other.cost <= cost && other.delayUs <= delayUs);
        if (!edge && segments[0] !== at && isDominated) continue;
        const crossedLinks = crossed.of(source, segments).toSorted((a, b) => a - b);
        ours.push(`${seed} ${source} ${segments}: ${edge?.cost} ${edge?.delayUs} ${crossedLinks}`);
        theirs.push(`${seed} ${source} ${segments}: ${cost} ${delayUs} ${links}`);
      }
      for (const { segment } of found) replay(edges, source, [segment]);
    }
    expect(ours).toEqual(theirs);
  }
}, 600_000);

test("fronts equal brute force, for all destinations and for one, and every list replays to its figures", () => {
  let deepest = 0;
  for (let seed = 0; seed < CASES; seed++) {
    const { graph, rules, random, edges } = caseOf(seed);
    const solver = solverFor(graph, rules, seed % 5 === 0 ? 500 : 1e6);
    const [ours, theirs] = [[], []];
    for (const source of edges.keys()) {
      const maxSegments = [1, 2, 3, 12][random.below(4)];
      const exact = frontsOver(edges, source, maxSegments);
      const all = solver.solve({ source, maxSegments });
      for (const destination of edges.keys()) {
        const [maxDelayUs, maxCost] = [30, 12].map((most) => (random.below(3) === 0 ? random.below(most) : Infinity));
        const one = solver.solve({ source, destination, maxSegments, maxDelayUs, maxCost });
        const within = exact[destination].filter(([cost, delayUs]) => cost <= maxCost && delayUs <= maxDelayUs);
        const pair = `${seed} ${source} ${destination}`;
        ours.push(`${pair}: ${pointsOf(all, destination).join(" ")}; ${pointsOf(one, destination).join(" ")}`);
        theirs.push(`${pair}: ${exact[destination].join(" ")}; ${within.join(" ")}`);
        for (const fronts of [all, one]) {
          for (const label of frontLabels(fronts, destination, ANY, "cost")) {
            const { at, cost, delayUs } = replay(edges, source, segmentsOf(fronts, label));
            ours.push(`${pair}: ${destination} ${fronts.cost[label]} ${fronts.delayUs[label]}`);
            theirs.push(`${pair}: ${at} ${cost} ${delayUs}`);
            deepest = Math.max(deepest, fronts.depth[label]);
          }
        }
      }
    }
    expect(ours).toEqual(theirs);
  }
  expect(deepest).toBeGreaterThanOrEqual(5);
}, 600_000);

test("a grain loses less than one grain a segment, and keeps the least delay exact", () => {
  const grainUs = 25;
  let dropped = 0;
  for (let seed = 0; seed < CASES; seed++) {
    const { graph, rules, random, edges } = caseOf(seed);
    const source = random.below(graph.nodeCount);
    const solver = solverFor(graph, rules);
    for (const [destination, exact] of frontsOver(edges, source, 6).entries()) {
      const query = { source, destination: seed % 2 ? destination : undefined, maxSegments: 6, grainUs };
      const coarse = pointsOf(solver.solve(query), destination);
      dropped += Number(coarse.length < exact.length);
      for (const [cost, delayUs, depth] of exact) {
        const shallow = coarse.filter((point) => point[2] <= depth);
        expect(
          shallow.some((point) => point[0] <= cost && point[1] <= delayUs + depth * grainUs),
          `${seed}`,
        ).toBe(true);
        expect(
          shallow.some((point) => point[1] <= delayUs),
          `${seed}`,
        ).toBe(true);
      }
    }
  }
  expect(dropped).toBeGreaterThan(10);
}, 600_000);

test("disjoint pairs equal brute force, for every kind of separation and objective", () => {
  const measures = {
    cost: (walk) => walk.cost,
    delay: (walk) => walk.delayUs,
    segments: (walk) => walk.segments.length,
  };
  const hooks = { isOutOfTime: () => false, checkpoint() {}, canImpose: () => true };
  let pairs = 0;
  for (let seed = 0; seed < CASES; seed++) {
    const { graph, rules, random, edges } = caseOf(seed);
    const source = random.below(graph.nodeCount);
    const destination = (source + 1 + random.below(graph.nodeCount - 1)) % graph.nodeCount;
    const objective = ["cost", "cost", "delay", "segments"][random.below(4)];
    const bounds = { ...ANY, maxSegments: 2 + random.below(2), maxDelayUs: random.below(3) ? Infinity : 25 };
    const someLinks = () => Array.from({ length: 4 }, () => random.below(graph.linkCount));
    const disjointnessRules = { nodes: random.below(2) === 0, riskGroups: Array.from({ length: seed % 3 }, someLinks) };
    const query = { graph, rules, source, destination, bounds, objective, disjointnessRules, grainUs: 0 };
    const measure = measures[objective];
    const walks = allWalks(edges, source, bounds.maxSegments).filter(
      ({ at, delayUs }) => at === destination && delayUs <= bounds.maxDelayUs,
    );
    let best = Infinity;
    for (const a of walks) {
      for (const b of walks) {
        if (measure(a) + measure(b) < best && areDisjoint(query, a.links, b.links)) best = measure(a) + measure(b);
      }
    }
    const { paths, isProven, lowerBound } = findDisjointPair(query, hooks);
    expect({ seed, isProven, lowerBound }).toEqual({ seed, isProven: true, lowerBound: best });
    expect(paths).toHaveLength(best < Infinity ? 2 : 0);
    if (paths.length === 0) continue;
    pairs++;
    const [first, second] = paths.map(({ segments }) => ({ ...replay(edges, source, segments), segments }));
    expect(measure(first) + measure(second)).toBe(best);
    expect(areDisjoint(query, [...first.links], [...second.links])).toBe(true);
  }
  expect(pairs).toBeGreaterThan(CASES / 6);
}, 600_000);

test("a search for one destination builds no rows in most areas", () => {
  const { graph, nodes } = buildNetwork(generateAreas({ nodeCount: 5000, seed: 1 }));
  const data = layOutSrGraph(graph, {}, { maxBytes: 2 ** 28, shared: false });
  const [source, destination] = ["a1g0r0", "a9g9r29"].map((name) => nodes.find(name));
  const fronts = new FrontSolver(new SrGraph(data)).solve({ source, destination, maxSegments: 10 });
  expect(pointsOf(fronts, destination)).not.toEqual([]);
  expect(data.slotsTaken[0]).toBeLessThan(graph.nodeCount / 10);
});
