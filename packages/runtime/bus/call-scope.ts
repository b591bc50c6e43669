import { abortError, type Call, deadlineExceeded, MAX_TIMEOUT_MS } from "#api";
import { SrteError } from "#network";

/** The life of one call on the serving side: one signal for cancellation, the deadline and shutdown. */
export class CallScope {
  /** What the handler is given. */
  readonly call: Call;
  private readonly controller = new AbortController();
  private readonly callerSignal: AbortSignal | undefined;
  private readonly timer: NodeJS.Timeout | undefined;
  private readonly onAbort = () => this.callerSignal && this.abort(abortError(this.callerSignal));

  constructor({ signal, deadline }: Call) {
    this.call = { signal: this.controller.signal, deadline };
    this.callerSignal = signal;
    if (signal?.aborted) this.onAbort();
    signal?.addEventListener("abort", this.onAbort);
    const remainingMs = (deadline ?? Infinity) - Date.now();
    if (remainingMs <= 0) this.abort(deadlineExceeded());
    else if (remainingMs < MAX_TIMEOUT_MS) this.timer = setTimeout(() => this.abort(deadlineExceeded()), remainingMs);
  }

  /** Runs a step of the handler, but fails at once on abort, whether or not the handler looks at its signal. */
  race<Result>(step: () => Promise<Result>): Promise<Result> {
    const { signal } = this.controller;
    return new Promise((resolve, reject) => {
      if (signal.aborted) throw abortError(signal);
      const onAbort = () => reject(abortError(signal));
      signal.addEventListener("abort", onAbort);
      step()
        .then(resolve, (caught) => reject(SrteError.from(caught)))
        .finally(() => signal.removeEventListener("abort", onAbort));
    });
  }

  abort(reason: SrteError): void {
    this.controller.abort(reason);
    this.release();
  }

  release(): void {
    clearTimeout(this.timer);
    this.callerSignal?.removeEventListener("abort", this.onAbort);
  }
}
