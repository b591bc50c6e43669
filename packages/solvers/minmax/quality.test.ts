import fc from "fast-check";
import { expect, test } from "vitest";
import { expectClose, forAll } from "../../routing/checks.fixture.js";
import { upTo } from "../../routing/oracle.fixture.js";
import { bruteForceOptimum } from "./optimum.fixture.js";
import { backbone, problems } from "./problems.fixture.js";
import { ALGORITHMS, fakeClock, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

test.each([1, 2, 3, 4])("the default search finds the optimum of tiny problems at depth %d", (maxSegments) => {
  const tiny = problems().map((sketch) => ({ ...sketch, maxSegments }));
  forAll(tiny, 30, (sketch) => {
    expectClose(
      run(sketch, { maxIterations: 3000 }).maxUtilization,
      bruteForceOptimum(new SolutionChecker(sketch)),
      2e-4,
    );
  });
});

test("the default search leaves no change that could be undone alone", () => {
  const sketches = fc.oneof(
    { weight: 9, arbitrary: problems({ maxNodes: 8, maxDemands: 16 }) },
    { weight: 1, arbitrary: fc.integer({ min: 1, max: 1000 }).map((seed) => backbone(7, seed)) },
  );
  forAll(fc.tuple(sketches, fc.constantFrom(undefined, 0.9, 0.6)), 40, ([sketch, targetShare]) => {
    const checker = new SolutionChecker(sketch);
    const target =
      (targetShare && targetShare * checker.peakOf(checker.demands.map((d) => checker.igpList(d)))) || undefined;
    const solution = run(sketch, { target });
    expect(checker.redundantChanges(solution, target)).toEqual([]);
  });
});

test("the default search leaves no redundant change among many when time is short", () => {
  const sketch = backbone(14);
  const solution = run(sketch, { timeLimitMs: 200, maxIterations: Infinity }, { now: fakeClock(2) });
  expect(solution.changed.length).toBeGreaterThan(5);
  expect(new SolutionChecker(sketch).redundantChanges(solution)).toEqual([]);
});

test("only an adjacency segment reaches a parallel link of higher cost", () => {
  const links = [1, 2].map((cost) => ({ from: 0, to: 1, cost }));
  const sketch = { nodeCount: 2, links, demands: [80, 80].map((mbps) => ({ from: 0, to: 1, mbps })) };
  const [allowed, forbidden] = [true, false].map((useAdjacency) => run({ ...sketch, useAdjacency, maxSegments: 4 }));
  expect(allowed.maxUtilization).toBe(0.8);
  expect([...allowed.routes.values()]).toEqual([[~1]]);
  expect(forbidden).toMatchObject({ maxUtilization: 1.6, changed: [], stopReason: "optimal" });
});

/** Stages in series, each a thin direct link and a wide detour: every stage needs its own waypoint. */
function stages(count: number) {
  const links = upTo(count).flatMap((stage) => [
    { from: 2 * stage, to: 2 * stage + 2, capacityMbps: 50 + stage },
    { from: 2 * stage, to: 2 * stage + 1, capacityMbps: 200 },
    { from: 2 * stage + 1, to: 2 * stage + 2, capacityMbps: 200 },
  ]);
  return { nodeCount: 2 * count + 1, links, demands: [{ from: 0, to: 2 * count, mbps: 100 }], useAdjacency: false };
}

test.each([
  ["price-guided", 2],
  ["price-guided", 5],
  ["link-guided", 2],
  ["link-guided", 5],
] as const)("%s clears %d thin stages only with a segment for each and one more", (algorithm, count) => {
  const [enough, tooFew] = [count + 1, count].map((maxSegments) =>
    run({ ...stages(count), maxSegments }, { algorithm }),
  );
  expect(enough.maxUtilization).toBe(0.5);
  expect(enough.routes.get(0)).toEqual([...upTo(count).map((stage) => 2 * stage + 1), 2 * count]);
  expect(tooFew.maxUtilization).toBeGreaterThan(1.8);
});

test.each(ALGORITHMS)("%s takes a depth limit far beyond the number of nodes", (algorithm) => {
  const sketch = { ...backbone(7), maxSegments: 2 ** 32 - 1 };
  const solution = run(sketch, { algorithm });
  new SolutionChecker(sketch).expectValid(solution);
  expect(solution.maxUtilization).toBeLessThan(solution.maxUtilizationBefore);
});
