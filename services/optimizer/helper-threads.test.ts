import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import { afterAll, expect, test, vi } from "vitest";
import { buildNetwork, buildTraffic } from "#network";
import { ForwardingTable, maxUtilization, replayLoads } from "#routing";
import { builtFile } from "#runtime";
import { DEFAULT_SETTINGS, solve } from "#solvers/minmax";
import { HelperThreads } from "./helper-threads.js";
import { mesh } from "./networks.fixture.js";

const WAIT = { timeout: 30_000 };
const folder = mkdtempSync(join(tmpdir(), "srte-helpers-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function script(name, source) {
  const file = join(folder, `${name}.mjs`);
  writeFileSync(file, `import { parentPort, threadId, workerData } from "node:worker_threads";\n${source}`);
  return file;
}

const sharedWord = () => new Int32Array(new SharedArrayBuffer(4));
const block = (durationMs) => Atomics.wait(sharedWord(), 0, 0, durationMs);

const { topology, demands } = mesh(30);
const network = buildNetwork(topology);
const { graph } = network;
const { traffic } = buildTraffic(network, demands.demands);

/** One iteration, which starts after the helpers have had `headStartMs` to themselves. */
function briefSearch(helpers, headStartMs = 0) {
  const problem = { graph, traffic, initialRoutes: new Map(), maxSegments: 2, useAdjacency: false };
  const settings = { ...DEFAULT_SETTINGS, timeLimitMs: Infinity, maxIterations: 1, threads: helpers ? 2 : 1 };
  const startHelpers = (jobs) => {
    helpers.startHelpers(jobs);
    block(headStartMs);
  };
  return solve(problem, settings, { now: () => performance.now(), startHelpers });
}

test("a helper's plan and bound reach the result while the searching thread is blocked", () => {
  const alone = briefSearch();
  const helpers = new HelperThreads();
  let helped = alone;
  for (let headStartMs = 250; headStartMs <= 16_000; headStartMs *= 2) {
    helped = briefSearch(helpers, headStartMs);
    if (helped.maxUtilization < alone.maxUtilization && helped.lowerBound > alone.lowerBound) break;
  }
  expect(helped.maxUtilization).toBeLessThan(alone.maxUtilization);
  expect(helped.lowerBound).toBeGreaterThan(alone.lowerBound);
  const lists = Array.from(traffic.destination, (node, demand) => helped.routes.get(demand) ?? [node]);
  const replayed = maxUtilization(graph, replayLoads(new ForwardingTable(graph), traffic, lists));
  expect(helped.maxUtilization).toBeCloseTo(replayed, 9);
  expect(helped.lowerBound).toBeLessThanOrEqual(helped.maxUtilization);
});

test("a helper leaves a search that has ended, and is terminated once idle", async () => {
  const onFailure = vi.fn();
  const helpers = new HelperThreads({ idleMs: 1, onFailure });
  briefSearch(helpers);
  expect(helpers.size).toBe(1);
  await vi.waitFor(() => expect(helpers.size).toBe(0), WAIT);
  expect(onFailure).not.toHaveBeenCalled();
});

test("each job gets a thread of its own, and the next search gets the same ones", async () => {
  const file = script("sign", `parentPort.on("message", (word) => parentPort.postMessage((word[0] = threadId)));`);
  const helpers = new HelperThreads({ file });
  const threadIds = async () => {
    const words = [sharedWord(), sharedWord()];
    helpers.startHelpers(words);
    await vi.waitFor(() => expect(words.map(([id]) => id)).not.toContain(0), WAIT);
    return words.map(([id]) => id);
  };
  const first = await threadIds();
  expect(first[0]).not.toBe(first[1]);
  expect(await threadIds()).toEqual(first);
});

test.each([
  ["throws", () => script("throws", `parentPort.on("message", () => { throw new Error("broken"); });`), 1],
  ["exits", () => script("exits", `parentPort.on("message", () => process.exit(1));`), 0],
  ["cannot be loaded", () => join(folder, "missing.mjs"), 1],
  ["cannot be started", () => "not a path", 1],
])("a search outlives a helper that %s", async (_, file, failures) => {
  const onFailure = vi.fn();
  const helpers = new HelperThreads({ file: file(), onFailure });
  for (const round of [1, 2]) {
    expect(briefSearch(helpers, 100).routes).toEqual(briefSearch().routes);
    await vi.waitFor(() => expect(helpers.size).toBe(0), WAIT);
    expect(onFailure).toHaveBeenCalledTimes(round * failures);
  }
});

/** Starts a helper that counts for ever, and stays blocked until the count has begun. */
function startCounter(word) {
  const counter = `parentPort.on("message", (word) => { for (;;) { Atomics.add(word, 0, 1); Atomics.notify(word, 0); } });`;
  return `
    import { HelperThreads } from "${pathToFileURL(builtFile("services/optimizer/helper-threads.js"))}";
    const word = ${word};
    new HelperThreads({ file: ${JSON.stringify(script("counter", counter))} }).startHelpers([word]);
    Atomics.wait(word, 0, 0);`;
}

test("a blocked worker thread's helper starts, and ends when that thread is terminated", async () => {
  const count = sharedWord();
  const file = script("parent", `${startCounter("workerData")} parentPort.postMessage("counting"); for (;;);`);
  const parent = new Worker(file, { execArgv: [], workerData: count });
  await once(parent, "message");
  await parent.terminate();
  const last = Atomics.load(count, 0);
  block(100);
  expect(last).not.toBe(0);
  expect(Atomics.load(count, 0)).toBe(last);
});

test("a busy helper does not keep the process alive", async () => {
  const file = script("main", `${startCounter("new Int32Array(new SharedArrayBuffer(4))")} console.log("counting");`);
  const { stdout } = await promisify(execFile)(process.execPath, [file], WAIT);
  expect(stdout).toBe("counting\n");
});
