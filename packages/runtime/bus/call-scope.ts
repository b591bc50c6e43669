import { abortError, type Call, deadlineExceeded, MAX_TIMEOUT_MS } from "#api";
import { SrteError } from "#network";

type Listener = (reason: SrteError) => void;

/**
 * The life of one call: cancellation, the deadline and shutdown in one place. Its signal is made only for a handler
 * that asks for it, since that takes longer than answering from a cache.
 */
export class CallScope implements Call {
  readonly deadline: number | undefined;
  readonly requestId: string | undefined;
  reason: SrteError | undefined;
  private controller: AbortController | undefined;
  private listeners: Listener[] = [];
  private readonly timer: NodeJS.Timeout | undefined;
  private readonly detach: (() => void) | undefined;

  constructor(parent: Call) {
    this.deadline = parent.deadline;
    this.requestId = parent.requestId;
    const abort: Listener = (reason) => this.abort(reason);
    if (parent instanceof CallScope) {
      this.detach = parent.onAbort(abort);
      return;
    }
    const { signal, deadline = Infinity } = parent;
    if (signal) {
      const onAbort = () => abort(abortError(signal));
      if (signal.aborted) onAbort();
      signal.addEventListener("abort", onAbort);
      this.detach = () => signal.removeEventListener("abort", onAbort);
    }
    const remainingMs = deadline - Date.now();
    if (remainingMs <= 0) abort(deadlineExceeded());
    else if (remainingMs < MAX_TIMEOUT_MS) this.timer = setTimeout(() => abort(deadlineExceeded()), remainingMs);
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.reason) this.controller.abort(this.reason);
    return this.controller.signal;
  }

  /** Runs a step of the handler, but fails at once on abort, whether or not the handler looks at its signal. */
  race<Result>(step: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.reason) throw this.reason;
      const detach = this.onAbort(reject);
      step()
        .then(resolve, (caught) => reject(SrteError.from(caught)))
        .then(detach);
    });
  }

  abort(reason: SrteError): void {
    if (this.reason) return;
    this.reason = reason;
    this.controller?.abort(reason);
    for (const listener of this.listeners) listener(reason);
    this.release();
  }

  release(): void {
    clearTimeout(this.timer);
    this.detach?.();
  }

  private onAbort(listener: Listener): () => void {
    if (this.reason) listener(this.reason);
    this.listeners.push(listener);
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }
}
