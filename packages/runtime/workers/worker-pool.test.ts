import { writeFileSync } from "node:fs";
import { getPriority } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { RevisionRef } from "#api";
import { EmbeddedBus } from "../bus/embedded-bus.js";
import { collect, createProbe } from "../probe.fixture.js";
import { scratchDirectory } from "../scratch.fixture.js";
import { builtFile } from "./built-file.js";
import { newestValues } from "./newest-value.js";
import { WorkerPool } from "./worker-pool.js";

const WORKER = `
import { getPriority } from "node:os";
import { threadId } from "node:worker_threads";
import { serveTasks } from "${pathToFileURL(builtFile("packages/runtime/index.js"))}";
serveTasks({
  echo: (input) => input,
  identify: (_, { deadline, cancelled }) => ({ threadId, deadline, cancelled: cancelled() }),
  ask: (input, { bus }) => bus.unary(input.length > 9 ? "/test.Probe/Fail" : "/test.Probe/Echo", input),
  spin(_, { report, cancelled }) { report(threadId); while (!cancelled()); },
  hang(_, { report }) { report(threadId); for (;;); },
  priority: () => getPriority(),
  bug: () => null.field,
  exit: () => process.exit(7),
  hoard() { for (const all = []; ; ) all.push(new Array(1000).fill(all.length)); },
});`;

const NOTHING = new Uint8Array();

async function start(limits = {}) {
  const file = join(scratchDirectory(), "worker.mjs");
  writeFileSync(file, WORKER);
  const bus = new EmbeddedBus();
  await bus.serve(createProbe().service);
  const pool = new WorkerPool({ name: "test pool", file, bus, threads: 1, ...limits });
  onTestFinished(() => pool.close());
  return pool;
}

/** Resolves once the task is running. */
async function occupy(pool, task = "spin") {
  const controller = new AbortController();
  const reports = pool.stream(task, NOTHING, { signal: controller.signal })[Symbol.asyncIterator]();
  const { value: threadId } = await reports.next();
  return { threadId, outcome: reports.next().catch((error) => error.code), cancel: () => controller.abort() };
}

test("moves a large input rather than copying it, but leaves a shared buffer alone", async () => {
  const pool = await start();
  const whole = new Uint8Array(2 ** 20).fill(7);
  expect((await pool.run("echo", whole.subarray(1), {})).length).toBe(2 ** 20 - 1);
  expect((await pool.run("echo", whole, {})).at(-1)).toBe(7);
  expect(whole.length).toBe(0);
});

test("lets a task call the bus and see its errors", async () => {
  const pool = await start();
  const request = (name) => RevisionRef.encode({ name, revision: 0 }).finish();
  expect(RevisionRef.decode(await pool.run("ask", request("hi"), {})).name).toBe("hi");
  const refused = pool.run("ask", request("NOT_FOUND|gone"), {});
  await expect(refused).rejects.toMatchObject({ code: "NOT_FOUND", message: "gone" });
});

test("cancels a busy task through the shared flag and keeps its thread", async () => {
  const pool = await start({ cancelGraceMs: 50_000 });
  const { threadId, outcome, cancel } = await occupy(pool);
  cancel();
  expect(await outcome).toBe("CANCELLED");
  expect(await pool.run("identify", NOTHING, { deadline: 123 })).toEqual({ threadId, deadline: 123, cancelled: false });
});

test("replaces the thread of a task that ignores cancellation", async () => {
  const pool = await start({ cancelGraceMs: 10 });
  const { threadId, cancel } = await occupy(pool, "hang");
  cancel();
  expect((await pool.run("identify", NOTHING, {})).threadId).not.toBe(threadId);
});

test("retires a thread after a large input, and starts another for the queue", async () => {
  const pool = await start({ retireAfterBytes: 100 });
  const runs = await Promise.all([99, 100, 0].map((length) => pool.run("identify", new Uint8Array(length), {})));
  expect(runs.map(({ threadId }) => threadId === runs[0].threadId)).toEqual([true, true, false]);
});

test("runs as many tasks at once as it has threads", async () => {
  const pool = await start({ threads: 2 });
  const [first, second] = await Promise.all([occupy(pool), occupy(pool)]);
  expect(first.threadId).not.toBe(second.threadId);
});

test("refuses work when its queue is full, and frees the place of a cancelled job", async () => {
  const pool = await start({ maxQueued: 1, maxQueuedBytes: 100 });
  const running = await occupy(pool);
  const full = { code: "RESOURCE_EXHAUSTED", message: expect.stringContaining("queue is full") };
  await expect(pool.run("echo", new Uint8Array(101), {})).rejects.toMatchObject(full);
  const controller = new AbortController();
  const waiting = pool.run("hang", NOTHING, { signal: controller.signal });
  await expect(pool.run("echo", NOTHING, {})).rejects.toMatchObject(full);
  controller.abort();
  await expect(waiting).rejects.toMatchObject({ code: "CANCELLED" });
  const next = pool.run("echo", Uint8Array.of(1), {});
  running.cancel();
  expect(await next).toEqual(Uint8Array.of(1));
});

test.each([
  ["bug", "INTERNAL"],
  ["exit", "INTERNAL"],
  ["hoard", "RESOURCE_EXHAUSTED"],
])("answers the task %s with %s and runs the next", async (task, code) => {
  const pool = await start({ maxHeapMb: 32 });
  const [failed, next] = await Promise.allSettled([
    pool.run(task, NOTHING, {}),
    pool.run("echo", Uint8Array.of(1), {}),
  ]);
  expect(failed.reason.code).toBe(code);
  expect(next.value).toEqual(Uint8Array.of(1));
});

test("ends running, waiting and later jobs when it closes", async () => {
  const pool = await start();
  const { outcome } = await occupy(pool, "hang");
  const waiting = pool.run("echo", NOTHING, {}).catch((error) => error.code);
  await pool.close();
  expect([await outcome, await waiting]).toEqual(["CANCELLED", "UNAVAILABLE"]);
  await expect(pool.run("echo", NOTHING, {})).rejects.toMatchObject({ code: "UNAVAILABLE" });
});

test("gives a slow reader only the newest report, and always the result", async () => {
  const values = newestValues(async (report) => {
    for (let step = 1; step <= 1000; step++) report(step);
    await new Promise((resolve) => setImmediate(resolve));
    report(1001);
    return "result";
  });
  const seen = await collect(values);
  expect(seen[0]).toBe(1000);
  expect(seen.at(-1)).toBe("result");
});

test("keeps a thread and a place in the queue from an owner that has many jobs", async () => {
  const pool = await start({ threads: 2, threadsPerOwner: 1, maxQueued: 2 });
  const stop = new AbortController();
  const hogs = [1, 2, 3, 4].map(() => pool.run("spin", NOTHING, stop, "hog").catch(({ code }) => code));
  expect(await hogs[3]).toBe("RESOURCE_EXHAUSTED");
  const others = ["x", "y"].map((owner) => pool.run("echo", owner, {}, owner));
  expect(await Promise.all(others)).toEqual(["x", "y"]);
  stop.abort();
});

test("lets owners take turns", async () => {
  const pool = await start();
  const order = [];
  await Promise.all([..."aaaabb"].map(async (owner) => order.push(await pool.run("echo", owner, {}, owner))));
  expect(order.join("")).toBe("aababa");
});

test("takes new threads after the bus was away, since the old ones' caches may be void", async () => {
  const bus = { reconnects: 0 };
  const pool = await start({ bus });
  const thread = async () => (await pool.run("identify", NOTHING, {})).threadId;
  const before = await thread();
  expect(await thread()).toBe(before);
  bus.reconnects++;
  expect(await thread()).not.toBe(before);
});

test.runIf(process.platform === "linux")("a low priority is that of the pool's threads alone", async () => {
  const own = getPriority();
  expect(await (await start({ lowPriority: true })).run("priority", NOTHING, {})).toBe(Math.max(own, 10));
  expect([await (await start()).run("priority", NOTHING, {}), getPriority()]).toEqual([own, own]);
});
