import { randomUUID } from "node:crypto";
import { hashedId, isOutOfRoom, type Store } from "#runtime";
import { ageMs } from "./content-store.js";

const PINS = "exports";
/** A pin outlives a killed process, or a reader that has stalled, by no more than this. */
const LIFETIME_MS = 300_000;
const RENEW_MS = 30_000;

export interface Pin {
  /** Call it as the export makes progress. */
  renew(): Promise<void>;
  release(): Promise<void>;
}

/**
 * Tells every replica which networks are being exported, so that it keeps the content which their writes drop.
 * An export pins before it reads the record, and a write looks for pins after its commit, so none is missed.
 */
export class ExportPins {
  private readonly store: Store;

  constructor(store: Store) {
    this.store = store;
  }

  async pin(network: string): Promise<Pin> {
    let key = await this.write(network);
    const release = (old: string) => this.store.delete(old).catch(() => {});
    return {
      renew: async () => {
        if (ageMs(key) < RENEW_MS) return;
        const old = key;
        key = await this.write(network);
        await release(old);
      },
      release: () => release(key),
    };
  }

  async isPinned(network: string): Promise<boolean> {
    return (await this.live()).some((key) => key.endsWith(hashedId(network)));
  }

  /** Also deletes those that have expired. */
  async live(): Promise<string[]> {
    const keys = await this.store.list(PINS);
    for (const key of keys.filter((each) => ageMs(each) > LIFETIME_MS)) await this.store.delete(key);
    return keys.filter((key) => ageMs(key) <= LIFETIME_MS);
  }

  private async write(network: string): Promise<string> {
    const key = `${PINS}/${Date.now()}-${randomUUID()}-${hashedId(network)}`;
    try {
      await this.store.compareAndSet(key, undefined, new Uint8Array());
    } catch (caught) {
      // A full store must be backed up too, and takes no puts that would drop anything.
      if (!isOutOfRoom(caught)) throw caught;
    }
    return key;
  }
}
