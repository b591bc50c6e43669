import fc from "fast-check";
import { expect, test } from "vitest";
import { generateRandom } from "#generate";
import { buildNetwork } from "#network";
import { allWalks, areDisjoint, edgesOf, replay } from "../brute-force.fixture.js";
import { cases } from "../cases.fixture.js";
import { findDisjointPair } from "./pair-search.js";

const NO_TIME_LIMIT = { isOutOfTime: () => false, checkpoint() {}, canImpose: () => true };
const MEASURES = { cost: (walk) => walk.cost, delay: (walk) => walk.delayUs, segments: (walk) => walk.segments.length };

test("pairs equal brute force, for every kind of separation and objective", () => {
  const goals = fc.record({
    objective: fc.constantFrom("cost", "cost", "delay", "segments"),
    maxSegments: fc.constantFrom(1, 2, 3, 3),
    maxDelayUs: fc.constantFrom(Infinity, Infinity, 7, 22),
    nodes: fc.boolean(),
    groups: fc.array(fc.array(fc.nat(20), { maxLength: 4 }), { maxLength: 3 }),
  });
  let pairs = 0;
  fc.assert(
    fc.property(cases(5), goals, ({ graph, rules, source, destination }, { objective, nodes, groups, ...limits }) => {
      fc.pre(source !== destination);
      const riskGroups = groups.map((group) => group.filter((link) => link < graph.linkCount));
      const bounds = { ...limits, maxCost: Infinity };
      const query = {
        graph,
        rules,
        source,
        destination,
        bounds,
        objective,
        disjointnessRules: { nodes, riskGroups },
        grainUs: 0,
      };
      const edges = edgesOf(graph, rules);
      const measure = MEASURES[objective];
      const walks = allWalks(edges, source, bounds.maxSegments).filter(
        ({ at, delayUs }) => at === destination && delayUs <= bounds.maxDelayUs,
      );
      let best = Infinity;
      for (const a of walks) {
        for (const b of walks) {
          if (measure(a) + measure(b) < best && areDisjoint(query, a.links, b.links)) best = measure(a) + measure(b);
        }
      }
      const { paths, isProven, lowerBound } = findDisjointPair(query, NO_TIME_LIMIT);
      expect({ isProven, lowerBound }).toEqual({ isProven: true, lowerBound: best });
      expect(paths).toHaveLength(best < Infinity ? 2 : 0);
      if (paths.length === 0) return;
      pairs++;
      const [first, second] = paths.map(({ segments }) => ({ ...replay(edges, source, segments), segments }));
      expect(measure(first) + measure(second)).toBe(best);
      expect(areDisjoint(query, [...first.links], [...second.links])).toBe(true);
    }),
    { seed: 5, numRuns: 600 * Number(process.env.SRTE_CASES ?? 1) },
  );
  expect(pairs).toBeGreaterThan(100);
});

test("a search that runs out of time claims no proof that it lacks", () => {
  const { graph } = buildNetwork(generateRandom({ nodeCount: 60, seed: 4 }));
  const links = [...graph.up.keys()];
  const riskGroups = Array.from({ length: 25 }, (_, group) => links.filter((link) => (link >> 1) % 25 === group));
  const bounds = { maxSegments: 3, maxDelayUs: Infinity, maxCost: Infinity };
  const query = {
    graph,
    rules: {},
    source: 0,
    bounds,
    objective: "cost",
    disjointnessRules: { nodes: true, riskGroups },
    grainUs: 0,
  };
  let unproven = 0;
  for (let destination = 1; destination < 40; destination++) {
    const timedOut = findDisjointPair({ ...query, destination }, { ...NO_TIME_LIMIT, isOutOfTime: () => true });
    const { lowerBound: optimum } = findDisjointPair({ ...query, destination }, NO_TIME_LIMIT);
    expect(timedOut.lowerBound).toBeLessThanOrEqual(optimum);
    if (timedOut.isProven) expect(timedOut.lowerBound).toBe(optimum);
    else unproven++;
  }
  expect(unproven).toBeGreaterThan(0);
});
