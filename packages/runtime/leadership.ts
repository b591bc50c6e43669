import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { SrteError } from "#network";
import { hashedId, isOutOfRoom, type Store, type Version } from "./store/store.js";

/**
 * Runs `work` whenever this replica holds the lease `leaseName`, until `signal` fires. The work's own signal fires
 * when it must stop, and it must not reject. A paused process can act a moment too long, so the work's writes must
 * still be safe against a rival. `onLeaseError` is told why the lease cannot be taken, and undefined once that has passed.
 */
export type Leadership = (
  leaseName: string,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<void>,
  onLeaseError?: (error: SrteError | undefined) => void,
) => Promise<void>;

/** For a suite of one process. */
export const soleLeadership: Leadership = (_, signal, work) => work(signal);

/** A rival takes over after it has seen a lease unchanged for this many heartbeats. No clocks are compared. */
const MISSED_HEARTBEATS = 5;

export function leaseLeadership(store: Store, heartbeatMs = 1_000): Leadership {
  const holder = Buffer.from(randomUUID());
  const pause = (signal: AbortSignal) => sleep(heartbeatMs, undefined, { signal }).catch(() => {});

  async function acquire(
    key: string,
    signal: AbortSignal,
    onLeaseError: (error: SrteError | undefined) => void,
  ): Promise<Version | undefined> {
    let seen: Version | undefined;
    let missed = 0;
    while (!signal.aborted) {
      try {
        const lease = await store.get(key);
        missed = lease?.version === seen ? missed + 1 : 0;
        seen = lease?.version;
        const isFree = !lease?.value.length || holder.equals(lease.value) || missed >= MISSED_HEARTBEATS;
        const version = isFree ? await store.compareAndSet(key, seen, holder) : undefined;
        onLeaseError(undefined);
        if (version) return version;
      } catch (caught) {
        onLeaseError(SrteError.from(caught));
        // The holder cannot renew while the store is away.
        if (!isOutOfRoom(caught)) missed = 0;
      }
      await pause(signal);
    }
    return undefined;
  }

  return async (leaseName, signal, work, onLeaseError = () => {}) => {
    const key = `leases/${hashedId(leaseName)}`;
    while (!signal.aborted) {
      let version = await acquire(key, signal, onLeaseError);
      if (!version) return;
      const term = new AbortController();
      const end = () => term.abort();
      const expiry = setTimeout(end, (MISSED_HEARTBEATS - 1) * heartbeatMs);
      signal.addEventListener("abort", end);
      if (signal.aborted) end();
      const working = work(term.signal);
      await pause(term.signal);
      while (version && !term.signal.aborted) {
        version = await store.compareAndSet(key, version, holder).catch(() => undefined);
        if (version) expiry.refresh();
        else end();
        await pause(term.signal);
      }
      clearTimeout(expiry);
      signal.removeEventListener("abort", end);
      await working;
      // An empty lease lets a rival start at once.
      if (version && signal.aborted) await store.compareAndSet(key, version, new Uint8Array()).catch(() => {});
    }
  };
}
