import { describe, expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import { backbone, problems } from "./problems.fixture.js";
import { ALGORITHMS, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

const network = backbone(10);
const first = run(network);
const installed = [...first.routes];

describe.each(ALGORITHMS)("%s", (algorithm) => {
  test("changes only what it must when the start meets the target", () => {
    forAll(problems(), 20, (sketch) => {
      const solution = run(sketch, { algorithm, target: 1e6 });
      expect(solution).toMatchObject({ changed: solution.repaired, stopReason: "target-reached", targetReached: true });
    });
  });

  test("keeps its own plan when given that plan's maximum as the target", () => {
    const solution = run({ ...network, installed }, { algorithm, target: first.maxUtilization });
    expect(solution).toMatchObject({ changed: [], routes: first.routes, stopReason: "target-reached" });
  });

  test("repairs exactly the routes that forced a link that has failed", () => {
    const { from, to } = network.links[0];
    const links = network.links.with(0, { from, to, up: false });
    const demand = network.demands.findIndex((each) => each.from === from && each.to === to);
    const routes = new Map(installed).set(demand, [~0]);
    const sketch = { ...network, links, installed: [...routes] };
    const solution = run(sketch, { algorithm });
    new SolutionChecker(sketch).expectValid(solution);
    expect(new Set(solution.repaired)).toEqual(new Set([...routes.keys()].filter((d) => routes.get(d).includes(~0))));
    expect(solution.loadMbps[0]).toBe(0);
  });
});

describe.each(["price-guided", "link-guided"] as const)("%s", (algorithm) => {
  const busiest = first.loadMbps.indexOf(Math.max(...first.loadMbps));
  const surge = network.demands.map((each) => (each.from === 3 ? { ...each, mbps: 1.8 * each.mbps } : each));

  test.each([
    ["a traffic change", { demands: surge }],
    ["a link failure", { links: network.links.with(busiest, { ...network.links[busiest], up: false }) }],
  ])("gets back under a target with few changes after %s", (_, event) => {
    const sketch = { ...network, ...event, installed };
    const { maxUtilizationBefore, maxUtilization: lowest } = run(sketch);
    const solution = run(sketch, { algorithm, target: (maxUtilizationBefore + lowest) / 2, maxIterations: 5000 });
    new SolutionChecker(sketch).expectValid(solution);
    expect(solution).toMatchObject({ stopReason: "target-reached", targetReached: true });
    expect(solution.changed.length).toBeGreaterThan(0);
    // Only the default search undoes the changes that it does not need.
    const share = algorithm === "price-guided" ? 0.1 : 0.4;
    expect(solution.changed.length - solution.repaired.length).toBeLessThan(share * network.demands.length);
  });
});
