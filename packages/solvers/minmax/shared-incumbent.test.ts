import { expect, test } from "vitest";
import type { Plan } from "./plan.js";
import { SharedIncumbent } from "./shared-incumbent.js";

const planOf = (changed: number[], routes: number[][]) => ({ changed, routes }) as unknown as Plan;

function twoViews(): SharedIncumbent[] {
  const buffer = SharedIncumbent.allocate(3, 2);
  return [new SharedIncumbent(buffer), new SharedIncumbent(buffer)];
}

test("hands another thread the changed routes of a plan, but only if that is better", () => {
  const [mine, theirs] = twoViews();
  expect(theirs.readIfBelow(Infinity)).toBeUndefined();
  mine.publish(0.9, planOf([2, 0], [[~4, 1], [7], [5]]));
  expect(theirs.peak()).toBe(0.9);
  expect(theirs.readIfBelow(0.9)).toBeUndefined();
  expect(theirs.readIfBelow(1)).toEqual(new Map().set(2, [5]).set(0, [~4, 1]));
});

test("keeps only the best plan, with nothing left of a longer one", () => {
  const [mine, theirs] = twoViews();
  mine.publish(0.9, planOf([0, 1], [[1, 2], [3]]));
  theirs.publish(0.8, planOf([0], [[6]]));
  mine.publish(0.85, planOf([0], [[7]]));
  expect(mine.readIfBelow(1)).toEqual(new Map().set(0, [6]));
});

test("passes over a plan that does not fit, and does not claim its maximum", () => {
  const [mine, theirs] = twoViews();
  mine.publish(0.9, planOf([0], [[6]]));
  mine.publish(0.5, planOf([0], [new Array(5000).fill(1)]));
  expect([theirs.peak(), theirs.readIfBelow(1)]).toEqual([0.9, new Map().set(0, [6])]);
});

test("shares the highest bound", () => {
  const [mine, theirs] = twoViews();
  expect([mine.shareBound(0.5), theirs.shareBound(0.2), theirs.shareBound(0.7), mine.shareBound(0.5)]).toEqual([
    0.5, 0.5, 0.7, 0.7,
  ]);
});

test("closes for every thread", () => {
  const [mine, theirs] = twoViews();
  expect(theirs.isClosed()).toBe(false);
  mine.close();
  expect(theirs.isClosed()).toBe(true);
});
