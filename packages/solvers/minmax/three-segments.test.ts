import { expect, test } from "vitest";
import { run } from "./run.fixture.js";

// In these networks no list of two segments is a step on the way to the best one.

test("the default search takes three segments where the cheaper list of two is too slow", () => {
  const links = [
    { from: 0, to: 2, capacityMbps: 50 },
    { from: 2, to: 3 },
    { from: 0, to: 1, cost: 2 },
    { from: 1, to: 2 },
    { from: 1, to: 3, delayUs: 9 },
  ];
  const demands = [{ from: 0, to: 3, mbps: 80, maxDelayUs: 3 }];
  const solution = run(
    { nodeCount: 4, links, demands, maxSegments: 3, useAdjacency: false },
    { maxIterations: 10_000 },
  );
  expect(solution.routes.get(0)).toEqual([1, 2, 3]);
});

test("the default search forces a link in the middle of a path", () => {
  const links = [
    { from: 0, to: 1 },
    { from: 1, to: 2, capacityMbps: 50 },
    { from: 1, to: 2, cost: 2 },
    { from: 2, to: 3 },
  ];
  const solution = run(
    { nodeCount: 4, links, demands: [{ from: 0, to: 3, mbps: 80 }], maxSegments: 3 },
    { maxIterations: 20_000 },
  );
  expect(solution.routes.get(0)).toEqual([1, ~2, 3]);
});
