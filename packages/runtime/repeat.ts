import { setTimeout as sleep } from "node:timers/promises";

/** Runs `step`, which must not reject, now and after each pause until `signal` fires. It keeps no process alive. */
export async function repeat(pauseMs: number, signal: AbortSignal, step: () => Promise<unknown>): Promise<void> {
  while (!signal.aborted) {
    await step();
    await sleep(pauseMs, undefined, { signal, ref: false }).catch(() => {});
  }
}
