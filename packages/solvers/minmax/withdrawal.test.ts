import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import { inAreas } from "../../routing/networks.fixture.js";
import { backbone, problems } from "./problems.fixture.js";
import { withRules } from "./rules.fixture.js";
import { ALGORITHMS, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

/** Two parallel links of 100 Mbit/s. The second demand is installed on the one that the IGP leaves idle. */
function installedDetour(mbps: number, rules = {}) {
  const links = [1, 2].map((cost) => ({ from: 0, to: 1, cost }));
  const demands = [50, mbps].map((each) => ({ from: 0, to: 1, mbps: each }));
  return { nodeCount: 2, links, demands, installed: [[1, [~1]] as const], rules };
}

describe.each(ALGORITHMS)("%s", (algorithm) => {
  test.each([
    ["stays without withdrawal", 1, { target: 0.9 }, 1],
    ["goes once it leaves the margin", 34, { target: 0.9, withdrawMargin: 0.05 }, 0],
    ["stays within the margin", 36, { target: 0.9, withdrawMargin: 0.05 }, 1],
    ["goes if the threshold leaves the margin", 39, { target: 0.9, threshold: 1, withdrawMargin: 0.05 }, 0],
    ["stays if the link would pass the target", 41, { target: 0.9, threshold: 1, withdrawMargin: 0.05 }, 1],
    ["stays if it lowers the maximum and there is no target", 1, { withdrawMargin: 0.05 }, 1],
  ])("a route %s", (_, mbps, settings, count) => {
    expect(run(installedDetour(mbps), { algorithm, ...settings }).routes.size).toBe(count);
  });

  test("a route stays while it is held, or while the rules forbid the IGP path", () => {
    for (const rules of [{ held: [1] }, { own: [undefined, { avoided: [0] }] }]) {
      expect(run(installedDetour(1, rules), { algorithm, target: 0.9, withdrawMargin: 0 }).changed).toEqual([]);
    }
  });

  test("leaves no installed route that could go alone, and takes no link above its limit", () => {
    const sketches = withRules(fc.oneof(problems(), inAreas(problems())));
    forAll(fc.tuple(sketches, fc.constantFrom(0.5, 0.9, 100)), 60, ([sketch, target]) => {
      const checker = new SolutionChecker(sketch);
      const solution = run(sketch, { algorithm, target, withdrawMargin: 0.1 });
      checker.expectValid(solution);
      const lists = checker.listsOf(solution);
      const limits = checker.limitsOf(solution, target - 0.1);
      const canGo = (demand: number) =>
        checker.problem.initialRoutes.has(demand) &&
        checker.isAllowed(demand, checker.igpList(demand)) &&
        checker.isWithin(checker.moved(lists, demand, checker.igpList(demand)), limits);
      expect([...solution.routes.keys()].filter(canGo)).toEqual([]);
      const kept = run(sketch, { algorithm, target });
      expect(solution.maxUtilization).toBeLessThanOrEqual(Math.max(target, kept.maxUtilization) * (1 + 1e-9));
    });
  });
});

test("a chain of matrices ends with few more routes than a fresh plan", () => {
  const { nodeCount, links } = backbone(14);
  const matrices = [1, 2, 3, 4, 5, 1].map((seed) => ({ nodeCount, links, demands: backbone(14, seed).demands }));
  const settings = { target: 1.15 * Math.max(...matrices.map((each) => run(each).maxUtilization)) };
  const chain = (withdrawMargin: number | undefined) =>
    matrices.reduce(
      (installed, each) => run({ ...each, installed }, { ...settings, withdrawMargin }).routes,
      new Map(),
    );
  const fresh = run(matrices[0], settings).routes.size;
  expect(chain(undefined).size).toBeGreaterThan(2 * fresh);
  expect(chain(0.02).size).toBeLessThanOrEqual(1.5 * fresh);
});
