import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import { MAX_NODES } from "./index.js";
import { backbone, problems } from "./problems.fixture.js";
import { ALGORITHMS, run } from "./run.fixture.js";
import { SolutionChecker } from "./solution-checker.fixture.js";

describe.each(ALGORITHMS)("%s", (algorithm) => {
  test("gives allowed lists, their true loads, and who changed, was repaired, is late or is unroutable", () => {
    forAll(fc.tuple(problems({ maxNodes: 8, maxDemands: 16 }), fc.nat()), 40, ([sketch, seed]) => {
      const solution = run(sketch, { algorithm, seed });
      new SolutionChecker(sketch).expectValid(solution);
      if (solution.repaired.length > 0) return;
      expect(solution.maxUtilization).toBeLessThanOrEqual(solution.maxUtilizationBefore * (1 + 1e-9));
    });
  });

  test("lowers the maximum of a congested network while it keeps tight delay bounds", () => {
    const network = backbone(10);
    const { oracle } = new SolutionChecker(network);
    const demands = network.demands.map((each) => ({ ...each, maxDelayUs: oracle.delayUs(each.from, [each.to]) + 3 }));
    const sketch = { ...network, demands, maxSegments: 3 };
    const solution = run(sketch, { algorithm });
    new SolutionChecker(sketch).expectValid(solution);
    expect(solution.maxUtilization).toBeLessThan(0.95 * solution.maxUtilizationBefore);
  });

  test("tells late, unroutable and repaired demands apart", () => {
    const links = [
      { from: 0, to: 1, delayUs: 10 },
      { from: 0, to: 1, delayUs: 2, cost: 5 },
    ];
    const demands = [
      { from: 0, to: 1, mbps: 1, maxDelayUs: 1 },
      { from: 1, to: 0, mbps: 2, maxDelayUs: 1 },
      { from: 0, to: 1, mbps: 30, maxDelayUs: 2 },
      { from: 0, to: 1, mbps: 4, maxDelayUs: 10 },
    ];
    const solution = run({ nodeCount: 2, links, demands }, { algorithm });
    expect(solution).toMatchObject({ late: [0], unroutable: [1], repaired: [2], changed: [2] });
    expect([...solution.routes]).toEqual([[2, [~1]]]);
    expect([...solution.loadMbps]).toEqual([5, 30]);
  });

  test("leaves the problem's installed routes as they were", () => {
    const network = backbone(8);
    const installed = network.demands.map(({ to }, demand) => [demand, Object.freeze([(to + 1) % 8, to])] as const);
    const sketch = { ...network, installed, maxSegments: 3 };
    new SolutionChecker(sketch).expectValid(run(sketch, { algorithm }));
  });

  test.each([
    ["one node and nothing else", { nodeCount: 1, links: [] }],
    ["no demands", { ...backbone(5), demands: [] }],
    ["no links", { ...backbone(5), links: [] }],
    ["only broken links", { ...backbone(5), links: backbone(5).links.map((link) => ({ ...link, up: false })) }],
    ["only zero demands", { ...backbone(5), demands: [{ from: 0, to: 1, mbps: 0 }] }],
    ["only self demands", { ...backbone(5), demands: [{ from: 1, to: 1, mbps: 9 }] }],
  ])("a problem with %s is optimal at zero", (_, sketch) => {
    const solution = run(sketch, { algorithm });
    new SolutionChecker(sketch).expectValid(solution);
    expect(solution).toMatchObject({ maxUtilization: 0, stopReason: "optimal", changed: [], iterations: 0 });
  });
});

test("refuses more nodes than its tables can hold", () => {
  expect(() => run({ nodeCount: MAX_NODES + 1, links: [] })).toThrow(
    expect.objectContaining({ code: "RESOURCE_EXHAUSTED" }),
  );
});
