import { describe, expect, test } from "vitest";
import { Disjointness, NoPathReason, PathMetric } from "#api";
import { generateRandom } from "#generate";
import { collect } from "../../packages/runtime/probe.fixture.js";
import { explodingLinks } from "../../packages/solvers/dclc/cases.fixture.js";
import { CITIES, citiesWith, ENDS, metricsOf, sketch, start } from "./suite.fixture.js";

async function findPath(request, topology = CITIES) {
  return (await start()).path.findPath({ topology, ...ENDS, ...request });
}

test("Frankfurt to Vienna has the paper's three points", async () => {
  const { paths } = await (await start()).path.findPaths({
    topology: CITIES,
    queries: [{ from: ["Frankfurt"], to: ["Vienna"], front: true }],
  });
  expect(paths.map(metricsOf)).toEqual([
    [9600, 3, 1],
    [6700, 4, 2],
    [3900, 10, 1],
  ]);
});

test.each([
  [{}, 3],
  [{ maxDelayUs: 9600 }, 3],
  [{ maxDelayUs: 9599 }, 4],
  [{ maxDelayUs: 9599, maxSegments: 1 }, 10],
  [{ minimize: PathMetric.PATH_METRIC_DELAY }, 10],
  [{ minimize: PathMetric.PATH_METRIC_DELAY, maxCost: 9 }, 4],
  [{ minimize: PathMetric.PATH_METRIC_SEGMENTS, maxDelayUs: 7000 }, 10],
])("the goal %j costs %i", async (goal, cost) => {
  expect((await findPath({ goal })).path.cost).toBe(cost);
});

test("each MPLS label is from the SRGB of the router that reads it, and links come on request", async () => {
  const { path } = await findPath({ goal: { maxDelayUs: 8000 }, options: { listLinks: true } });
  expect(path.segments).toMatchObject([
    { node: "Budapest", label: 16_004 },
    { node: "Vienna", label: 20_005 },
  ]);
  expect(path.links).toEqual(["fra-bud", "bud-vie"]);
  expect((await findPath({ goal: { maxDelayUs: 4000 } })).path.segments).toMatchObject([
    { link: "fra-vie", label: 15_002 },
  ]);
});

describe("constraints", () => {
  const coloured = citiesWith({
    "gva-mil": { riskGroups: ["alps"], affinities: ["red"], capacityMbps: 1000 },
    "fra-bud": { affinities: ["blue"] },
    "bud-vie": { affinities: ["blue", "gold"] },
    "fra-vie": { affinities: ["blue", "gold"] },
  });
  test.each([
    [{ excludeLinks: ["gva-mil"] }, 4],
    [{ excludeLinks: ["mil-gva"] }, 3],
    [{ excludeNodes: ["Milan", "Budapest"] }, 10],
    [{ excludeRiskGroups: ["alps"] }, 4],
    [{ excludeAny: ["red"] }, 4],
    [{ includeAny: ["blue", "red"] }, 4],
    [{ includeAll: ["blue", "gold"] }, 10],
    [{ minCapacityMbps: 1001 }, 4],
  ])("%j costs %i", async (constraints, cost) => {
    expect((await findPath({ options: { constraints } }, coloured)).path.cost).toBe(cost);
  });

  test("an excluded link still carries node segments, so the detour needs a waypoint", async () => {
    const { path } = await findPath({ options: { constraints: { excludeLinks: ["gva-mil"] } } });
    expect(path.segments.map(({ node }) => node)).toEqual(["Budapest", "Vienna"]);
  });

  test("the head-end's MSD is enforced", async () => {
    expect(
      (await findPath({ goal: { maxDelayUs: 8000 } }, citiesWith({ Frankfurt: { maxSegments: 1 } }))).path.cost,
    ).toBe(10);
  });

  test("required labels keep a path off routers and adjacencies without SIDs", async () => {
    const partial = citiesWith({ Milan: { sidIndex: undefined }, "fra-vie": { adjacencyLabel: undefined } });
    const options = { requireLabels: true };
    expect((await findPath({ options }, partial)).path.cost).toBe(4);
    expect((await findPath({ options, goal: { maxDelayUs: 4000 } }, partial)).noPath.leastDelayUs).toBe(6700);
  });
});

describe("past the MSD", () => {
  const ladder = sketch(...["a-b", "b-c", "c-d", "d-e"].flatMap((hop) => [`${hop} 1 10`, `${hop} 2 1`]));
  const fast = { from: "a", to: "e", goal: { maxDelayUs: 4, maxSegments: 2 } };

  test("a delay segment does the work of many", async () => {
    expect((await findPath(fast, ladder)).noPath.leastSegments).toBe(4);
    const { path } = await findPath({ ...fast, options: { delaySegments: true } }, ladder);
    expect(path).toMatchObject({ cost: 8, delayUs: 4, segments: [{ delayNode: "e" }] });
  });

  test("bindings split a list so that each router imposes no more than it can", async () => {
    expect((await findPath({ ...fast, options: { maxBindings: 1 } }, ladder)).path).toBeUndefined();
    const { path } = await findPath({ ...fast, options: { maxBindings: 2 } }, ladder);
    const atC = { binding: { node: "c", segments: [{ link: "c-d/5" }, { link: "d-e/7" }] } };
    expect(path.segments).toMatchObject([
      { link: "a-b/1" },
      { binding: { node: "b", segments: [{ link: "b-c/3" }, atC] } },
    ]);
  });

  test("a list that a router with a low MSD cannot split is passed over, and the answer says so", async () => {
    const weak = { ...ladder, nodes: ladder.nodes.map(({ name }) => ({ name, maxSegments: name === "b" ? 1 : 2 })) };
    const goal = { minimize: PathMetric.PATH_METRIC_DELAY };
    const { path } = await findPath({ ...fast, goal, options: { maxBindings: 2 } }, weak);
    expect(path.unproven).toBe(true);
    expect(path.delayUs).toBeGreaterThan(4);
  });
});

describe("without a path, the answer says why", () => {
  const slow = citiesWith({ "fra-vie": null });
  test.each([
    [{ goal: { maxDelayUs: 3899 } }, CITIES, "MAX_DELAY", "the least delay within 10 segments is 3.9 ms"],
    [
      { goal: { maxDelayUs: 8000, maxSegments: 1 } },
      slow,
      "MAX_DELAY",
      "the least delay within 1 segment is 9.6 ms; 2 segments would meet the other bounds",
    ],
    [{ goal: { maxDelayUs: 8000, maxCost: 3 } }, CITIES, "MAX_COST", "the least cost within 10 segments and 8 ms is 4"],
    [
      { goal: { maxSegments: 1 }, options: { constraints: { excludeNodes: ["Milan"] } } },
      slow,
      "MAX_SEGMENTS",
      "every path needs at least 2 segments, and the limit is 1",
    ],
    [
      { options: { constraints: { excludeNodes: ["Vienna"] } } },
      CITIES,
      "CONSTRAINTS",
      "the constraints rule out every path",
    ],
    [{}, citiesWith({ "fra-vie": null, "fra-bud": null, "fra-gva": null }), "UNREACHABLE", "no route leads there"],
  ])("%j", async (request, topology, reason, message) => {
    const { noPath } = await findPath(request, topology);
    expect(noPath).toMatchObject({ ...ENDS, reason: NoPathReason[`NO_PATH_REASON_${reason}`], message });
  });
});

test.each([
  [{ to: "Viena" }, 'to: unknown node "Viena"; did you mean "Vienna"?'],
  [{ from: "" }, "from: must name a node"],
  [{ goal: { maxSegments: 0 } }, "goal.maxSegments: must be from 1 to 255, not 0"],
  [
    { options: { constraints: { excludeRiskGroups: ["danub"] } } },
    'excludeRiskGroups[0]: unknown risk group "danub"; did',
  ],
  [{ options: { constraints: { minCapacityMbps: NaN } } }, "minCapacityMbps: must be zero or more"],
  [{ topology: undefined }, "network: give a stored network or a topology"],
])("%j is refused", async (request, message) => {
  await expect(findPath(request)).rejects.toMatchObject({
    code: "INVALID_ARGUMENT",
    message: expect.stringContaining(message),
  });
});

test("a network without delays gives paths without them, and refuses whatever needs them", async () => {
  const topology = citiesWith({ "vie-bud": { delayUs: undefined } });
  expect((await findPath({}, topology)).path).toMatchObject({ cost: 3, delayUs: undefined });
  for (const request of [
    { goal: { maxDelayUs: 1e6 } },
    { goal: { minimize: 2 } },
    { options: { delaySegments: true } },
  ]) {
    await expect(findPath(request, topology)).rejects.toThrow(
      'needs a delay on every link, and "vie-bud" has no delayUs',
    );
  }
});

test("a batch answers each query by its own bounds, and a stream gives the same in parts on any number of threads", async () => {
  const { path } = await start();
  const topology = generateRandom({ nodeCount: 80, seed: 1 });
  const queries = [{ goal: { maxDelayUs: 900 } }, { from: ["n3"], to: ["n4", "n3"], goal: { maxSegments: 1 } }];
  const whole = await path.findPaths({ topology, queries, threads: 1 });
  expect(whole.paths.length + whole.noPaths.length).toBe(80 * 79 + 2);
  expect(whole.paths.filter(({ query }) => query === 1).map(({ segments }) => segments.length)).toEqual([1, 0]);
  expect(whole.paths.every(({ query, delayUs }) => query === 1 || delayUs <= 900)).toBe(true);
  expect(whole.noPaths.every(({ leastDelayUs }) => leastDelayUs > 900)).toBe(true);
  const parts = await collect(path.streamPaths({ request: { topology, queries, threads: 2 } }));
  expect(parts.length).toBeGreaterThan(2);
  expect(parts.flatMap(({ part }) => part.paths)).toEqual(whole.paths);
  expect(parts.flatMap(({ part }) => part.noPaths)).toEqual(whole.noPaths);
});

test("a graph built to explode gets a true answer within its bound, with its margin", async () => {
  const topology = sketch(
    ...explodingLinks(23).map(({ from, to, cost, delayUs }) => `${from}-${to} ${cost} ${delayUs}`),
  );
  const { path, marginUs } = await findPath(
    { from: "0", to: "23", goal: { maxDelayUs: 3_000_000, maxSegments: 30 } },
    topology,
  );
  expect(marginUs).toBeGreaterThan(0);
  expect(path.cost + path.delayUs).toBe(2 * 23 + 2 ** 23 - 1);
  expect(path.delayUs).toBeLessThanOrEqual(3_000_000);
  expect(path.delayUs).toBeGreaterThan(3_000_000 - 2 * marginUs);
});

describe("disjoint pairs", () => {
  const pair = async (disjointness, goal) =>
    (await start()).path.findDisjointPaths({ request: { topology: CITIES, ...ENDS, goal }, disjointness });

  test("are proven best", async () => {
    const { paths, proven, lowerBound } = await pair(Disjointness.DISJOINTNESS_NODE);
    expect({ costs: paths.map(({ cost }) => cost), proven, lowerBound }).toEqual({
      costs: [3, 4],
      proven: true,
      lowerBound: 7,
    });
  });

  test("respect risk groups and the bounds together", async () => {
    const goal = { maxDelayUs: 8000 };
    expect((await pair(Disjointness.DISJOINTNESS_LINK, goal)).paths.map(({ cost }) => cost)).toEqual([4, 10]);
    expect(await pair(Disjointness.DISJOINTNESS_RISK_GROUP, goal)).toMatchObject({
      paths: [],
      proven: true,
      noPath: undefined,
    });
    expect((await pair(Disjointness.DISJOINTNESS_LINK, { maxDelayUs: 1 })).noPath.leastDelayUs).toBe(3900);
  });
});
