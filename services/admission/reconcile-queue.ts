import { setTimeout as sleep } from "node:timers/promises";
import type { TableHead } from "#api";
import { SrteError } from "#network";
import type { Log } from "#runtime";

const RETRY_MS = 2_000;

/**
 * Has a network's reservations reconciled whenever it gets a new revision, and retries on failure. Each network has its
 * own loop, so one that is slow or fails delays no other. A new plan or less traffic can also make room, and makes no
 * revision, so a network with broken reservations is checked every few seconds.
 */
export class ReconcileQueue {
  /** Resolves to how many reservations are left without a route. */
  private readonly reconcile: (network: string) => Promise<number>;
  private readonly log: Log;
  private readonly signal: AbortSignal;
  /** By network: the incarnation and revision that were last seen. */
  private revisions = new Map<string, string>();
  /** The networks that have changed since their last reconciliation began. */
  private readonly dirty = new Set<string>();
  private readonly running = new Set<string>();
  /** By network: how many reservations had no route at the last check, and the timer of the next. */
  private readonly waiting = new Map<string, { readonly broken: number; readonly timer: NodeJS.Timeout }>();

  constructor(reconcile: (network: string) => Promise<number>, log: Log, signal: AbortSignal) {
    this.reconcile = reconcile;
    this.log = log;
    this.signal = signal;
  }

  /** Makes every network count as changed. After an outage the store may be another, which reuses revision numbers. */
  forgetRevisions(): void {
    this.revisions.clear();
  }

  /** `heads` are those of all the networks that have reservations. */
  update(heads: readonly TableHead[]): void {
    const previous = this.revisions;
    this.revisions = new Map(
      heads.map(({ network, incarnation, revision }) => [network, `${incarnation} ${revision}`]),
    );
    for (const [network, revision] of this.revisions) {
      if (previous.get(network) !== revision) this.markDirty(network);
    }
  }

  private markDirty(network: string): void {
    this.dirty.add(network);
    if (!this.running.has(network)) void this.reconcileWhileDirty(network);
  }

  private recheckWhileBroken(network: string, broken: number): void {
    const last = this.waiting.get(network);
    clearTimeout(last?.timer);
    this.waiting.delete(network);
    if (broken === 0) return;
    if (broken !== last?.broken) this.log.warn({ network, broken }, "some reservations have no route");
    this.waiting.set(network, { broken, timer: setTimeout(() => this.markDirty(network), RETRY_MS).unref() });
  }

  private async reconcileWhileDirty(network: string): Promise<void> {
    const { log, signal } = this;
    this.running.add(network);
    for (let failures = 0; this.dirty.has(network) && !signal.aborted; ) {
      this.dirty.delete(network);
      try {
        this.recheckWhileBroken(network, await this.reconcile(network));
      } catch (caught) {
        const { code, message } = SrteError.from(caught);
        if (failures === 0 && !signal.aborted)
          log.warn({ network, details: message }, "could not check the reservations");
        failures++;
        // Retrying cannot help a network that is gone or unfit for admission. Its next revision is tried again.
        if (code === "NOT_FOUND" || code === "INVALID_ARGUMENT") {
          this.recheckWhileBroken(network, 0);
          continue;
        }
        this.dirty.add(network);
        await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
      }
    }
    this.running.delete(network);
  }
}
