import { checkCollection, checkKey, type Entry, type Store, storeClosed, type Version } from "./store.js";
import { Watchers } from "./watchers.js";

/** A store that ends with its process. Values are copied in and out, as they are by a real one. */
export class MemoryStore implements Store {
  private entries: Map<string, Entry> | undefined = new Map();
  private readonly watchers = new Watchers();
  private writes = 0;

  async get(key: string): Promise<Entry | undefined> {
    checkKey(key);
    const entry = this.open().get(key);
    return entry && { value: new Uint8Array(entry.value), version: entry.version };
  }

  async isOutdated(key: string, version: Version): Promise<boolean> {
    checkKey(key);
    return this.open().get(key)?.version !== version;
  }

  async compareAndSet(key: string, expected: Version | undefined, value: Uint8Array): Promise<Version | undefined> {
    checkKey(key);
    if (this.open().get(key)?.version !== expected) return undefined;
    const version = String(++this.writes);
    this.open().set(key, { value: new Uint8Array(value), version });
    this.watchers.notify(key);
    return version;
  }

  async delete(key: string): Promise<void> {
    checkKey(key);
    this.open().delete(key);
    this.watchers.notify(key);
  }

  async list(collection: string): Promise<string[]> {
    checkCollection(collection);
    return [...this.open().keys()].filter((key) => key.startsWith(`${collection}/`)).sort();
  }

  changes(keyOrCollection: string, signal?: AbortSignal): AsyncIterable<void> {
    return this.watchers.follow(keyOrCollection, signal);
  }

  async close(): Promise<void> {
    this.watchers.close();
    this.entries = undefined;
  }

  private open(): Map<string, Entry> {
    if (!this.entries) throw storeClosed();
    return this.entries;
  }
}
