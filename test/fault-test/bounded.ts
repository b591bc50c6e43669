import { setTimeout as sleep } from "node:timers/promises";

const POLL_MS = 100;

/** Whether `work` ended in time. */
export async function endsWithin(boundMs: number, work: Promise<unknown>): Promise<boolean> {
  const timer = new AbortController();
  const late = sleep(boundMs, false, { signal: timer.signal });
  return Promise.race([work.then(() => true), late]).finally(() => timer.abort());
}

/** Repeats `attempt` while it rejects. After `boundMs`, its rejection is passed on. */
export async function retryWithin(boundMs: number, attempt: () => Promise<unknown>): Promise<void> {
  for (const giveUpAt = performance.now() + boundMs; ; await sleep(POLL_MS)) {
    try {
      await attempt();
      return;
    } catch (caught) {
      if (performance.now() > giveUpAt) throw caught;
    }
  }
}

/** Resolves once `isMet`, or else after `boundMs`. */
export async function waitUntil(boundMs: number, isMet: () => boolean): Promise<void> {
  const giveUpAt = performance.now() + boundMs;
  while (!isMet() && performance.now() < giveUpAt) await sleep(POLL_MS);
}
