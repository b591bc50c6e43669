import { expect, test } from "vitest";
import { Board } from "./board.js";
import type { Plan } from "./plan.js";

const planOf = (changed: number[], routes: number[][]) => ({ changed, routes }) as unknown as Plan;

function twoViews(): Board[] {
  const buffer = Board.allocate(3, 2);
  return [new Board(buffer), new Board(buffer)];
}

test("hands another thread the changed routes of a plan, but only if that is better", () => {
  const [mine, theirs] = twoViews();
  expect(theirs.takeIfBelow(Infinity)).toBeUndefined();
  mine.post(0.9, planOf([2, 0], [[~4, 1], [7], [5]]));
  expect(theirs.best()).toBe(0.9);
  expect(theirs.takeIfBelow(0.9)).toBeUndefined();
  expect(theirs.takeIfBelow(1)).toEqual(new Map().set(2, [5]).set(0, [~4, 1]));
});

test("keeps only the best plan, with nothing left of a longer one", () => {
  const [mine, theirs] = twoViews();
  mine.post(0.9, planOf([0, 1], [[1, 2], [3]]));
  theirs.post(0.8, planOf([0], [[6]]));
  mine.post(0.85, planOf([0], [[7]]));
  expect(mine.takeIfBelow(1)).toEqual(new Map().set(0, [6]));
});

test("passes over a plan that does not fit, and does not claim its maximum", () => {
  const [mine, theirs] = twoViews();
  mine.post(0.9, planOf([0], [[6]]));
  mine.post(0.5, planOf([0], [new Array(5000).fill(1)]));
  expect([theirs.best(), theirs.takeIfBelow(1)]).toEqual([0.9, new Map().set(0, [6])]);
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
