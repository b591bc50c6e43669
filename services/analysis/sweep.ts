import { type Call, encodeResponse, type FailureResult, SweepFailuresResponse } from "#api";
import { Wakeup, type WorkerPool } from "#runtime";
import type { analysisTasks } from "./tasks.js";

const PROGRESS_EVERY_MS = 200;

/** Shares the failures out among the pool's free threads. The last message has them all, worst first. */
export async function* sweepFailures(
  pool: WorkerPool<typeof analysisTasks>,
  request: Uint8Array,
  call: Call,
): AsyncIterable<Uint8Array> {
  // A task takes its input with it.
  const {
    response,
    failureCount,
    threads = Infinity,
  } = await pool.run("sweepShard", { request: new Uint8Array(request) }, call);
  const next = new Int32Array(new SharedArrayBuffer(4));
  const shardCount = Math.max(1, Math.min(threads, pool.freeThreads, failureCount));
  const shards = Promise.all(
    Array.from({ length: shardCount }, () =>
      pool.run("sweepShard", { request: new Uint8Array(request), pinned: response, next }, call),
    ),
  );
  const ended = new Wakeup();
  let isRunning = true;
  const end = () => {
    isRunning = false;
    // If one shard failed, the others take no more.
    Atomics.store(next, 0, failureCount);
    ended.notify();
  };
  shards.then(end, end);
  while (isRunning) {
    const progress =
      Math.max(0, Math.min(Atomics.load(next, 0) - shardCount, failureCount - 1)) / Math.max(1, failureCount);
    yield encodeResponse(SweepFailuresResponse, SweepFailuresResponse.fromPartial({ progress }));
    await ended.wait(call.signal, PROGRESS_EVERY_MS);
  }

  const failures = (await shards).flatMap((shard) => shard.response.failures);
  const rankBy = (field: "maxUtilization" | "maxUtilizationBefore") => (a: FailureResult, b: FailureResult) =>
    b[field] - a[field] || b.lostMbps - a.lostMbps || a.kind - b.kind || (a.name < b.name ? -1 : 1);
  for (const [at, failure] of failures.sort(rankBy("maxUtilization")).entries()) failure.rank = at + 1;
  for (const [at, failure] of failures.sort(rankBy("maxUtilizationBefore")).entries()) failure.rankBefore = at + 1;
  if (failures.length < failureCount)
    response.notices.push(`the deadline left time for ${failures.length} of ${failureCount} failures`);
  yield encodeResponse(SweepFailuresResponse, { ...response, progress: 1, failures });
}
