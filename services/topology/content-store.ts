import { randomUUID } from "node:crypto";
import { SizedCache, type Store } from "#runtime";

const CONTENTS = "contents";
const CACHE_BYTES = 32 * 2 ** 20;

/** A content is one encoded topology, demand set, plan's routes or table. It never changes once it is stored. */
export class ContentStore {
  private readonly store: Store;
  /** Searches on a stored network ask for the same contents again and again. */
  private readonly cache = new SizedCache<Uint8Array>(CACHE_BYTES);

  constructor(store: Store) {
    this.store = store;
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const content = this.cache.get(key) ?? (await this.store.get(key))?.value;
    if (!content || content.length > CACHE_BYTES / 4) return content;
    this.remember(key, content);
    // A copy, since the caller may move it to another thread.
    return new Uint8Array(content);
  }

  /** Resolves to its key. */
  async put(content: Uint8Array): Promise<string> {
    const key = `${CONTENTS}/${Date.now()}-${randomUUID()}`;
    await this.store.compareAndSet(key, undefined, content);
    this.remember(key, content);
    return key;
  }

  /** Never fails: what it misses is swept. */
  async discard(keys: Iterable<string>): Promise<void> {
    try {
      for (const key of keys) {
        this.cache.delete(key);
        await this.store.delete(key);
      }
    } catch {
      // The store is away, and each further key would wait for it again.
    }
  }

  keys(): Promise<string[]> {
    return this.store.list(CONTENTS);
  }

  private remember(key: string, content: Uint8Array): void {
    if (content.length <= CACHE_BYTES / 4) this.cache.set(key, content, content.length + 1_000);
  }
}

/** The age of a key of the form `collection/TIME-…`. */
export function ageMs(key: string): number {
  return Date.now() - Number.parseInt(key.slice(key.indexOf("/") + 1), 10);
}
