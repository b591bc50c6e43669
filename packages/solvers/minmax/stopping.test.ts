import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import { backbone, problems } from "./problems.fixture.js";
import { ALGORITHMS, fakeClock, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

const network = backbone(12);
const checker = new SolutionChecker(network);

describe.each(ALGORITHMS)("%s", (algorithm) => {
  const endless = { algorithm, maxIterations: Infinity, gap: 0 };

  test("returns after maxIterations with no time limit, even with a gap of zero and a target out of reach", () => {
    const limits = fc.record({
      maxIterations: fc.integer({ min: 1, max: 300 }),
      target: fc.constantFrom(undefined, 1e-9, 0.5),
    });
    forAll(fc.tuple(problems({ maxDemands: 12 }), limits), 30, ([sketch, limits]) => {
      const { iterations, stopReason } = run(sketch, { ...endless, ...limits });
      expect(iterations).toBeLessThanOrEqual(limits.maxIterations);
      expect(stopReason).not.toBe("time-limit");
      if (stopReason === "iteration-limit") expect(iterations).toBe(limits.maxIterations);
    });
  });

  test.each([
    ["the time limit", 200, Infinity],
    ["finishBy with no time limit", Infinity, 5200],
    ["finishBy before the time limit", 10_000, 5200],
    ["the time limit before finishBy", 200, 20_000],
  ])("keeps %s to within 5%%", (_, timeLimitMs, finishBy) => {
    const now = fakeClock(0.1, 5000);
    const solution = run(network, { ...endless, timeLimitMs }, { now, finishBy });
    const elapsedMs = now() - 5000;
    checker.expectValid(solution);
    expect(elapsedMs).toBeLessThanOrEqual(210);
    expect(solution.prepareMs + solution.solveMs).toBeCloseTo(elapsedMs, -0.5);
    // The baseline makes one pass, and has then finished.
    expect(solution.stopReason).toBe(algorithm === "greedy" ? "finished" : "time-limit");
    if (algorithm !== "greedy") expect(elapsedMs).toBeGreaterThan(150);
  });

  test("gives a valid result wherever time runs out, even before it starts", () => {
    const deep = { ...backbone(9), maxSegments: 3 };
    for (const finishBy of [-50, 0, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377]) {
      const now = fakeClock(1);
      new SolutionChecker(deep).expectValid(run(deep, endless, { now, finishBy }));
      expect(now()).toBeLessThan(Math.max(0, finishBy) + 25);
    }
  });

  test("throws CANCELLED at the first poll that says so, in preparation or in the search", () => {
    let allPolls = 0;
    run(network, { algorithm }, { cancelled: () => ++allPolls < 0 });
    for (const last of [1, 5, Math.ceil(allPolls / 2), allPolls]) {
      let polls = 0;
      expect(() => run(network, { algorithm }, { cancelled: () => ++polls >= last })).toThrow(
        expect.objectContaining({ code: "CANCELLED" }),
      );
      expect(polls).toBe(last);
    }
  });

  test("polls for cancellation while it searches", () => {
    let hasImproved = false;
    const host = {
      cancelled: () => hasImproved,
      onImprovement: () => {
        hasImproved = true;
      },
    };
    expect(() => run(network, endless, host)).toThrow(expect.objectContaining({ code: "CANCELLED" }));
  });
});
