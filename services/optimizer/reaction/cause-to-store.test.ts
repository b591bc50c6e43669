import { expect, test } from "vitest";
import { causeToStore } from "./cause-to-store.js";

const OVER = "over the threshold";

/** Links of 100, and a threshold of 90%. The demands in `from` and `to` have a route before and after. */
function causeOf(before: number[], after: number[], { from = [], to = [0], repaired = [] } = {}) {
  const routesOf = (demands: number[]) => new Map(demands.map((demand) => [demand, [1, 2]]));
  const graph = { linkCount: before.length, capacityMbps: before.map(() => 100) };
  const solution = {
    changed: [...new Set([...from, ...to])],
    repaired,
    routes: routesOf(to),
    loadBeforeMbps: before,
    loadMbps: after,
    maxUtilizationBefore: Math.max(...before) / 100,
    maxUtilization: Math.max(...after) / 100,
  };
  return causeToStore({ graph, initialRoutes: routesOf(from) }, solution, 0.9);
}

test.each([
  ["a lower maximum", [150, 0], [140, 10], {}, OVER],
  ["a maximum that is hardly lower", [150, 0], [149.9, 10], {}, undefined],
  ["just getting under the threshold", [90.1], [90], {}, OVER],
  ["a link cleared behind a hopeless one", [150, 90.1], [150, 89], {}, OVER],
  ["a link relieved behind a hopeless one", [150, 130], [150, 95], {}, OVER],
  ["an overload that only moves", [150, 130, 70], [150, 70, 130], {}, undefined],
  ["a withdrawal", [10, 10], [20, 0], { from: [0], to: [] }, "routes were no longer needed"],
  ["a withdrawal behind a hopeless link", [150, 10], [150, 0], { from: [0], to: [] }, "routes were no longer needed"],
  ["one route for another", [10, 10], [20, 0], { from: [0], to: [1] }, undefined],
  ["a repair", [10, 0], [0, 10], { repaired: [0] }, "routes were broken, too slow or against the rules"],
])("%s", (_, before, after, routes, cause) => {
  expect(causeOf(before, after, routes)).toBe(cause);
});
