import { expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import { type HelperJob, runHelper } from "./index.js";
import { bruteForceOptimum } from "./optimum.fixture.js";
import { backbone, problems } from "./problems.fixture.js";
import { fakeClock, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

/**
 * Runs each helper before the main search, on a copy as a thread would get. It is killed after `maxReads` of the clock.
 */
function helpFirst(maxReads: number) {
  return (jobs: readonly HelperJob[]): void => {
    for (const job of jobs) {
      const killed = new Error("killed");
      let reads = 0;
      try {
        runHelper(structuredClone(job), () => {
          reads++;
          if (reads > maxReads) throw killed;
          return 0;
        });
      } catch (error) {
        if (error !== killed) throw error;
      }
    }
  };
}

function jobsOf(settings): HelperJob[] {
  const jobs: HelperJob[] = [];
  run(backbone(7), { maxIterations: 1, ...settings }, { startHelpers: (all) => jobs.push(...all) });
  return jobs;
}

test("the search takes over a helper's better plan", () => {
  const sketch = backbone(10);
  const alone = run(sketch, { maxIterations: 1 });
  const helped = run(sketch, { maxIterations: 1, threads: 3 }, { startHelpers: helpFirst(2000) });
  new SolutionChecker(sketch).expectValid(helped);
  expect(helped.maxUtilization).toBeLessThan(0.9 * alone.maxUtilization);
});

test("the search takes over a helper's proof", () => {
  const links = [1, 2, 3].map((cost) => ({ from: 0, to: 1, cost }));
  const sketch = { nodeCount: 2, links, demands: [90, 20, 20, 20].map((mbps) => ({ from: 0, to: 1, mbps })) };
  const solution = run(sketch, { threads: 2 }, { startHelpers: helpFirst(20_000) });
  expect(solution).toMatchObject({ maxUtilization: 0.9, stopReason: "optimal", iterations: 0 });
});

test("plans and bounds stay true with helpers, from any start", () => {
  forAll(problems(), 50, (sketch) => {
    const checker = new SolutionChecker(sketch);
    const solution = run(sketch, { maxIterations: 2, threads: 3 }, { startHelpers: helpFirst(300) });
    checker.expectValid(solution);
    expect(solution.lowerBound).toBeLessThanOrEqual(bruteForceOptimum(checker) * (1 + 1e-12));
    if (solution.stopReason === "optimal")
      expect(solution.maxUtilization).toBeLessThanOrEqual(solution.lowerBound * 1.0002);
    expect(checker.redundantChanges(solution)).toEqual([]);
  });
});

test("a target that a helper reached is reached in the result", () => {
  const sketch = backbone(10);
  const target = 1.1 * run(sketch).maxUtilization;
  const solution = run(sketch, { target, maxIterations: 1, threads: 2 }, { startHelpers: helpFirst(20_000) });
  expect(solution.stopReason).toBe("target-reached");
  expect(solution.maxUtilization).toBeLessThanOrEqual(target);
});

test("each further thread gets a number and a seed of its own", () => {
  const jobs = jobsOf({ threads: 4, seed: 5 });
  expect(jobs.map(({ helper }) => helper)).toEqual([1, 2, 3]);
  expect(new Set([5, ...jobs.map(({ settings }) => settings.seed)]).size).toBe(4);
});

test("one thread, or one of the paper's algorithms, starts no helper", () => {
  const settings = [{ threads: 1 }, { threads: 2, algorithm: "link-guided" }, { threads: 2, algorithm: "greedy" }];
  expect(settings.flatMap(jobsOf)).toEqual([]);
});

test("helpers that never start change nothing", () => {
  expect(run(backbone(8), { threads: 2 }, { startHelpers: () => {} })).toEqual(run(backbone(8)));
});

test("a helper returns at once if the search has ended or was cancelled", () => {
  const jobs = jobsOf({ threads: 2 });
  const host = { startHelpers: (all) => jobs.push(...all), cancelled: () => true };
  expect(() => run(backbone(7), { threads: 2 }, host)).toThrow("cancelled");
  const reads = jobs.map((job) => {
    const now = fakeClock(1);
    runHelper(job, now);
    return now();
  });
  expect(reads).toHaveLength(2);
  expect(Math.max(...reads)).toBeLessThan(5);
});
