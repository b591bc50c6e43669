import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { forAll, pairsOf } from "../../routing/checks.fixture.js";
import { inAreas } from "../../routing/networks.fixture.js";
import { bruteForceOptimum } from "./optimum.fixture.js";
import { backbone, problems } from "./problems.fixture.js";
import { ALGORITHMS, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

describe.each(ALGORITHMS)("%s in a network with areas", (algorithm) => {
  test("gives lists that OSPF follows, their true loads, and a bound that brute force does not beat", () => {
    forAll(fc.tuple(inAreas(problems()), fc.nat()), 60, ([sketch, seed]) => {
      const checker = new SolutionChecker(sketch);
      const solution = run(sketch, { algorithm, seed });
      checker.expectValid(solution);
      expect(solution.lowerBound).toBeLessThanOrEqual(bruteForceOptimum(checker) * (1 + 1e-12));
    });
  });

  test("never drops a waypoint without which the traffic would not arrive", () => {
    const congested = fc.nat().map((seed) => backbone(8, 1 + seed));
    let carried = 0;
    forAll(fc.tuple(inAreas(congested), fc.constantFrom(2, 3, 4)), 30, ([network, maxSegments]) => {
      const { oracle } = new SolutionChecker(network);
      const installed = network.demands.flatMap(({ from, to }, demand) => {
        const detours = pairsOf(8).map(([a, b]) => [...new Set([a, b, to])]);
        const list = detours.find((each) => each.length <= maxSegments && oracle.canFollow(from, to, each));
        return list && !oracle.reaches(from, to) ? [[demand, list] as const] : [];
      });
      carried += installed.length;
      const sketch = { ...network, installed, maxSegments };
      new SolutionChecker(sketch).expectValid(run(sketch, { algorithm }));
    });
    expect(carried).toBeGreaterThan(20);
  });
});
