import type { JetStreamAccountStats } from "nats";
import { SrteError } from "#network";
import type { Nats } from "./connection.js";

const REFRESH_MS = 1_000;
const UNLIMITED_REFRESH_MS = 30_000;
/** The nodes of a cluster tell each other their usage only this often. */
const CLUSTER_LAG_MS = 2_000;
/** A subject, headers and NATS's own framing. */
const OVERHEAD_BYTES = 300;
/** Other processes write at the same time, so this share of the limit stays unused. */
const MARGIN = 0.1;
const MAX_MARGIN_BYTES = 256 * 2 ** 20;
/** Writes up to this size may use half of the margin, so that small updates and deletions outlast puts. */
const SMALL_BYTES = 2_048;

interface Usage {
  readonly limitBytes: number;
  readonly usedBytes: number;
  readonly askedAt: number;
}

/**
 * Keeps writes clear of the account's storage limit. Up to 2.10.10, NATS stores a message first and removes it again
 * if that crossed the limit. Each node of a cluster does so by its own count, which leaves their copies different.
 */
export class Quota {
  private readonly nats: Nats;
  private usage: Usage | undefined;
  /** This process's writes that `usage` may lack, oldest first. */
  private recent: { readonly at: number; readonly bytes: number }[] = [];
  private recentBytes = 0;

  constructor(nats: Nats) {
    this.nats = nats;
  }

  /** Throws RESOURCE_EXHAUSTED unless a message of this size fits. */
  async claim(length: number): Promise<void> {
    const bytes = (length + OVERHEAD_BYTES) * this.nats.replicas;
    let { usage } = this;
    const refreshMs = usage?.limitBytes === Infinity ? UNLIMITED_REFRESH_MS : REFRESH_MS;
    if (!usage || performance.now() - usage.askedAt > refreshMs || this.isPast(usage, bytes, 2 * MARGIN)) {
      usage = await this.refresh();
    }
    if (usage.limitBytes === Infinity) return;
    const margin = Math.min(MARGIN, MAX_MARGIN_BYTES / usage.limitBytes);
    const isFull =
      length <= SMALL_BYTES
        ? usage.usedBytes + bytes > (1 - margin / 2) * usage.limitBytes
        : this.isPast(usage, bytes, margin);
    if (isFull) {
      const use = `its account uses ${usage.usedBytes} of ${usage.limitBytes} bytes`;
      throw new SrteError("RESOURCE_EXHAUSTED", `cannot write ${length} bytes on NATS: the store is full (${use})`);
    }
    this.recent.push({ at: performance.now(), bytes });
    this.recentBytes += bytes;
  }

  private isPast({ usedBytes, limitBytes }: Usage, bytes: number, margin: number): boolean {
    return usedBytes + this.recentBytes + bytes > (1 - margin) * limitBytes;
  }

  private async refresh(): Promise<Usage> {
    const { replicas } = this.nats;
    const askedAt = performance.now();
    const account = await this.nats.request<JetStreamAccountStats>("$JS.API.INFO", "");
    const tiers: Partial<Record<string, Pick<JetStreamAccountStats, "limits" | "storage">>> = account.tiers ?? {};
    const { limits, storage } = tiers[`R${replicas}`] ?? account;
    this.recent = this.recent.filter(({ at }) => at > askedAt - (replicas > 1 ? CLUSTER_LAG_MS : 0));
    this.recentBytes = this.recent.reduce((sum, { bytes }) => sum + bytes, 0);
    this.usage = { limitBytes: limits.max_storage > 0 ? limits.max_storage : Infinity, usedBytes: storage, askedAt };
    return this.usage;
  }
}
