import { expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import type { Algorithm, Solution } from "./index.js";
import { backbone, type ProblemSketch, problems } from "./problems.fixture.js";
import { ALGORITHMS, fakeClock, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

function watch(sketch: ProblemSketch, algorithm: Algorithm, now: () => number) {
  const interims: Solution[] = [];
  const final = run(sketch, { algorithm }, { now, onImprovement: (interim) => interims.push(interim) });
  return { interims, final };
}

test.each(ALGORITHMS)("%s sends valid snapshots that only improve, and ends no worse than the last", (algorithm) => {
  const check = (sketch: ProblemSketch): number => {
    const checker = new SolutionChecker(sketch);
    const { interims, final } = watch(sketch, algorithm, fakeClock(1000));
    // Judged only now, so that any array shared with the running search would show.
    for (const [i, interim] of interims.entries()) {
      const next = interims[i + 1] ?? final;
      checker.expectValid(interim, 1e-9);
      expect(interim.stopReason).toBeUndefined();
      expect(next.maxUtilization).toBeLessThan(interim.maxUtilization * (next === final ? 1 + 1e-9 : 1));
      expect(next.lowerBound).toBeGreaterThanOrEqual(interim.lowerBound * (1 - 1e-9));
    }
    return interims.length;
  };
  expect(check(backbone(6))).toBeGreaterThan(0);
  forAll(problems({ maxDemands: 12 }), 20, (sketch) => void check(sketch));
});

test("interims come at most a few dozen a second", () => {
  const { interims } = watch(backbone(12), "link-guided", fakeClock(1));
  expect(interims.length).toBeGreaterThan(1);
  for (let i = 1; i < interims.length; i++) expect(interims[i].solveMs - interims[i - 1].solveMs).toBeGreaterThan(20);
});
