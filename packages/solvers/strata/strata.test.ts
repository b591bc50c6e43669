import fc from "fast-check";
import loadHighs from "highs";
import { expect, test } from "vitest";
import { expectAllClose, expectClose, forAll, sample } from "../../routing/checks.fixture.js";
import { graphOf, networks, trafficOf } from "../../routing/networks.fixture.js";
import { Oracle, upTo } from "../../routing/oracle.fixture.js";
import { lspMeshOf, StratumRouter, solveStrata } from "./index.js";

const clock = { now: () => performance.now(), stopAt: Infinity, checkpoint() {} };
const solve = (sketch, settings) =>
  solveStrata(
    graphOf(sketch),
    trafficOf(sketch),
    { objective: "mean-delay", count: 4, refine: true, maxMetric: 2 ** 24 - 2, gap: 0.001, seed: 0, ...settings },
    clock,
  );

/** The link costs as the paper's table I states them. */
const TERMS = {
  "min-hop": (load) => load,
  "inverse-capacity": (load, capacity) => load / capacity,
  "weighted-mean-delay": (load, capacity) => load / (capacity - load),
  "mean-delay": (load, capacity) => 1 / (capacity - load),
  fortz: (load, capacity) => load / (1 - load / capacity),
};
const usable = (graph) => upTo(graph.linkCount).filter((link) => graph.up[link] && graph.from[link] !== graph.to[link]);

/** The paper's example (section V). Sources 0 and 1 each have a link of their own to 3, and share 2-3. */
const EXAMPLE = {
  nodeCount: 4,
  links: [
    [0, 3, 11],
    [2, 3, 10],
    [1, 3, 9],
    [0, 2, 1e9],
    [1, 2, 1e9],
  ].map(([from, to, capacityMbps]) => ({ from, to, capacityMbps })),
  demands: [
    { from: 0, to: 3, mbps: 10 },
    { from: 1, to: 3, mbps: 1 },
  ],
};

test.each([
  [1, 1.222],
  [2, 0.528],
  [1_000, 0.494],
])("the paper's example with %i strata has a mean delay of %f", (count, expected) => {
  const { objective, lowerBound } = solve(EXAMPLE, { count, refine: false });
  expect(objective).toBeCloseTo(expected, 3);
  expect(lowerBound).toBeCloseTo(0.489, 2);
});

test("refinement takes the example to its optimum, which more strata alone never reach", () => {
  expect(solve(EXAMPLE, { count: 50 }).objective).toBeCloseTo(0.489, 3);
  expect(solve(EXAMPLE, { count: 2, uneven: true }).objective).toBeCloseTo(0.489, 3);
});

test("traffic that cannot fit has a finite cost, and is spread", () => {
  const { objective, loadMbps } = solve({ ...EXAMPLE, demands: [{ from: 0, to: 3, mbps: 42 }] }, { count: 20 });
  expect(objective).toBeLessThan(Infinity);
  expect(Math.max(loadMbps[0] / 11, loadMbps[1] / 10)).toBeLessThan(2.3);
});

const cases = fc.record({
  sketch: networks({ capacities: [300, 400, 1_000], rates: [10, 30, 55, 0] }),
  objective: fc.constantFrom(...Object.keys(TERMS)),
  uneven: fc.boolean(),
  count: fc.constantFrom(1, 2, 5),
  maxMetric: fc.constantFrom(65_535, 2 ** 24 - 2, 20),
});

test("the exported metrics, and the exported LSPs, give the stated loads and objective", () => {
  forAll(cases, 100, ({ sketch, ...settings }) => {
    const graph = graphOf(sketch);
    const traffic = trafficOf(sketch);
    const result = solve(sketch, settings);
    const byMetrics = upTo(graph.linkCount).fill(0);
    const byLsps = upTo(graph.linkCount).fill(0);
    expect(result.metrics).toHaveLength(settings.count);
    expectClose(
      result.shares.reduce((sum, share) => sum + share),
      1,
      1e-9,
    );
    for (const [at, metric] of result.metrics.entries()) {
      const part = settings.uneven ? result.shares[at] : 1 / settings.count;
      expect(metric.every((each) => Number.isInteger(each) && each >= 1 && each <= settings.maxMetric)).toBe(true);
      const loads = new Oracle({ ...graph, cost: Int32Array.from(metric) }).loads(
        traffic,
        Array.from(traffic.destination, (node) => [node]),
      );
      for (const [link, mbps] of loads.entries()) byMetrics[link] += mbps * part;
      for (const { demand, links, share } of lspMeshOf(new StratumRouter(graph, traffic), metric)) {
        expect([traffic.source[demand], ...links.map((link) => graph.to[link])]).toEqual([
          ...links.map((link) => graph.from[link]),
          traffic.destination[demand],
        ]);
        for (const link of links) byLsps[link] += part * share * traffic.bandwidthMbps[demand];
      }
    }
    for (const loads of [byMetrics, byLsps]) expectAllClose(result.loadMbps, loads, 1e-9);
    const value = usable(graph).reduce(
      (sum, link) => sum + TERMS[settings.objective](byMetrics[link], graph.capacityMbps[link]),
      0,
    );
    expectClose(1 + result.objective, 1 + value, 1e-9);
    expect(result.objective).toBeLessThanOrEqual(solve(sketch, { ...settings, refine: false }).objective + 1e-9);
  });
});

test("the bound is just under the optimum of an LP that follows each link's cost by chords", async () => {
  const highs = await loadHighs();
  const STEPS = 100;
  let solved = 0;
  for (const { sketch, objective } of sample(cases, 60)) {
    const graph = graphOf(sketch);
    const traffic = trafficOf(sketch);
    const { lowerBound, unroutable } = solve(sketch, { objective, count: 20 });
    const links = usable(graph);
    const demands = upTo(traffic.count).filter(
      (at) => !unroutable.includes(at) && traffic.source[at] !== traffic.destination[at],
    );
    if (demands.length === 0) continue;
    const rows = demands.flatMap((at) =>
      upTo(graph.nodeCount).map((node) => {
        const terms = links
          .filter((link) => graph.from[link] === node || graph.to[link] === node)
          .map((link) => `${graph.from[link] === node ? "+" : "-"} f${at}_${link}`);
        return `0 c${links[0]} ${terms.join(" ")} = ${traffic.bandwidthMbps[at] * ((node === traffic.source[at]) - (node === traffic.destination[at]))}`;
      }),
    );
    for (const link of links) {
      rows.push(`l${link} ${demands.map((at) => `- f${at}_${link}`).join(" ")} = 0`);
      // Scaled, since mean delays are below the solver's tolerances.
      const cost = (step) => 1_000 * TERMS[objective](2.8 * step, graph.capacityMbps[link]);
      for (const step of upTo(STEPS)) {
        const slope = (cost(step + 1) - cost(step)) / 2.8;
        rows.push(`c${link} - ${slope} l${link} >= ${cost(step) - slope * 2.8 * step}`);
      }
    }
    const optimum =
      highs.solve(`Minimize\n ${links.map((link) => `c${link}`).join(" + ")}\nSubject To\n ${rows.join("\n ")}\nEnd`, {
        time_limit: 10,
      }).ObjectiveValue / 1_000;
    expect(lowerBound).toBeLessThanOrEqual(optimum + 1e-7);
    expect(lowerBound).toBeGreaterThanOrEqual(0.995 * optimum - 1e-7);
    solved++;
  }
  expect(solved).toBeGreaterThan(25);
});
