import { Worker } from "node:worker_threads";
import type { Call, Transport } from "#api";
import { SrteError } from "#network";
import { encodedBytes, type FromWorker, fromFailure, movable, type ToWorker, toFailure } from "./protocol.js";

export interface Job {
  readonly task: string;
  readonly input: unknown;
  readonly call: Call;
  /** Whose work it is, as in `WorkerPool.run`. */
  readonly owner: string | undefined;
  onProgress(value: unknown): void;
  resolve(value: unknown): void;
  reject(error: SrteError): void;
}

export interface ThreadOptions {
  /** A compiled module that calls `serveTasks`. */
  readonly file: string;
  /** For tasks that call other services. A task must never call its own: it could wait for the thread that it holds. */
  readonly bus?: Transport & { readonly reconnects: number };
  /** The thread gets the processor only after the others. This takes effect on Linux alone. */
  readonly lowPriority?: boolean;
  /** How long a cancelled task may go on before its thread is stopped. */
  readonly cancelGraceMs: number;
  /** A task that needs more fails alone, and the process lives on. */
  readonly maxHeapMb: number;
  /** A thread ends after an input of this size, which returns its garbage to the system at once. */
  readonly retireAfterBytes: number;
}

/** One worker thread, running one job at a time. */
export class TaskThread {
  private readonly options: ThreadOptions;
  private readonly worker: Worker;
  private readonly cancelFlag = new Int32Array(new SharedArrayBuffer(4));
  private readonly onChange: () => void;
  private graceTimer: NodeJS.Timeout | undefined;
  private retiring = false;
  private readonly reconnects: number | undefined;
  job: Job | undefined;
  /** That of its last job, whose data it may have cached. */
  owner: string | undefined;
  alive = true;

  /** `onChange` is called when the thread becomes free or dies. */
  constructor(options: ThreadOptions, onChange: () => void) {
    this.options = options;
    this.onChange = onChange;
    this.reconnects = options.bus?.reconnects;
    // The parent's flags, such as --input-type or a test runner's conditions, do not suit a compiled file.
    this.worker = new Worker(options.file, {
      execArgv: [],
      workerData: { lowPriority: options.lowPriority },
      resourceLimits: { maxOldGenerationSizeMb: options.maxHeapMb },
    });
    this.worker.on("message", (message: FromWorker) => this.receive(message));
    this.worker.on("error", (error) => this.die(this.explain(error)));
    this.worker.on("exit", (code) => this.die(new SrteError("INTERNAL", `a worker thread exited with code ${code}`)));
    this.worker.unref();
  }

  /** Its caches may hold revisions that a replaced store does not have, or has with other content. */
  get isOutdated(): boolean {
    return this.reconnects !== this.options.bus?.reconnects;
  }

  start(job: Job): void {
    this.job = job;
    this.owner = job.owner;
    this.retiring = encodedBytes(job.input) >= this.options.retireAfterBytes;
    this.worker.ref();
    Atomics.store(this.cancelFlag, 0, 0);
    const { task, input, call } = job;
    this.send({ kind: "start", task, input, deadline: call.deadline, cancelFlag: this.cancelFlag }, input);
  }

  cancel(): void {
    Atomics.store(this.cancelFlag, 0, 1);
    this.graceTimer ??= setTimeout(() => this.stop(), this.options.cancelGraceMs);
  }

  async stop(): Promise<void> {
    Atomics.store(this.cancelFlag, 0, 1);
    this.die(new SrteError("CANCELLED", "the worker thread was stopped"));
    await this.worker.terminate();
  }

  /** Ends an idle thread that its pool has already let go of. */
  async retire(): Promise<void> {
    this.alive = false;
    await this.worker.terminate();
  }

  private send(message: ToWorker, payload?: unknown): void {
    this.worker.postMessage(message, movable(payload));
  }

  private receive(message: FromWorker): void {
    const { job } = this;
    if (!job) return;
    switch (message.kind) {
      case "progress":
        job.onProgress(message.value);
        return;
      case "call":
        this.callBus(message.path, message.request, job.call).then(
          (response) => this.send({ kind: "response", id: message.id, response }, response),
          (caught) => this.send({ kind: "call-failed", id: message.id, failure: toFailure(caught) }),
        );
        return;
      case "done":
        job.resolve(message.value);
        break;
      case "failed":
        job.reject(fromFailure(message.failure));
        break;
    }
    this.worker.unref();
    if (this.retiring) void this.stop();
    else this.release();
  }

  private async callBus(path: string, request: Uint8Array, call: Call): Promise<Uint8Array> {
    if (!this.options.bus) throw new SrteError("INTERNAL", `a task of this pool may not call ${path}`);
    return this.options.bus.unary(path, request, call);
  }

  private die(error: SrteError): void {
    if (!this.alive) return;
    this.alive = false;
    this.job?.reject(error);
    this.release();
  }

  private release(): void {
    clearTimeout(this.graceTimer);
    this.graceTimer = undefined;
    this.job = undefined;
    this.onChange();
  }

  private explain(cause: NodeJS.ErrnoException): SrteError {
    if (cause.code !== "ERR_WORKER_OUT_OF_MEMORY") return SrteError.from(cause);
    const message = `the request needs more than the ${this.options.maxHeapMb} MiB of heap that one call may use`;
    return new SrteError("RESOURCE_EXHAUSTED", message, { cause });
  }
}
