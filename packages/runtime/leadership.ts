import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { SrteError } from "#network";
import { hashedId, isOutOfRoom, type Store, type Version } from "./store/store.js";

/**
 * Runs `work` whenever this replica is the one that acts for `duty`, until `signal` fires. The work's own signal fires
 * when it must stop, and it must not reject. A paused process can act a moment too long, so the work's writes must
 * still be safe against a rival. `onTrouble` is told why the lease cannot be taken, and undefined once that has passed.
 */
export type Leadership = (
  duty: string,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<void>,
  onTrouble?: (error: SrteError | undefined) => void,
) => Promise<void>;

/** For a suite of one process. */
export const soleLeadership: Leadership = (_, signal, work) => work(signal);

/** A rival takes over after it has seen a lease unchanged for this many beats. No clocks are compared. */
const MISSED_BEATS = 5;

export function leaseLeadership(store: Store, beatMs = 1_000): Leadership {
  const holder = Buffer.from(randomUUID());
  const pause = (signal: AbortSignal) => sleep(beatMs, undefined, { signal }).catch(() => {});

  async function acquire(
    key: string,
    signal: AbortSignal,
    onTrouble: (error: SrteError | undefined) => void,
  ): Promise<Version | undefined> {
    for (let seen: Version | undefined, beats = 0; !signal.aborted; await pause(signal)) {
      try {
        const lease = await store.get(key);
        beats = lease?.version === seen ? beats + 1 : 0;
        seen = lease?.version;
        const isFree = !lease?.value.length || holder.equals(lease.value) || beats >= MISSED_BEATS;
        const version = isFree ? await store.compareAndSet(key, seen, holder) : undefined;
        onTrouble(undefined);
        if (version) return version;
      } catch (caught) {
        onTrouble(SrteError.from(caught));
        // The holder cannot renew while the store is away.
        if (!isOutOfRoom(caught)) beats = 0;
      }
    }
    return undefined;
  }

  return async (duty, signal, work, onTrouble = () => {}) => {
    const key = `leases/${hashedId(duty)}`;
    while (!signal.aborted) {
      let version = await acquire(key, signal, onTrouble);
      if (!version) return;
      const term = new AbortController();
      const end = () => term.abort();
      const expiry = setTimeout(end, (MISSED_BEATS - 1) * beatMs);
      signal.addEventListener("abort", end);
      if (signal.aborted) end();
      const working = work(term.signal);
      for (await pause(term.signal); version && !term.signal.aborted; await pause(term.signal)) {
        version = await store.compareAndSet(key, version, holder).catch(() => undefined);
        if (version) expiry.refresh();
        else end();
      }
      clearTimeout(expiry);
      signal.removeEventListener("abort", end);
      await working;
      // An empty lease lets a rival start at once.
      if (version && signal.aborted) await store.compareAndSet(key, version, new Uint8Array()).catch(() => {});
    }
  };
}
