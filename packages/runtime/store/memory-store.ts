import {
  type Changes,
  checkCollection,
  checkKey,
  type Entry,
  entryOf,
  type Journal,
  journalOf,
  type Store,
  storeClosed,
  type Version,
} from "./store.js";
import { Watchers } from "./watchers.js";

/** A store that ends with its process. Values are copied in and out, as they are by a real one. */
export class MemoryStore implements Store {
  /** By key: its value, and then its entries. */
  private entries: Map<string, Entry[]> | undefined = new Map();
  private readonly watchers = new Watchers();
  private writes = 0;

  async get(key: string): Promise<Entry | undefined> {
    return entryOf(await this.readJournal(key));
  }

  async readJournal(key: string, known?: Version): Promise<Journal | undefined> {
    checkKey(key);
    const writes = this.open().get(key);
    return writes && structuredClone(journalOf(writes, known));
  }

  async compareAndSet(key: string, expected: Version | undefined, value: Uint8Array): Promise<Version | undefined> {
    return this.write(key, expected, [], value);
  }

  async append(key: string, expected: Version, entry: Uint8Array): Promise<Version | undefined> {
    return this.write(key, expected, this.open().get(key) ?? [], entry);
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

  changes(keyOrCollection: string, signal?: AbortSignal): AsyncIterable<Changes> {
    return this.watchers.follow(keyOrCollection, signal);
  }

  async close(): Promise<void> {
    this.watchers.close();
    this.entries = undefined;
  }

  private write(key: string, expected: Version | undefined, kept: Entry[], value: Uint8Array): Version | undefined {
    checkKey(key);
    if (this.open().get(key)?.at(-1)?.version !== expected) return undefined;
    const version = String(++this.writes);
    this.open().set(key, [...kept, { value: new Uint8Array(value), version }]);
    this.watchers.notify(key, version);
    return version;
  }

  private open(): Map<string, Entry[]> {
    if (!this.entries) throw storeClosed();
    return this.entries;
  }
}
