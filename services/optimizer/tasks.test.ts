import { describe, expect, test, vi } from "vitest";
import { Algorithm, encodeRequest, OptimizeRequest, OptimizeResponse, StopReason } from "#api";
import { adjacencySegment } from "#network";
import { EmbeddedBus } from "#runtime";
import { DEFAULT_SETTINGS, MAX_NODES, solve } from "#solvers/minmax";
import { InterimSender } from "./interim-sender.js";
import { mesh, triangle } from "./networks.fixture.js";
import { optimizerTasks } from "./tasks.js";

/** Runs the real solver on this thread, and shows what it was given. */
async function optimize(changes = {}, deadline = undefined) {
  const solver = vi.fn(solve);
  const context = { deadline, bus: new EmbeddedBus(), cancelled: () => false, report() {} };
  const input = encodeRequest(OptimizeRequest, { ...triangle(), timeLimitMs: 50, ...changes });
  const response = OptimizeResponse.decode(await optimizerTasks(solver).optimize(input, context));
  const [problem, settings, host] = solver.mock.calls[0];
  return { response, problem, settings, host };
}

const via = (...names) => names.map((node) => ({ node }));
const starting = (...segments) => ({ initialRoutes: [{ demand: "video", segments }] });

function withLink(index, change) {
  const { topology } = triangle();
  return { topology: { ...topology, links: topology.links.with(index, { ...topology.links[index], ...change }) } };
}

describe("a refusal names the field", () => {
  const numbers = {
    timeLimitMs: [0, -1, NaN, Infinity, 1e12],
    target: [0, -1, NaN, Infinity],
    maxSegments: [0],
    maxIterations: [0],
    threads: [0, 100_000],
    gap: [-0.1, 1, NaN],
    alpha: [-1, NaN],
    beta: [-1, NaN, Infinity],
    algorithm: [99],
  };
  test.each(Object.entries(numbers).flatMap(([field, values]) => values.map((value) => [field, value])))(
    "%s = %d",
    async (field, value) => {
      const message = expect.stringMatching(`^${field}: .* ${value}$`);
      await expect(optimize({ [field]: value })).rejects.toMatchObject({ code: "INVALID_ARGUMENT", message });
    },
  );

  const bounded = { demands: { demands: [{ name: "voice", from: "bern", to: "oslo", maxDelayUs: 500 }] } };
  const twice = (demand) => ({ initialRoutes: [{ demand }, { demand }] });
  test.each([
    ["network: give a stored network or a topology", { topology: undefined }],
    ["network: give a stored network or a topology, not both", { network: { name: "n" } }],
    ["demands: are required", { demands: undefined }],
    ["demandSet: needs a stored network", { demands: undefined, demandSet: {} }],
    ["demandSet: give a stored demand set or demands, not both", { demandSet: {} }],
    [
      'failedLinks[1]: unknown link "bern-olso"; did you mean "bern-oslo"?',
      { failedLinks: ["rome-oslo", "bern-olso"] },
    ],
    ['links[1].capacityMbps: the link "bern-rome" has no capacity', withLink(1, { capacityMbps: undefined })],
    ['"voice" has a delay bound, but the link "rome-oslo"', { ...withLink(2, { delayUs: undefined }), ...bounded }],
    ['initialRoutes[1].demand: "video" already has a route', twice("video")],
    ['initialRoutes[1].demand: "gone" already has a route', twice("gone")],
    ["initialRoutes[0].demand: must name a demand", { initialRoutes: [{}] }],
    ["initialRoutes[0].segments[1]: must name a node or a link", starting({ node: "gone" }, {})],
    [
      "initialRoutes[0].segments[0]: must name a node or a link, not both",
      starting({ node: "oslo", link: "bern-oslo" }),
    ],
  ])("%s", async (message, changes) => {
    await expect(optimize(changes)).rejects.toMatchObject({
      code: "INVALID_ARGUMENT",
      message: expect.stringContaining(message),
    });
  });

  test("too many nodes", async () => {
    const message = expect.stringContaining(`up to ${MAX_NODES} nodes`);
    await expect(optimize(mesh(MAX_NODES + 1, 0))).rejects.toMatchObject({ code: "RESOURCE_EXHAUSTED", message });
  });
});

describe("the solver is given", () => {
  test("the defaults", async () => {
    const { problem, settings, host } = await optimize({ timeLimitMs: undefined });
    expect(settings).toEqual({ ...DEFAULT_SETTINGS, explainsChanges: true });
    expect(problem).toMatchObject({ maxSegments: 2, useAdjacency: true });
    expect([host.finishBy, host.onImprovement]).toEqual([undefined, undefined]);
  });

  test("every setting, and no time limit beside an iteration limit", async () => {
    const given = { target: 0.9, maxIterations: 5, gap: 0, seed: 7, alpha: 8, beta: 0 };
    const algorithm = Algorithm.ALGORITHM_LINK_GUIDED;
    const { problem, settings } = await optimize({
      ...given,
      algorithm,
      timeLimitMs: undefined,
      maxSegments: 1,
      noAdjacency: true,
    });
    expect(settings).toMatchObject({ ...given, algorithm: "link-guided", timeLimitMs: Infinity });
    expect(problem).toMatchObject({ maxSegments: 1, useAdjacency: false });
  });

  test("a time to finish that leaves room before the deadline", async () => {
    const { host } = await optimize({}, Date.now() + 60_000);
    expect(host.finishBy - host.now()).toBeGreaterThan(30_000);
    expect(host.finishBy - host.now()).toBeLessThan(59_900);
  });

  test("initial routes by number, and an empty one for a name that is gone", async () => {
    const initialRoutes = [
      { demand: "backup", segments: [{ link: "bern-rome" }, { node: "oslo" }] },
      { demand: "video", segments: via("atlantis", "oslo") },
      { demand: "retired", segments: via("oslo") },
    ];
    const { problem, response } = await optimize({ initialRoutes });
    expect(Object.fromEntries(problem.initialRoutes)).toEqual({ 0: [], 1: [adjacencySegment(1), 1] });
    expect(response).toMatchObject({ repairedDemands: ["video"], unmatchedRoutes: ["retired"], changedDemands: 1 });
    expect(response.changes).toMatchObject([{ demand: "video", segments: via("oslo") }]);
  });
});

describe("the response", () => {
  test("names the plan and the busiest links", async () => {
    const { response } = await optimize({ noAdjacency: true, target: 0.85 });
    expect(response).toMatchObject({
      maxUtilizationBefore: 1.4,
      maxUtilization: 0.8,
      changedDemands: 1,
      demandCount: 2,
    });
    expect(response).toMatchObject({ targetReached: true, stopReason: StopReason.STOP_REASON_TARGET_REACHED });
    expect(response.routes).toMatchObject([{ segments: via("rome", "oslo") }]);
    const effect = { step: 1, relievedLink: "bern-oslo", reliefMbps: 6, relief: 0.6 };
    expect(response.changes).toEqual([
      { ...response.routes[0], effect: { ...effect, delayBeforeUs: 100, delayAfterUs: 200 } },
    ]);
    expect(response.busiestLinks[0]).toMatchObject({ link: "bern-oslo", utilizationBefore: 1.4 });
  });

  test("lists what failed links cut off, with no segments to install", async () => {
    const { response } = await optimize({
      failedLinks: ["bern-oslo", "rome-oslo"],
      ...starting(...via("rome", "oslo")),
    });
    expect(response).toMatchObject({ unroutableDemands: ["video", "backup"], routes: [], maxUtilization: 0 });
    expect(response.changes).toEqual([
      { demand: "video", segments: [], effect: { step: 1, relievedLink: "", reliefMbps: 0, relief: 0 } },
    ]);
    expect(response.busiestLinks.map(({ link }) => link)).toEqual(["bern-rome"]);
  });

  test("holds the busiest link of the start and of the plan among ten", async () => {
    const { response } = await optimize({ ...mesh(20), timeLimitMs: undefined, maxIterations: 20 });
    const highest = (field) => Math.max(...response.busiestLinks.map((link) => link[field]));
    expect(new Set(response.busiestLinks.map(({ link }) => link)).size).toBe(10);
    expect(highest("utilizationBefore")).toBeCloseTo(response.maxUtilizationBefore, 9);
    expect(highest("utilization")).toBeCloseTo(response.maxUtilization, 9);
  });

  test("comes for the largest depth limit and for no demands", async () => {
    expect((await optimize({ maxSegments: 2 ** 32 - 1 })).response.maxUtilization).toBe(0.8);
    expect((await optimize({ demands: {} })).response).toMatchObject({ maxUtilization: 0, demandCount: 0 });
  });
});

test("costly interim plans are spaced out, and the newest is not lost", () => {
  let clock = 0;
  const sent = [];
  const send = (plan) => {
    sent.push(plan);
    clock += 10;
  };
  const sender = new InterimSender(send, () => clock);
  for (const plan of ["first", "second", "third"]) sender.offer(plan);
  expect(sent).toEqual(["first"]);
  for (const _ of [1, 2]) {
    clock += 1000;
    sender.flush();
  }
  expect(sent).toEqual(["first", "third"]);
});
