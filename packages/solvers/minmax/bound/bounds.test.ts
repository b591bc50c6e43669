import { expect, test } from "vitest";
import { Budget } from "../budget.js";
import { DemandLists } from "../demand-lists.js";
import { Instance } from "../instance.js";
import { DEFAULT_SETTINGS } from "../problem.js";
import { type ProblemSketch, problemOf } from "../problems.fixture.js";
import { fakeClock } from "../run.fixture.js";
import { SearchState } from "../search-state.js";
import { Start } from "../start.js";
import { CutSearch } from "./cut-search.js";
import { multicommodityFlowBound } from "./multicommodity-flow.js";

function searchOf(sketch: ProblemSketch): SearchState {
  const budget = new Budget(DEFAULT_SETTINGS, { now: fakeClock() }, 0);
  const lists = new DemandLists(problemOf(sketch), () => {});
  return new SearchState(new Instance(lists, new Start(lists, () => {})), DEFAULT_SETTINGS, budget);
}

/** Two wide triangles joined by links of 100 and 60, with 120 to send across: 0.75 at best. */
function dumbbell(): ProblemSketch {
  const wide = [0, 3].flatMap((base) =>
    [0, 1, 2].flatMap((a) => [1, 2].map((b) => ({ from: base + a, to: base + ((a + b) % 3), capacityMbps: 1e4 }))),
  );
  const narrow = [
    { from: 0, to: 3, capacityMbps: 100 },
    { from: 1, to: 4, capacityMbps: 60, cost: 9 },
  ];
  return { nodeCount: 6, links: [...narrow, ...wide], demands: [0, 1, 2].map((from) => ({ from, to: 5, mbps: 40 })) };
}

test("the cut search finds a cut that is no single node's", () => {
  expect(new CutSearch(searchOf(dumbbell())).bound()).toBeCloseTo(0.75, 9);
});

test("multicommodity flow under the best weights gives the optimum, and under others less", () => {
  const boundWith = (...narrow: number[]) =>
    multicommodityFlowBound(
      searchOf(dumbbell()),
      Float64Array.from({ length: 14 }, (_, link) => narrow[link] ?? 0),
    );
  expect(boundWith(100, 60)).toBeCloseTo(0.75, 8);
  expect(boundWith(1, 1)).toBeCloseTo(0.6, 8);
});
