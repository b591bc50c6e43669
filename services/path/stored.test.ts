import { expect, test } from "vitest";
import { generateRandom } from "#generate";
import { collect } from "../../packages/runtime/probe.fixture.js";
import { CITIES, citiesWith, ENDS, metricsOf, start } from "./suite.fixture.js";

const network = { name: "n" };
const CACHED = { prepareMs: 0, solveMs: 0 };

async function stored(topology = CITIES, options = {}) {
  const client = await start(options);
  const put = (next) => client.topology.putNetwork({ name: "n", topology: next });
  await put(topology);
  return { client, put, find: (request) => client.path.findPath({ network, ...ENDS, ...request }) };
}

test("one search answers every later query from that head-end", async () => {
  const { find } = await stored();
  expect((await find({ goal: { maxSegments: 1 } })).timing).not.toEqual(CACHED);
  expect(await find({ goal: { maxDelayUs: 8000 } })).toMatchObject({ path: { cost: 4 }, timing: CACHED });
  expect(await find({ to: "Milan" })).toMatchObject({ path: { cost: 2 }, timing: CACHED });
  expect(await find({ options: { constraints: { minCapacityMbps: 5 } } })).toMatchObject({ timing: CACHED });
  expect((await find({ options: { constraints: { excludeNodes: ["Milan"] } } })).path.cost).toBe(4);
});

test("a cache too small for its fronts forgets them, and answers all the same", async () => {
  const topology = generateRandom({ nodeCount: 100, seed: 1 });
  const [small, large] = [await stored(topology, { cacheBytes: 300_000 }), await stored(topology)];
  for (const { name: from } of topology.nodes) {
    const request = { from, to: "n0", goal: { minimize: 2 } };
    expect((await small.find(request)).path).toEqual((await large.find(request)).path);
  }
  expect((await large.find({ from: "n1", to: "n2" })).timing).toEqual(CACHED);
  expect((await small.find({ from: "n1", to: "n2" })).timing).not.toEqual(CACHED);
});

test("answers follow the newest revision, and never come from one older than the client names", async () => {
  const { client, put, find } = await stored();
  expect((await find()).network).toEqual({ name: "n", revision: 1 });
  await expect(find({ minRevision: 2 })).rejects.toThrow("has no revision 2 yet; its newest is 1");
  await put(citiesWith({ "gva-mil": null }));
  expect(await find({ minRevision: 2 })).toMatchObject({ network: { revision: 2 }, path: { cost: 4 } });
  expect((await find({ network: { name: "n", revision: 1 } })).path.cost).toBe(3);
  await expect(find({ network: { name: "n", revision: 1 }, minRevision: 2 })).rejects.toThrow("minRevision");
  await client.topology.deleteNetwork(network);
  await expect.poll(() => find({ network: { name: "n", revision: 1 } }).catch(({ code }) => code)).toBe("NOT_FOUND");
  await put(CITIES);
  expect(await find()).toMatchObject({ network: { revision: 3 }, path: { cost: 3 } });
});

test("a watch sends only when the answer changes, outlives an excluded link, and ends with its network", async () => {
  const { client, put } = await stored();
  const request = {
    network,
    ...ENDS,
    goal: { maxDelayUs: 8000 },
    options: { constraints: { excludeLinks: ["mil-gva"] } },
  };
  const watch = client.path.watchPath({ request })[Symbol.asyncIterator]();
  const next = async () => (await watch.next()).value.result;
  expect(metricsOf((await next()).path)).toEqual([6700, 4, 2]);
  const second = next();
  await put(citiesWith({ "mil-gva": null }));
  await client.path.findPath({ network, ...ENDS, minRevision: 2 });
  await put(citiesWith({ "mil-gva": null, "bud-vie": null }));
  expect(await second).toMatchObject({ network: { revision: 3 }, path: { cost: 10 } });
  await put(citiesWith({ "bud-vie": null, "fra-vie": null }));
  expect((await next()).noPath.leastDelayUs).toBe(9600);
  await client.topology.deleteNetwork(network);
  await expect(next()).rejects.toMatchObject({ code: "NOT_FOUND" });
});

test("more watches than the queue holds all hear of one change", async () => {
  const topology = generateRandom({ nodeCount: 320, seed: 1 });
  const { client, put } = await stored(topology);
  const watches = topology.nodes
    .slice(1)
    .map(({ name: from }) => client.path.watchPath({ request: { network, from, to: "n0" } })[Symbol.asyncIterator]());
  const costs = () => Promise.all(watches.map(async (watch) => (await watch.next()).value.result.path.cost));
  const before = await costs();
  await put({ ...topology, links: topology.links.map((link) => ({ ...link, cost: 2 * link.cost })) });
  expect(await costs()).toEqual(before.map((cost) => 2 * cost));
});

test("a long search can be cancelled, and other calls are answered meanwhile", async () => {
  const { client, find } = await stored();
  const controller = new AbortController();
  const request = { topology: generateRandom({ nodeCount: 3000, seed: 1 }), queries: [{ to: ["n0", "n1"] }] };
  const long = client.path.findPaths(request, { signal: controller.signal }).catch(({ code }) => code);
  for (const from of ["Milan", "Geneva", "Budapest"]) expect((await find({ from })).path).toBeDefined();
  controller.abort();
  expect(await long).toBe("CANCELLED");
});

test("the topology service returns the SR graph", async () => {
  const { client } = await stored();
  const rows = await collect(client.topology.getSrGraph({ network }));
  expect(rows.map(({ from }) => from)).toEqual(CITIES.nodes.map(({ name }) => name));
  expect(rows[0].edges.filter(({ to }) => to === "Vienna")).toMatchObject([
    { segment: { node: "Vienna", label: 16_005 }, cost: 3, delayUs: 9600 },
    { segment: { link: "fra-vie" }, cost: 10, delayUs: 3900 },
  ]);
  await expect(collect(client.topology.getSrGraph({ network, from: ["Wien"] }))).rejects.toThrow(
    'from[0]: unknown node "Wien"',
  );
});
