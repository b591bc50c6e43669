import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { forAll } from "../../../routing/checks.fixture.js";
import { bruteForceOptimum } from "../optimum.fixture.js";
import { backbone, problems } from "../problems.fixture.js";
import { withRules } from "../rules.fixture.js";
import { ALGORITHMS, run } from "../run.fixture.js";
import { SolutionChecker } from "../solution-checker.fixture.js";

const ranges = { maxDemands: 8, capacities: [100, 100, 100, 40, 250], rates: [10, 30, 55, 70, 33.3, 160] };
const congested = fc.oneof(problems(ranges), withRules(problems(ranges)));
const targets = fc.constantFrom(undefined, 0.9, 0.6, 1.2);

/** A backbone with a further node, whose one link is hopelessly overloaded. */
function withHopelessStub(network, factor = 1) {
  const { nodeCount, links, demands } = network;
  return {
    nodeCount: nodeCount + 1,
    links: [...links, { from: nodeCount, to: 0, capacityMbps: 1 }],
    demands: [...demands.map((each) => ({ ...each, mbps: factor * each.mbps })), { from: nodeCount, to: 0, mbps: 50 }],
  };
}

test("no overload is left that one move would clear", () => {
  const stubs = fc.nat(999).map((seed) => withHopelessStub(backbone(6, 1 + seed), 3));
  const sketches = fc.oneof({ weight: 5, arbitrary: congested }, { weight: 1, arbitrary: stubs });
  let overloads = 0;
  forAll(fc.tuple(sketches, targets), 100, ([drawn, target]) => {
    const sketch = { ...drawn, maxSegments: Math.min(2, drawn.maxSegments ?? 2) };
    const checker = new SolutionChecker(sketch);
    const solution = run(sketch, { target });
    checker.expectValid(solution);
    const lists = checker.listsOf(solution);
    const present = checker.utilizationsOf(lists);
    const alternatives = checker.groups.flatMap(([demand]) =>
      checker.allowedLists(demand).map((list) => checker.utilizationsOf(checker.moved(lists, demand, list))),
    );
    for (const level of [target ?? 1, Math.max(1, target ?? 1)]) {
      const isOver = (utilization) => utilization > level * (1 + 1e-9);
      const harmless = alternatives.filter((after) => after.every((u, link) => u <= Math.max(level, present[link])));
      expect(harmless.filter((after) => after.some((u, link) => u <= level && isOver(present[link])))).toEqual([]);
      overloads += present.filter(isOver).length;
    }
  });
  expect(overloads).toBeGreaterThan(50);
});

test.each([1, 2, 3])(
  "a hopeless link does not keep the others above a target that they can reach (seed %d)",
  (seed) => {
    const network = backbone(14, seed);
    const lowest = run(network, { maxIterations: 500 });
    const target = 1.05 * lowest.maxUtilization;
    expect(target).toBeLessThan(lowest.maxUtilizationBefore);
    const { linksOverTarget, changed } = run(withHopelessStub(network), { target });
    expect(linksOverTarget.map(({ link }) => link)).toEqual([network.links.length]);
    expect(changed.length).toBeLessThanOrEqual(1.3 * run(network, { target }).changed.length + 1);
  },
);

test("while the maximum cannot fall, no healthy link is overloaded and no overloaded one gets worse", () => {
  forAll(fc.tuple(fc.nat(999), fc.constantFrom(undefined, 1, 1.3)), 15, ([seed, target]) => {
    const sketch = withHopelessStub(backbone(8, 1 + seed), 3);
    const { loadBeforeMbps, loadMbps } = run(sketch, { target });
    const limitOf = (link) => Math.max((target ?? 1) * sketch.links[link].capacityMbps, loadBeforeMbps[link]);
    expect([...loadMbps.keys()].filter((link) => loadMbps[link] > limitOf(link) * (1 + 1e-9))).toEqual([]);
  });
});

describe.each(ALGORITHMS)("%s", (algorithm) => {
  test("names every link above the target, with a proof only where brute force agrees", () => {
    const proven = { cuts: 0, demands: 0 };
    forAll(fc.tuple(congested, targets), 80, ([sketch, target]) => {
      const checker = new SolutionChecker(sketch);
      const { graph, traffic } = checker.problem;
      const solution = run(sketch, { algorithm, target });
      const present = checker.utilizationsOf(checker.listsOf(solution));
      expect(solution.linksOverTarget.map(({ link }) => link).sort((a, b) => a - b)).toEqual(
        [...present.keys()].filter((link) => present[link] > (target ?? 1) * (1 + 1e-9)),
      );
      for (const { link, proof } of solution.linksOverTarget.filter(({ proof }) => proof)) {
        expect(proof.lowerBound).toBeGreaterThan(target ?? 1);
        if (proof.demand === undefined) {
          expect(proof.cutLinks).toContain(link);
          expect(bruteForceOptimum(checker, proof.cutLinks) * (1 + 1e-12)).toBeGreaterThanOrEqual(proof.lowerBound);
          proven.cuts++;
          continue;
        }
        const group = checker.groups.find((each) => each.includes(proof.demand));
        const mbps = group.reduce((sum, demand) => sum + traffic.bandwidthMbps[demand], 0);
        for (const list of checker.allowedLists(proof.demand)) {
          const shares = checker.oracle.shares(traffic.source[proof.demand], list);
          const own = Math.max(...shares.map((share, each) => (share * mbps) / graph.capacityMbps[each]));
          expect(own).toBeGreaterThanOrEqual(proof.lowerBound);
        }
        proven.demands++;
      }
    });
    expect(proven.cuts).toBeGreaterThan(10);
    expect(proven.demands).toBeGreaterThan(0);
  });
});

test("the proof is a cut, a demand that fits nowhere, or the load that the rules force onto one link", () => {
  const links = [1, 2].map((cost) => ({ from: 0, to: 1, cost }));
  const proofsOf = (rates, rules = {}) => {
    const demands = rates.map((mbps) => ({ from: 0, to: 1, mbps }));
    return run({ nodeCount: 2, links, demands, rules }).linksOverTarget.map(({ proof }) => proof);
  };
  const cut = { cutLinks: [0, 1], demand: undefined, lowerBound: expect.closeTo(1.2) };
  expect(proofsOf([60, 60, 60, 60])).toEqual([cut, cut]);
  expect(proofsOf([10, 130])).toEqual([{ cutLinks: [], demand: 1, lowerBound: expect.closeTo(1.3) }]);
  for (const rules of [{ avoided: [1] }, { unlabelled: { nodes: [], links: [1] } }]) {
    expect(proofsOf([60, 60], rules)).toEqual([{ ...cut, cutLinks: [0] }]);
  }
  expect(proofsOf([60, 60, 60])).toEqual([undefined]);
});
