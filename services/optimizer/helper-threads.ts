import { resourceLimits, Worker } from "node:worker_threads";
import { SrteError } from "#network";
import { builtFile } from "#runtime";
import type { HelperJob } from "#solvers/minmax";

export interface HelperOptions {
  /** The compiled worker module. It posts one message for each job that it has finished. */
  readonly file: string;
  /** An idle helper is terminated after this long. It keeps its compiled code, but also its last search's tables. */
  readonly idleMs: number;
  onFailure(error: SrteError): void;
}

interface Helper {
  readonly worker: Worker;
  unfinished: number;
  idleTimer?: NodeJS.Timeout;
}

/**
 * The helper threads of one searching thread, which runs one search at a time. They start and receive their jobs while
 * that thread is blocked, never keep the process alive, and end with it.
 */
export class HelperThreads {
  private readonly options: HelperOptions;
  private readonly helpers = new Set<Helper>();

  constructor(options: Partial<HelperOptions> = {}) {
    this.options = {
      file: builtFile("services/optimizer/helper-worker.js"),
      idleMs: 10_000,
      onFailure: ({ message }) => process.emitWarning(`a search went on without one of its threads: ${message}`),
      ...options,
    };
  }

  get size(): number {
    return this.helpers.size;
  }

  /** Gives each job to a thread of its own. It never throws, because a search can finish without its helpers. */
  startHelpers(jobs: readonly HelperJob[]): void {
    // A helper that is still finishing the last search is reused: it will be free sooner than a new thread would start.
    const known = [...this.helpers];
    try {
      for (const job of jobs) {
        const helper = known.shift() ?? this.start();
        helper.worker.postMessage(job);
        helper.unfinished++;
        clearTimeout(helper.idleTimer);
      }
    } catch (caught) {
      this.options.onFailure(SrteError.from(caught));
    }
  }

  private start(): Helper {
    const { maxOldGenerationSizeMb } = resourceLimits;
    const worker = new Worker(this.options.file, { execArgv: [], resourceLimits: { maxOldGenerationSizeMb } });
    const helper: Helper = { worker, unfinished: 0 };
    worker.on("message", () => {
      helper.unfinished--;
      if (helper.unfinished > 0) return;
      helper.idleTimer = setTimeout(() => this.terminate(helper), this.options.idleMs).unref();
    });
    worker.on("error", (error) => {
      this.terminate(helper);
      this.options.onFailure(SrteError.from(error));
    });
    worker.on("exit", () => this.terminate(helper));
    // This must come after the listeners, since adding a message listener references the worker again.
    worker.unref();
    this.helpers.add(helper);
    return helper;
  }

  private terminate(helper: Helper): void {
    clearTimeout(helper.idleTimer);
    const wasRunning = this.helpers.delete(helper);
    if (wasRunning) void helper.worker.terminate();
  }
}
