import { setImmediate } from "node:timers/promises";
import { abortError } from "#api";

const SLICE_MS = 10;

/** Lets a long loop on the main thread give way to other calls: `if (pacer.isDue()) await pacer.pause()`. */
export class Pacer {
  private readonly signal: AbortSignal | undefined;
  private resumedAt = performance.now();

  constructor(signal: AbortSignal | undefined) {
    this.signal = signal;
  }

  isDue(): boolean {
    return performance.now() - this.resumedAt > SLICE_MS;
  }

  /** Throws if the call has ended meanwhile. */
  async pause(): Promise<void> {
    await setImmediate();
    if (this.signal?.aborted) throw abortError(this.signal);
    this.resumedAt = performance.now();
  }
}
