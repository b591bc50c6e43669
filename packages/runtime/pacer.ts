import { setImmediate } from "node:timers/promises";
import { abortError, type Call } from "#api";

const SLICE_MS = 10;

/** Lets a long loop on the main thread give way to other calls: `if (pacer.isDue()) await pacer.pause()`. */
export class Pacer {
  private readonly call: Call;
  private resumedAt = performance.now();

  constructor(call: Call) {
    this.call = call;
  }

  isDue(): boolean {
    return performance.now() - this.resumedAt > SLICE_MS;
  }

  /** Runs a generator that yields whenever it may be paused. `busyMs` leaves out the pauses. */
  async run<Result>(steps: Generator<void, Result>): Promise<{ result: Result; busyMs: number }> {
    for (let busyMs = 0; ; ) {
      if (this.isDue()) await this.pause();
      const startedAt = performance.now();
      const step = steps.next();
      busyMs += performance.now() - startedAt;
      if (step.done) return { result: step.value, busyMs };
    }
  }

  /** Throws if the call has ended meanwhile. */
  async pause(): Promise<void> {
    await setImmediate();
    const { signal } = this.call;
    if (signal?.aborted) throw abortError(signal);
    this.resumedAt = performance.now();
  }
}
