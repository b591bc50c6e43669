import { expect, test } from "vitest";
import { holdsAt, MAX_HOLD_FACTOR } from "./holds.js";

const HOLD_MS = 100;
const route = (atMs: number, ...routed: string[]) => ({ atMs, routed, withdrawn: [] });
const withdraw = (atMs: number, ...withdrawn: string[]) => ({ atMs, routed: [], withdrawn });

test.each([
  ["a new route is held", [route(0, "a")], 30, ["a"], 70],
  ["its hold ends", [route(0, "a")], 100, [], undefined],
  ["a later plan does not renew it", [route(0, "a"), route(60, "b")], 110, ["b"], 50],
  ["the earliest end is next", [route(0, "a"), route(60, "b")], 70, ["a", "b"], 30],
  ["another list renews it", [route(0, "a"), route(90, "a")], 110, ["a"], 80],
  ["a withdrawn route is not held", [route(0, "a"), withdraw(10, "a")], 20, [], undefined],
  ["a quick return doubles it", [route(0, "a"), withdraw(100, "a"), route(150, "a", "b")], 250, ["a"], 100],
  ["a late return does not", [route(0, "a"), withdraw(100, "a"), route(200, "a")], 250, ["a"], 50],
  [
    "a quiet time resets it",
    [route(0, "a"), withdraw(100, "a"), route(150, "a"), withdraw(350, "a"), route(550, "a")],
    550,
    ["a"],
    100,
  ],
])("%s", (_, installations, nowMs, demands, nextEndInMs) => {
  expect(holdsAt(nowMs, { installations, isComplete: true }, HOLD_MS)).toEqual({ demands, all: false, nextEndInMs });
});

test("where earlier plans are no longer kept, every route is held as long as the oldest that is", () => {
  const history = { installations: [route(0, "a"), route(60, "b")], isComplete: false };
  expect(holdsAt(70, history, HOLD_MS)).toMatchObject({ all: true, nextEndInMs: 30 });
  expect(holdsAt(100, history, HOLD_MS)).toEqual({ demands: ["b"], all: false, nextEndInMs: 60 });
});

test("traffic that oscillates within the hold time gets two plans for each longest hold", () => {
  const installations = [];
  const longestHolds = 10;
  for (let nowMs = 0; nowMs < longestHolds * MAX_HOLD_FACTOR * HOLD_MS; nowMs += 10) {
    const isNeeded = nowMs % 60 < 30;
    const isRouted = installations.length % 2 === 1;
    const isHeld = holdsAt(nowMs, { installations, isComplete: true }, HOLD_MS).demands.length > 0;
    if (isNeeded && !isRouted) installations.push(route(nowMs, "a"));
    else if (!isNeeded && isRouted && !isHeld) installations.push(withdraw(nowMs, "a"));
  }
  expect(installations.length).toBeLessThanOrEqual(2 * (Math.log2(MAX_HOLD_FACTOR) + longestHolds));
  expect(installations.length).toBeGreaterThanOrEqual(2 * longestHolds);
});
