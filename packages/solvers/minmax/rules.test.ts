import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectClose, forAll, sample } from "../../routing/checks.fixture.js";
import { inAreas } from "../../routing/networks.fixture.js";
import { bruteForceOptimum, splitOptimum } from "./optimum.fixture.js";
import { problems } from "./problems.fixture.js";
import { withRules } from "./rules.fixture.js";
import { ALGORITHMS, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

describe.each(ALGORITHMS)("%s under list rules", (algorithm) => {
  test("gives only allowed lists, names the demands without one, and never bounds above the optimum", () => {
    const sketches = withRules(fc.oneof(problems(), problems(), inAreas(problems())));
    forAll(fc.tuple(sketches, fc.constantFrom(undefined, 0.5), fc.nat()), 120, ([sketch, target, seed]) => {
      const checker = new SolutionChecker(sketch);
      const solution = run(sketch, { algorithm, target, seed });
      checker.expectValid(solution);
      expect(solution.lowerBound).toBeLessThanOrEqual(bruteForceOptimum(checker) * (1 + 1e-12));
    });
  });
});

test("the default search finds the optimum under list rules", () => {
  forAll(withRules(problems()), 100, (sketch) => {
    const { maxUtilization } = run(sketch, { maxIterations: 3000 });
    expectClose(maxUtilization, bruteForceOptimum(new SolutionChecker(sketch)), 2e-4);
  });
});

test("the bound rises with the rules, to within 2% of their split optimum", async () => {
  let raised = 0;
  const sketches = withRules(problems({ maxDemands: 8 }).map((sketch) => ({ ...sketch, maxSegments: 2 })));
  for (const sketch of sample(sketches, 60)) {
    const optimum = await splitOptimum(new SolutionChecker(sketch));
    expect(run(sketch, { maxIterations: 2000 }).lowerBound, fc.stringify(sketch)).toBeGreaterThanOrEqual(
      0.98 * optimum,
    );
    if (optimum > 1.05 * (await splitOptimum(new SolutionChecker({ ...sketch, rules: {} })))) raised++;
  }
  expect(raised).toBeGreaterThan(10);
});

describe("a delay bound that no list meets", () => {
  const links = [10, 5, 2].map((delayUs, at) => ({ from: 0, to: 1, cost: 1 + at, delayUs }));
  const demandsWith = (...bounds: number[]) => bounds.map((maxDelayUs) => ({ from: 0, to: 1, mbps: 1, maxDelayUs }));

  test("does not cancel an exclusion", () => {
    const sketch = { nodeCount: 2, links, demands: demandsWith(1), rules: { avoided: [0] } };
    const solution = run(sketch);
    expect(solution).toMatchObject({ routes: new Map([[0, [~2]]]), late: [0], blocked: [] });
    expect(run({ ...sketch, installed: solution.routes })).toMatchObject({ changed: [], late: [0] });
  });

  test("does not cancel the bound of another demand of the same colour", () => {
    const solution = run({ nodeCount: 2, links, demands: demandsWith(1, 3), rules: { colors: [7, 7] } });
    expect(solution).toMatchObject({ changed: [0, 1], late: [0] });
  });
});
