import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { forAll, sample } from "../../routing/checks.fixture.js";
import { bruteForceOptimum, splitOptimum } from "./optimum.fixture.js";
import { backbone, problems } from "./problems.fixture.js";
import { ALGORITHMS, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

describe.each(ALGORITHMS)("%s", (algorithm) => {
  test("never bounds above the optimum, and says optimal or target-reached only when that is so", () => {
    const options = fc.record({
      targetShare: fc.constantFrom(undefined, undefined, 0.5, 0.999, 1, 1.3),
      gap: fc.constantFrom(1e-4, 0, 0.2),
      maxIterations: fc.constantFrom(100, 1, 5),
      seed: fc.nat(),
    });
    forAll(fc.tuple(problems(), options), 60, ([sketch, { targetShare, ...settings }]) => {
      const checker = new SolutionChecker(sketch);
      const optimum = bruteForceOptimum(checker);
      const target = targetShare && optimum > 0 ? targetShare * optimum : undefined;
      const solution = run(sketch, { ...settings, algorithm, target });
      const { lowerBound, maxUtilization, stopReason, targetReached } = solution;
      checker.expectValid(solution);
      expect(lowerBound).toBeLessThanOrEqual(optimum * (1 + 1e-12));
      expect(maxUtilization).toBeGreaterThanOrEqual(optimum * (1 - 1e-12));
      expect(targetReached).toBe(target && maxUtilization <= target * (1 + 1e-9));
      expect(stopReason === "target-reached").toBe(targetReached === true);
      if (stopReason === "optimal") expect(maxUtilization).toBeLessThanOrEqual(lowerBound * (1 + settings.gap + 1e-9));
    });
  });

  test.each([
    [1, true],
    [2, false],
    [2, true],
    [3, false],
  ])(
    "bounds within two percent of the split optimum at depth %d, useAdjacency %s",
    async (maxSegments, useAdjacency) => {
      const sketch = { ...backbone(7, maxSegments), maxSegments, useAdjacency };
      const { lowerBound } = run(sketch, { algorithm, maxIterations: 1000 });
      expect(lowerBound).toBeGreaterThan(0.98 * (await splitOptimum(new SolutionChecker(sketch))));
    },
  );
});

test("the default search bounds within 2% of the split optimum on odd networks with delay bounds", async () => {
  // Beyond two segments the bound disregards delay bounds, so it may be looser.
  for (const sketch of sample(problems({ maxDemands: 10 }), 60).filter(({ maxSegments }) => maxSegments <= 2)) {
    const { lowerBound } = run(sketch, { maxIterations: 2000 });
    expect(lowerBound, fc.stringify(sketch)).toBeGreaterThanOrEqual(
      0.98 * (await splitOptimum(new SolutionChecker(sketch))),
    );
  }
});

test.each([0, 1])("a deep search from node %d bounds truly wherever its first descent is cut short", (from) => {
  // From node 0 only three segments reach the second middle link. Wide links keep the bound from node cuts loose.
  const wide = [0, 2].map((node) => ({ from: node, to: node + 1, capacityMbps: 1e6 }));
  const links = [...wide, { ...wide[0], from: 1, to: 0 }, { from: 1, to: 2 }, { from: 1, to: 2, cost: 2 }];
  const sketch = { nodeCount: 4, links, demands: new Array(8).fill({ from, to: 3, mbps: 20 }), maxSegments: 3 };
  for (let maxIterations = 1; maxIterations <= 25; maxIterations++) {
    expect(run(sketch, { maxIterations }).lowerBound).toBeLessThanOrEqual(0.8);
  }
});

test("the default search stops early once its bound proves the plan", () => {
  const links = [1, 2].map((cost) => ({ from: 0, to: 1, cost }));
  const demands = [60, 60].map((mbps) => ({ from: 0, to: 1, mbps }));
  const solution = run({ nodeCount: 2, links, demands }, { maxIterations: 1e6 });
  expect(solution).toMatchObject({ maxUtilization: 0.6, stopReason: "optimal" });
  expect(solution.iterations).toBeLessThan(100);
});
