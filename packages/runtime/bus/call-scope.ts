import { setImmediate } from "node:timers/promises";
import { abortError, type Call, deadlineExceeded, MAX_TIMEOUT_MS } from "#api";
import { SrteError } from "#network";

type Listener = (reason: SrteError) => void;

/** A handler passes its signal to the calls that it makes, which is how those find the call that they serve. */
const scopesBySignal = new WeakMap<AbortSignal, CallScope>();

/**
 * Throws if whoever made the call has given up on it, through however many processes it came. A signal alone cannot
 * tell: a process that wakes from a freeze has not yet read the cancellation.
 *
 * A writer reads a version, confirms, and then commits only at that version. A write that starts after the caller
 * gave up is thus never overwritten: it comes either after this one, or before it, which makes the commit fail.
 */
export async function confirmWanted(call: Call): Promise<void> {
  const scope = call instanceof CallScope ? call : call.signal && scopesBySignal.get(call.signal);
  if (scope) await scope.confirm();
  // The first caller is in this process or on a socket, from which a cancellation may be waiting to be read.
  else await setImmediate();
  if (call.deadline !== undefined && Date.now() >= call.deadline) throw deadlineExceeded();
  if (!scope && call.signal?.aborted) throw abortError(call.signal);
}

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
  private readonly confirmWithCaller: () => Promise<void>;

  /** `confirmWithCaller` is for a caller in another process, and resolves once that has said that it still waits. */
  constructor(parent: Call, confirmWithCaller = () => confirmWanted(parent)) {
    this.confirmWithCaller = confirmWithCaller;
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
    if (!this.controller) {
      this.controller = new AbortController();
      scopesBySignal.set(this.controller.signal, this);
    }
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

  /** See `confirmWanted`. */
  async confirm(): Promise<void> {
    await this.race(this.confirmWithCaller);
    if (this.reason) throw this.reason;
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
