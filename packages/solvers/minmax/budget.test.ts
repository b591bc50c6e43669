import { expect, test } from "vitest";
import { Budget } from "./budget.js";
import { DEFAULT_SETTINGS, type Host, type Settings } from "./problem.js";

function start(settings: Partial<Settings>, reportMs = 0, host: Partial<Host> = {}) {
  let elapsedMs = 0;
  const budget = new Budget({ ...DEFAULT_SETTINGS, ...settings }, { now: () => 500 + elapsedMs, ...host }, reportMs);
  /** Takes steps until the phase ends, and returns the time since the start. */
  const spend = (stepMs = 1): number => {
    while (!budget.outOfTime() && elapsedMs < 1e5) elapsedMs += stepMs;
    return elapsedMs;
  };
  return { budget, spend };
}

test("ends before a further step would overrun the limit or finishBy, whichever is sooner", () => {
  expect(start({ timeLimitMs: 1000 }).spend(30)).toBe(990);
  expect(start({ timeLimitMs: 1000 }, 0, { finishBy: 1300 }).spend(30)).toBe(780);
  expect(start({ timeLimitMs: 1000 }, 0, { finishBy: 400 }).spend()).toBe(0);
});

test("reserves the time for the report, but no more than a quarter", () => {
  expect(start({ timeLimitMs: 1000 }, 100).spend()).toBe(899);
  expect(start({ timeLimitMs: 1000 }, 900).spend()).toBe(749);
});

test("a phase stays over until the next is allowed", () => {
  const { budget, spend } = start({ timeLimitMs: 1000 });
  budget.allowUntil(0.5);
  expect([spend(), spend()]).toEqual([499, 499]);
  budget.allowUntil(1);
  expect(spend()).toBe(999);
});

test.each([
  [100, 899],
  [5000, 499],
])("reserving %d ms ends a phase of a second at %d ms", (durationMs, endMs) => {
  const { budget, spend } = start({ timeLimitMs: 1000 });
  budget.reserve(durationMs);
  expect(spend()).toBe(endMs);
});

test("without a time limit, only iterations exhaust it", () => {
  const { budget, spend } = start({ timeLimitMs: Infinity, maxIterations: 3 }, 10);
  budget.allowUntil(0.1);
  budget.reserve(50);
  expect(spend(1e4)).toBe(1e5);
  budget.iterations = 2;
  expect(budget.exhausted()).toBe(false);
  budget.iterations = 3;
  expect(budget.exhausted()).toBe(true);
});

test("a check of the clock throws once the caller has given up", () => {
  expect(start({}, 0, { cancelled: () => true }).spend).toThrow(expect.objectContaining({ code: "CANCELLED" }));
});
