import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LIMITS } from "#network";
import { expectClose, forAll } from "../../routing/checks.fixture.js";
import { bruteForceOptimum } from "./optimum.fixture.js";
import { backbone, type ProblemSketch, problems } from "./problems.fixture.js";
import { ALGORITHMS, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

const { minCapacityMbps, rateMbps } = LIMITS;

function scaled(sketch: ProblemSketch, capacityFactor: number, rateFactor: number): ProblemSketch {
  return {
    ...sketch,
    links: sketch.links.map((link) => ({ ...link, capacityMbps: link.capacityMbps * capacityFactor })),
    demands: sketch.demands.map((demand) => ({ ...demand, mbps: demand.mbps * rateFactor })),
  };
}

describe.each(ALGORITHMS)("%s", (algorithm) => {
  test("stays valid and bounds truly when the least and greatest magnitudes mix", () => {
    const capacities = [minCapacityMbps, 0.3, 1000, rateMbps];
    const rates = [1e-9, 0.7, 1000, rateMbps / 3, rateMbps];
    forAll(problems({ capacities, rates }), 30, (sketch) => {
      const checker = new SolutionChecker(sketch);
      const solution = run(sketch, { algorithm });
      checker.expectValid(solution);
      expect(solution.lowerBound).toBeLessThanOrEqual(bruteForceOptimum(checker) * (1 + 1e-9));
      if (solution.stopReason === "optimal") expectClose(solution.maxUtilization, solution.lowerBound, 2e-4);
    });
  });

  test.each([
    ["huge demands on the thinnest links", 1e-8, 1e9],
    ["tiny demands on the widest links", 1e9, 1e-9],
  ])("does as well with %s as in everyday units", (_, capacityFactor, rateFactor) => {
    const sketch = scaled(backbone(8), capacityFactor, rateFactor);
    const solution = run(sketch, { algorithm });
    const everyday = run(backbone(8), { algorithm });
    new SolutionChecker(sketch).expectValid(solution);
    expectClose((solution.maxUtilization * capacityFactor) / rateFactor, everyday.maxUtilization, 0.1);
    expectClose((solution.lowerBound * capacityFactor) / rateFactor, everyday.lowerBound, 0.1);
  });

  test.each([1e-300, 1e-310, 1e-323])("ends with finite figures on demands scaled by %d", (factor) => {
    const { maxUtilization, maxUtilizationBefore, lowerBound } = run(scaled(backbone(6), 1, factor), { algorithm });
    expect(maxUtilization).toBeLessThanOrEqual(maxUtilizationBefore);
    expect(lowerBound).toBeLessThanOrEqual(maxUtilization);
  });

  test("still sees a light demand on a link that a huge one has left", () => {
    // The light demand is below the last digit of the huge one, so their running sum loses it.
    const links = [
      { from: 0, to: 1, capacityMbps: minCapacityMbps },
      { from: 0, to: 2, capacityMbps: rateMbps },
      { from: 2, to: 1, capacityMbps: rateMbps },
    ];
    const demands = [rateMbps / 2, 2 * minCapacityMbps].map((mbps) => ({ from: 0, to: 1, mbps }));
    expectClose(run({ nodeCount: 3, links, demands }, { algorithm }).maxUtilization, 0.5);
  });

  test("never bounds above a load that rounds to zero", () => {
    const link = { from: 0, to: 1, capacityMbps: minCapacityMbps };
    const demands = [{ from: 0, to: 1, mbps: Number.MIN_VALUE }];
    const solution = run({ nodeCount: 2, links: [link, link], demands }, { algorithm });
    expect(solution.lowerBound).toBeLessThanOrEqual(solution.maxUtilization);
  });

  test("keeps a delay bound to the microsecond at the greatest delay", () => {
    const links = [
      { from: 0, to: 1, delayUs: LIMITS.delayUs, cost: LIMITS.cost - 1 },
      { from: 0, to: 1, delayUs: LIMITS.delayUs - 1, cost: LIMITS.cost, capacityMbps: 1 },
    ];
    const demands = [0, 1, 2].map((less) => ({ from: 0, to: 1, mbps: 1, maxDelayUs: LIMITS.delayUs - less }));
    expect(run({ nodeCount: 2, links, demands }, { algorithm })).toMatchObject({ changed: [1], late: [2] });
  });
});

test("link-guided stays valid at every extreme of alpha and beta", () => {
  const bias = fc.record({
    alpha: fc.constantFrom(0, 1e-9, 1, 1e3, 1e300, Infinity),
    beta: fc.constantFrom(0, 1, 16, Infinity),
  });
  forAll(fc.tuple(problems({ maxDemands: 12 }), bias), 40, ([sketch, bias]) => {
    new SolutionChecker(sketch).expectValid(run(sketch, { algorithm: "link-guided", ...bias }));
  });
});

test.each([
  [0, 0],
  [8, 1],
  [1e4, 1],
  [1e300, 1],
  [Infinity, 0],
  [Infinity, 16],
])("link-guided lowers the maximum with alpha %d and beta %d", (alpha, beta) => {
  const solution = run(backbone(8), { algorithm: "link-guided", alpha, beta, maxIterations: 1000 });
  expect(solution.maxUtilization).toBeLessThan(0.9 * solution.maxUtilizationBefore);
});
