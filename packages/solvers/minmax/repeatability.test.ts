import fc from "fast-check";
import { expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import type { Solution } from "./index.js";
import { backbone, problems } from "./problems.fixture.js";
import { ALGORITHMS, fakeClock, run } from "./run.fixture.js";

const untimed = (solution: Solution) => ({ ...solution, prepareMs: 0, solveMs: 0, history: [] });

test.each(ALGORITHMS)("%s repeats itself whatever the clock, the listener or the kernel", (algorithm) => {
  const examples = fc.oneof(
    problems({ maxNodes: 10, maxDemands: 20 }),
    fc.constantFrom(2, 3).map((maxSegments) => ({ ...backbone(6), maxSegments })),
  );
  forAll(fc.tuple(examples, fc.nat(), fc.constantFrom(undefined, 1)), 4, ([sketch, seed, target]) => {
    const settings = { algorithm, seed, target };
    const expected = untimed(run(sketch, settings));
    const host = { now: fakeClock(1000, 1e9), onImprovement: ({ loadMbps }) => loadMbps.fill(NaN) };
    expect(untimed(run(sketch, { ...settings, timeLimitMs: 1e12 }, host))).toEqual(expected);
    expect(untimed(run(sketch, { ...settings, kernel: "plain" }))).toEqual(expected);
  });
});

test.each(["price-guided", "link-guided"] as const)("%s finds another plan with another seed", (algorithm) => {
  const [first, second] = [1, 2].map((seed) => run(backbone(12), { algorithm, seed, maxIterations: 300 }));
  expect(first.routes).not.toEqual(second.routes);
});
