import fc from "fast-check";
import loadHighs from "highs";
import { expect, test } from "vitest";
import { generateStages } from "#generate";
import { buildNetwork, buildTraffic } from "#network";
import { expectAllClose, sample } from "../../routing/checks.fixture.js";
import { limitsOfRouters, obeysRules, routeRules, sizedFor } from "../../routing/drawn-rules.fixture.js";
import { graphOf, inAreas, networks, trafficOf } from "../../routing/networks.fixture.js";
import { Oracle, upTo } from "../../routing/oracle.fixture.js";
import { solveThroughput } from "./throughput.js";

const host = {
  now: () => performance.now(),
  get stopAt() {
    return performance.now() + 3_000;
  },
  checkpoint() {},
};
const problemOf = (graph, traffic, depth, more = {}) => ({
  graph,
  traffic,
  maxSegments: new Uint8Array(traffic.count).fill(depth),
  useAdjacency: false,
  splitting: { kind: "ecmp" },
  ...more,
});
const stages = buildNetwork(generateStages());
const { traffic: endToEnd } = buildTraffic(stages, [{ name: "d", from: "s0", to: "s4", bandwidthMbps: 100 }]);

test.each(["balancing", "phases"])("%s finds the known optima of the 21-node network", (algorithm) => {
  const { sweep } = solveThroughput(
    problemOf(stages.graph, endToEnd, 5),
    { algorithm, epsilon: 0.02, sweep: true },
    host,
  );
  expect(sweep.map(({ maxSegments }) => maxSegments)).toEqual([1, 2, 3, 4, 5]);
  [1, 4 / 3, 2, 4, 5].forEach((optimum, at) => {
    expect(sweep[at].throughput).toBeLessThanOrEqual(optimum + 1e-9);
    expect(sweep[at].upperBound).toBeGreaterThanOrEqual(optimum - 1e-9);
    expect(sweep[at].upperBound).toBeLessThanOrEqual(1.02 * sweep[at].throughput);
  });
});

test("out of time, it returns feasible lists and claims no more than it has proven", () => {
  const result = solveThroughput(
    problemOf(stages.graph, endToEnd, 5),
    { algorithm: "balancing", epsilon: 0.01, sweep: false },
    { ...host, stopAt: 0 },
  );
  expect(result).toMatchObject({ throughput: 1, upperBound: Infinity, flows: [{ share: 1 }] });
});

test("routing inside a segment can be a single path, or split exponentially", () => {
  // From 0 to 3: through 1 or 2 at cost 2, or directly at cost 3.
  const links = [
    [0, 1, 1],
    [1, 3, 1],
    [0, 2, 1],
    [2, 3, 1],
    [0, 3, 3],
  ].map(([from, to, cost]) => ({ from, to, cost }));
  const sketch = { nodeCount: 4, links, demands: [{ from: 0, to: 3, mbps: 100 }] };
  const solve = (splitting) =>
    solveThroughput(
      problemOf(graphOf(sketch), trafficOf(sketch), 1, { splitting }),
      { algorithm: "balancing", epsilon: 0.001, sweep: false },
      host,
    );
  expectAllClose(solve({ kind: "ecmp" }).loadMbps, [100, 100, 100, 100, 0]);
  expectAllClose(solve({ kind: "single-path" }).loadMbps, [100, 100, 0, 0, 0]);
  const deft = solve({ kind: "deft", scale: 2 });
  expectAllClose(deft.loadMbps, [100, 100, 100, 100, 100 * Math.exp(-0.5)]);
  expect(deft.upperBound).toBeCloseTo(2 + Math.exp(-0.5), 2);
});

const sketches = networks({ maxNodes: 5, capacities: [100, 100, 40, 250, 10], rates: [10, 30, 55, 0, 0.5, 400] });
const cases = fc.record({
  sketch: fc.oneof(sketches, inAreas(sketches)),
  depths: fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 5, maxLength: 5 }),
  limits: limitsOfRouters,
  forAll: fc.oneof(fc.constant({}), routeRules),
  own: fc.array(fc.oneof(fc.constant({}), routeRules), { minLength: 5, maxLength: 5 }),
  useAdjacency: fc.boolean(),
  algorithm: fc.constantFrom("balancing", "balancing", "balancing", "phases"),
});

test("the optimum of an LP over every allowed list lies between the throughput and its bound", async () => {
  const highs = await loadHighs();
  let solved = 0;
  for (const { sketch, depths, limits, forAll, own, useAdjacency, algorithm } of sample(cases, 500)) {
    const graph = graphOf(sketch);
    const traffic = trafficOf(sketch);
    const oracle = new Oracle(graph);
    const { source, destination, bandwidthMbps, maxDelayUs } = traffic;
    const loading = upTo(traffic.count).filter(
      (demand) => source[demand] !== destination[demand] && bandwidthMbps[demand] > 0,
    );
    const allowed = (demand) =>
      oracle
        .allLists(source[demand], destination[demand], { maxSegments: depths[demand], useAdjacency })
        .filter((list) => obeysRules(oracle, limits, [forAll, own[demand]], source[demand], list))
        .filter((list) => oracle.delayUs(source[demand], list) <= maxDelayUs[demand]);
    const routable = loading.filter((demand) => allowed(demand).length > 0);
    const problem = problemOf(graph, traffic, 1, {
      maxSegments: Uint8Array.from(depths.slice(0, traffic.count)),
      useAdjacency,
      ...limits,
      ...sizedFor(graph, forAll),
      demandRules: new Map(own.entries()),
    });
    const epsilon = algorithm === "phases" ? 0.1 : 0.002;
    const solve = () => solveThroughput(problem, { algorithm, epsilon, sweep: false }, host);
    if (routable.length === 0) {
      if (loading.length === 0) expect(solve).toThrow("no limit");
      else expect(solve()).toMatchObject({ throughput: 0, unroutable: loading });
      continue;
    }
    const result = solve();
    expect(result.unroutable).toEqual(loading.filter((demand) => !routable.includes(demand)));

    const loads = upTo(graph.linkCount).fill(0);
    const carried = upTo(traffic.count).fill(0);
    for (const { demand, segments, share } of result.flows) {
      expect(allowed(demand)).toContainEqual(segments);
      carried[demand] += share;
      for (const [link, part] of oracle.shares(source[demand], segments).entries())
        loads[link] += part * share * bandwidthMbps[demand] * result.throughput;
    }
    expectAllClose(
      carried,
      carried.map((_, demand) => Number(routable.includes(demand))),
    );
    expect(oracle.peak(loads)).toBeCloseTo(1, 9);

    const columns = routable.flatMap((demand) =>
      allowed(demand).map((list, at) => ({
        demand,
        name: `x${demand}_${at}`,
        shares: oracle.shares(source[demand], list),
      })),
    );
    const rows = [
      ...routable.map(
        (demand) =>
          `${columns
            .filter((each) => each.demand === demand)
            .map(({ name }) => name)
            .join(" + ")} - ${bandwidthMbps[demand]} factor = 0`,
      ),
      ...upTo(graph.linkCount).map(
        (link) =>
          `0 factor ${columns.map(({ name, shares }) => `+ ${shares[link]} ${name}`).join(" ")} <= ${graph.capacityMbps[link]}`,
      ),
    ];
    const optimum = highs.solve(`Maximize\n factor\nSubject To\n ${rows.join("\n ")}\nEnd`, {
      time_limit: 10,
    }).ObjectiveValue;
    expect(result.throughput).toBeLessThanOrEqual(optimum * (1 + 1e-6));
    expect(result.upperBound).toBeGreaterThanOrEqual(optimum * (1 - 1e-6));
    expect(result.upperBound).toBeLessThanOrEqual(result.throughput * (1 + epsilon));
    solved++;
  }
  expect(solved).toBeGreaterThan(160);
});
