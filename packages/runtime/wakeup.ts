import { abortError } from "#api";

/** Wakes one waiting loop. Notifications that come while the loop is busy merge into one. */
export class Wakeup {
  private isNotified = false;
  private failure: { readonly error: unknown } | undefined;
  private wake = () => {};

  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  notify(): void {
    this.isNotified = true;
    this.wake();
  }

  /** Makes this and every later wait fail. */
  fail(error: unknown): void {
    this.failure ??= { error };
    this.wake();
  }

  /** Resolves once it has been notified since the last wait, or after `timeoutMs`. */
  async wait(signal?: AbortSignal, timeoutMs = Infinity): Promise<void> {
    if (!this.isNotified && !this.failure && !signal?.aborted) {
      const woken = new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      const { wake } = this;
      const timer = timeoutMs < Infinity ? setTimeout(wake, timeoutMs) : undefined;
      signal?.addEventListener("abort", wake);
      await woken;
      signal?.removeEventListener("abort", wake);
      clearTimeout(timer);
    }
    if (signal?.aborted) throw abortError(signal);
    if (this.failure) throw this.failure.error;
    this.isNotified = false;
  }
}
