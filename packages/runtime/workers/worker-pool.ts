import { availableParallelism } from "node:os";
import { abortError, type Call } from "#api";
import { SrteError } from "#network";
import { newestValues } from "./newest-value.js";
import { encodedBytes } from "./protocol.js";
import type { Tasks } from "./serve-tasks.js";
import { type Job, TaskThread, type ThreadOptions } from "./task-thread.js";

export interface PoolLimits extends Pick<ThreadOptions, "cancelGraceMs" | "maxHeapMb" | "retireAfterBytes"> {
  readonly threads: number;
  /** With fewer than `threads`, one owner's jobs leave room for the others'. */
  readonly threadsPerOwner: number;
  /** How many jobs may wait for a thread, and how much input they may hold together. */
  readonly maxQueued: number;
  readonly maxQueuedBytes: number;
}

const DEFAULT_LIMITS: PoolLimits = {
  threads: availableParallelism(),
  threadsPerOwner: Infinity,
  maxQueued: 256,
  maxQueuedBytes: 256 * 2 ** 20,
  cancelGraceMs: 2_000,
  // From 2,048 up, V8 lets a heap grow to four times its live data between collections; below, to twice.
  maxHeapMb: 2_000,
  retireAfterBytes: 16 * 2 ** 20,
};

export interface PoolOptions extends Pick<ThreadOptions, "file" | "bus" | "lowPriority">, Partial<PoolLimits> {
  /** For error messages. */
  readonly name: string;
}

type InputOf<Task extends Tasks[string]> = Parameters<Task>[0];
type ResultOf<Task extends Tasks[string]> = Awaited<ReturnType<Task>>;

/**
 * Runs tasks on threads that start on demand and stay warm. General-purpose pools cancel by killing the thread, which
 * throws away its compiled code, and have no way for a task to report progress or call the bus.
 */
export class WorkerPool<Served extends Tasks> {
  private readonly options: PoolOptions & PoolLimits;
  private threads: TaskThread[] = [];
  private queue: Job[] = [];
  private closed = false;

  constructor(options: PoolOptions) {
    this.options = { ...DEFAULT_LIMITS, ...options, threads: options.threads ?? DEFAULT_LIMITS.threads };
  }

  /** Starts a thread ahead of the first task. An idle thread does not keep the process alive. */
  warmUp(): void {
    this.freeThread(undefined);
  }

  get size(): number {
    return this.options.threads;
  }

  /** How many more tasks would start at once. */
  get freeThreads(): number {
    return this.options.threads - this.threads.filter((thread) => thread.job).length;
  }

  /** `owner` is the network that the task works on. Owners take turns, so that one's load stays its own. */
  run<Name extends keyof Served & string>(
    task: Name,
    input: InputOf<Served[Name]>,
    call: Call,
    owner?: string,
  ): Promise<ResultOf<Served[Name]>> {
    return this.submit({ task, input, call, owner }, () => {});
  }

  /** Yields the task's reports, then its result. A slow reader gets only the newest. The call's signal ends the task. */
  stream<Name extends keyof Served & string>(
    task: Name,
    input: InputOf<Served[Name]>,
    call: Call,
  ): AsyncIterable<ResultOf<Served[Name]>> {
    return newestValues((report) => this.submit({ task, input, call, owner: undefined }, report));
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const job of this.queue.splice(0)) job.reject(this.closedError());
    await Promise.all(this.threads.map((thread) => thread.stop()));
  }

  private async submit<Result>(
    { task, input, call, owner }: Pick<Job, "task" | "input" | "call" | "owner">,
    report: (value: Result) => void,
  ): Promise<Result> {
    const { signal } = call;
    if (this.closed) throw this.closedError();
    if (signal?.aborted) throw abortError(signal);
    const thread = this.mayStart(owner) ? this.freeThread(owner) : undefined;
    if (!thread) this.checkRoomFor(input, owner);

    let onAbort = () => {};
    const result = new Promise<unknown>((resolve, reject) => {
      const onProgress = (value: unknown) => {
        if (!signal?.aborted) report(value as Result);
      };
      const job: Job = { task, input, call, owner, onProgress, resolve, reject };
      onAbort = () => {
        if (signal) reject(abortError(signal));
        this.queue = this.queue.filter((waiting) => waiting !== job);
        this.threads.find((busy) => busy.job === job)?.cancel();
      };
      if (thread) thread.start(job);
      else this.queue.push(job);
    });
    signal?.addEventListener("abort", onAbort);
    try {
      return (await result) as Result;
    } finally {
      signal?.removeEventListener("abort", onAbort);
    }
  }

  /** So that one owner cannot lock the others out, an owner with no job waiting may fill the queue to twice its limits. */
  private checkRoomFor(input: unknown, owner: string | undefined): void {
    const { name, maxQueued, maxQueuedBytes } = this.options;
    const factor = owner === undefined || this.queue.some((job) => job.owner === owner) ? 1 : 2;
    const bytes = this.queue.reduce((sum, job) => sum + encodedBytes(job.input), encodedBytes(input));
    if (this.queue.length < factor * maxQueued && bytes <= factor * maxQueuedBytes) return;
    const limits = `${maxQueued} calls or ${maxQueuedBytes / 2 ** 20} MiB`;
    throw new SrteError("RESOURCE_EXHAUSTED", `the ${name} is busy and its queue is full (${limits}); try again later`);
  }

  private mayStart(owner: string | undefined): boolean {
    const running = this.threads.filter(({ job }) => job && job.owner === owner).length;
    return running < this.options.threadsPerOwner;
  }

  private freeThread(owner: string | undefined): TaskThread | undefined {
    const outdated = this.threads.filter((thread) => thread.alive && !thread.job && thread.isOutdated);
    this.threads = this.threads.filter((thread) => thread.alive && !outdated.includes(thread));
    for (const thread of outdated) void thread.retire();
    const idle = this.threads.filter((thread) => !thread.job);
    if (idle.length > 0 || this.threads.length >= this.options.threads) {
      return idle.find((thread) => thread.owner === owner) ?? idle[0];
    }
    const thread = new TaskThread(this.options, () => this.startWaiting());
    this.threads.push(thread);
    return thread;
  }

  /** One thread became free or died, so one job can start. The other jobs of its owner then go to the back. */
  private startWaiting(): void {
    const job = this.queue.find(({ owner }) => this.mayStart(owner));
    if (!job) return;
    this.queue = [
      ...this.queue.filter(({ owner }) => owner !== job.owner),
      ...this.queue.filter((other) => other.owner === job.owner && other !== job),
    ];
    try {
      this.freeThread(job.owner)?.start(job);
    } catch (caught) {
      job.reject(SrteError.from(caught));
      this.startWaiting();
    }
  }

  private closedError(): SrteError {
    return new SrteError("UNAVAILABLE", `the ${this.options.name} has stopped`);
  }
}
