import { setTimeout as sleep } from "node:timers/promises";
import type { TableHead } from "#api";
import { SrteError } from "#network";
import type { Log } from "#runtime";

const RETRY_MS = 2_000;

/** Has each network's reservations checked after the network changes. One that is slow or fails delays no other. */
export class ReconcileQueue {
  /** Resolves to how many reservations are left without a route. */
  private readonly reconcile: (network: string) => Promise<number>;
  private readonly log: Log;
  private readonly signal: AbortSignal;
  /** By network: its incarnation and newest revision. */
  private revisions = new Map<string, string>();
  private readonly due = new Set<string>();
  private readonly running = new Set<string>();

  constructor(reconcile: (network: string) => Promise<number>, log: Log, signal: AbortSignal) {
    this.reconcile = reconcile;
    this.log = log;
    this.signal = signal;
  }

  /** After an outage, the same numbers may stand for other revisions. */
  forgetRevisions(): void {
    this.revisions.clear();
  }

  update(heads: readonly TableHead[]): void {
    const before = this.revisions;
    this.revisions = new Map(
      heads.map(({ network, incarnation, revision }) => [network, `${incarnation} ${revision}`]),
    );
    for (const [network, revision] of this.revisions) {
      if (before.get(network) === revision) continue;
      this.due.add(network);
      if (!this.running.has(network)) void this.catchUp(network);
    }
  }

  private async catchUp(network: string): Promise<void> {
    const { log, signal } = this;
    this.running.add(network);
    for (let failures = 0; this.due.has(network) && !signal.aborted; ) {
      this.due.delete(network);
      try {
        const broken = await this.reconcile(network);
        if (broken > 0) log.warn({ network, broken }, "some reservations have no route");
      } catch (caught) {
        const { code, message } = SrteError.from(caught);
        if (failures === 0 && !signal.aborted)
          log.warn({ network, details: message }, "could not check the reservations");
        failures++;
        if (code === "NOT_FOUND" || code === "INVALID_ARGUMENT") continue;
        this.due.add(network);
        await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
      }
    }
    this.running.delete(network);
  }
}
