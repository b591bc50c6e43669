import { resourceLimits, Worker } from "node:worker_threads";
import { SrteError } from "#network";
import { builtFile } from "#runtime";
import type { HelperJob } from "#solvers/minmax";

export interface HelperOptions {
  /** A compiled module that answers each assignment with one message, when it has finished. */
  readonly file: string;
  /** An idle helper keeps its compiled code, but also its last search's tables, so it is let go after this long. */
  readonly idleMs: number;
  onFailure(error: SrteError): void;
}

interface Helper {
  readonly worker: Worker;
  unfinished: number;
  idleTimer?: NodeJS.Timeout;
}

/**
 * The threads that help one thread with its searches, which come one at a time. They start and receive their work
 * while that thread is blocked, never keep the process alive, and end with it.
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

  /** Never throws: a search is complete without its helpers. */
  startHelpers(jobs: readonly HelperJob[]): void {
    // One that is still leaving the last search is free in a moment, sooner than a new thread would be.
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
      if (--helper.unfinished > 0) return;
      helper.idleTimer = setTimeout(() => this.terminate(helper), this.options.idleMs).unref();
    });
    worker.on("error", (error) => {
      this.terminate(helper);
      this.options.onFailure(SrteError.from(error));
    });
    worker.on("exit", () => this.terminate(helper));
    // Last, because a message listener holds the event loop again.
    worker.unref();
    this.helpers.add(helper);
    return helper;
  }

  private terminate(helper: Helper): void {
    clearTimeout(helper.idleTimer);
    if (this.helpers.delete(helper)) void helper.worker.terminate();
  }
}
