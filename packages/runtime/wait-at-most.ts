import { setTimeout as sleep } from "node:timers/promises";

/** Waits for the event, but no longer than the limit. */
export async function waitAtMost(limitMs: number, event: Promise<unknown>): Promise<void> {
  const timer = new AbortController();
  await Promise.race([event, sleep(limitMs, undefined, { signal: timer.signal })]).finally(() => timer.abort());
}
