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
  // Running a task moves its buffers to the worker thread, so each gets its own copy of the request.
  const first = await pool.run("sweepShard", { request: new Uint8Array(request) }, call);
  const { response, fixed, msd, failureCount, threads = Infinity } = first;
  const pinned = { network: response.network, demandSet: response.demandSet, fixed, msd };
  const nextFailure = new Int32Array(new SharedArrayBuffer(4));
  const shardCount = Math.max(1, Math.min(threads, pool.freeThreads, failureCount));
  const shards = Promise.all(
    Array.from({ length: shardCount }, () =>
      pool.run("sweepShard", { request: new Uint8Array(request), pinned, nextFailure }, call),
    ),
  );
  const ended = new Wakeup();
  let isRunning = true;
  const onEnd = () => {
    isRunning = false;
    // If one shard has thrown, this keeps the others from taking more failures.
    Atomics.store(nextFailure, 0, failureCount);
    ended.notify();
  };
  shards.then(onEnd, onEnd);
  while (isRunning) {
    // Each shard is still working on the last failure that it took. Only the final message may say that all are done.
    const doneCount = Math.max(0, Math.min(Atomics.load(nextFailure, 0) - shardCount, failureCount - 1));
    const progress = doneCount / Math.max(1, failureCount);
    yield encodeResponse(SweepFailuresResponse, SweepFailuresResponse.fromPartial({ progress }));
    await ended.wait(call.signal, PROGRESS_EVERY_MS);
  }

  const parts = (await shards).map((shard) => shard.response);
  const union = (field: "blockedDemands" | "lateDemands") => [...new Set(parts.flatMap((part) => part[field]))].sort();
  const demands = { blockedDemands: union("blockedDemands"), lateDemands: union("lateDemands") };
  const failures = parts.flatMap((part) => part.failures);
  failures.sort(worstFirst("maxUtilization"));
  for (const [at, failure] of failures.entries()) failure.rank = at + 1;
  failures.sort(worstFirst("maxUtilizationBefore"));
  for (const [at, failure] of failures.entries()) failure.rankBefore = at + 1;
  if (failures.length < failureCount)
    response.notices.push(`the deadline left time for ${failures.length} of ${failureCount} failures`);
  yield encodeResponse(SweepFailuresResponse, { ...response, progress: 1, failures, ...demands });
}

/** Kind and name only break ties, so that the order does not depend on which shard took which failure. */
function worstFirst(field: "maxUtilization" | "maxUtilizationBefore"): (a: FailureResult, b: FailureResult) => number {
  return (a, b) => b[field] - a[field] || b.lostMbps - a.lostMbps || a.kind - b.kind || (a.name < b.name ? -1 : 1);
}
