import type { CallOptions } from "#api";
import { SrteError } from "#network";
import { type Log, Wakeup } from "#runtime";
import type { Ted, TedLoader } from "./ted.js";

/** One comparison of what routers hold with what they should hold. */
export interface Round<Router> {
  readonly ted: Ted;
  readonly options: CallOptions;
  /** True for every router after a change of the network, after a failed round, and at each periodic review. */
  isDirty(router: Router): boolean;
}

export interface ReconcileLoopOptions<Router> {
  readonly log: Log;
  /** What it reconciles, for the log. */
  readonly subject: string;
  readonly loadTed: TedLoader;
  /** While there is nothing to reconcile, the network is not loaded, and need not exist. */
  isIdle(): boolean;
  reconcile(round: Round<Router>): Promise<void>;
}

const RETRY_MS = 1_000;
/** Every router is reviewed this often, which also repeats the requests that it refused or ignored. */
const REVIEW_MS = 30_000;
const ROUND_TIMEOUT_MS = 60_000;

/** Runs one round at a time. Changes that come during a round are merged into the next. */
export class ReconcileLoop<Router> {
  private readonly options: ReconcileLoopOptions<Router>;
  private readonly wakeup = new Wakeup();
  private dirty = new Set<Router>();
  private lastReview: { readonly ted: Ted; readonly atMs: number } | undefined;

  constructor(options: ReconcileLoopOptions<Router>) {
    this.options = options;
  }

  markDirty(router: Router): void {
    this.dirty.add(router);
    this.wakeup.notify();
  }

  /** Starts a round without marking a router, for a change that the round itself will find, such as a new revision. */
  wake(): void {
    this.wakeup.notify();
  }

  async run(signal: AbortSignal): Promise<void> {
    const { log, subject } = this.options;
    let lastFailure: string | undefined;
    while (!signal.aborted) {
      let failure: string | undefined;
      try {
        await this.runRound({ signal, timeoutMs: ROUND_TIMEOUT_MS });
      } catch (caught) {
        failure = SrteError.from(caught).message;
        this.lastReview = undefined;
        if (failure !== lastFailure && !signal.aborted) log.warn({ details: failure }, `cannot reconcile ${subject}`);
      }
      lastFailure = failure;
      await this.wakeup.wait(signal, failure === undefined ? REVIEW_MS : RETRY_MS).catch(() => {});
    }
  }

  private async runRound(options: CallOptions): Promise<void> {
    const { dirty } = this;
    this.dirty = new Set();
    if (this.options.isIdle()) return;
    const ted = await this.options.loadTed();
    const nowMs = performance.now();
    const isReview = this.lastReview?.ted !== ted || nowMs - this.lastReview.atMs >= REVIEW_MS;
    if (isReview) this.lastReview = { ted, atMs: nowMs };
    await this.options.reconcile({ ted, options, isDirty: (router) => isReview || dirty.has(router) });
  }
}
