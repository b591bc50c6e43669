import { setTimeout as sleep } from "node:timers/promises";
import { endsWithin, retryWithin, waitUntil } from "./bounded.js";
import type { Member } from "./deployments.js";
import type { PlannedFault } from "./fault-plan.js";
import { fillStore, holdAndFreeStore } from "./fill.js";
import type { Recorder } from "./recorder.js";

/** A process may have to wait for NATS, which another fault can keep away. */
const START_BOUND_MS = 90_000;
const STOP_BOUND_MS = 60_000;
const CATCH_UP_BOUND_MS = 60_000;
/** So many calls work between two faults of one target, or the time is up. */
const CALLS_BETWEEN_FAULTS = 100;
const MAX_MS_BETWEEN_FAULTS = 5_000;

/**
 * Faults overlap, except on the same target. All NATS nodes count as one target, so two of three are never away.
 * Resolves once all have healed.
 */
export async function injectFaults(
  plan: readonly PlannedFault[],
  members: readonly Member[],
  recorder: Recorder,
): Promise<void> {
  const { faults, processFailures } = recorder.history;
  const queues = new Map<string, Promise<void>>();
  for (const fault of plan) {
    await sleep(fault.delayMs);
    const { kind, target, holdMs } = fault;
    const member = members.find(({ name }) => name === target);
    let fillStart: number | undefined;
    if (kind === "fill") {
      // Among other faults, the store might never get full. Those that follow meet it full.
      await Promise.all(queues.values());
      fillStart = performance.now();
      await fillStore(recorder);
    }
    const inject = async () => {
      if (processFailures.length > 0) return;
      const start = fillStart ?? performance.now();
      try {
        await (member ? disturb(member, fault) : holdAndFreeStore(recorder, holdMs));
      } catch (caught) {
        processFailures.push({ process: target, time: performance.now(), problem: `${caught}` });
      }
      faults.push({ kind, target, start, end: performance.now() });
      const wanted = recorder.acknowledged + CALLS_BETWEEN_FAULTS;
      await waitUntil(MAX_MS_BETWEEN_FAULTS, () => recorder.acknowledged >= wanted);
    };
    const queue = member?.healthUrl ? "nats" : target;
    queues.set(queue, (queues.get(queue) ?? Promise.resolve()).then(inject));
  }
  await Promise.all(queues.values());
}

async function disturb(member: Member, { kind, holdMs }: PlannedFault): Promise<void> {
  const { process } = member;
  if (kind === "freeze" || kind === "long-freeze") {
    process.freeze();
    await sleep(holdMs);
    process.resume();
  } else {
    const hasStopped = await endsWithin(STOP_BOUND_MS, process.stop(kind === "kill" ? "SIGKILL" : "SIGTERM"));
    if (!hasStopped) throw new Error(`it did not stop within ${STOP_BOUND_MS / 1000} s`);
    await sleep(holdMs);
    await retryWithin(START_BOUND_MS, () => process.start());
  }
  await caughtUp(member);
}

/** A NATS node that lags behind its cluster is still away. */
export async function caughtUp({ healthUrl }: Member): Promise<void> {
  if (!healthUrl) return;
  await retryWithin(CATCH_UP_BOUND_MS, async () => {
    const response = await fetch(healthUrl, { signal: AbortSignal.timeout(5_000) });
    const text = await response.text();
    if (!response.ok) throw new Error(`it has not caught up: ${text}`);
  });
}
