import { randomUUID } from "node:crypto";
import { quote, SrteError } from "#network";
import { KeyedQueue, SizedCache, type Store } from "#runtime";
import {
  contentKeys,
  decodeRecord,
  emptyRecord,
  encodeRecord,
  NETWORKS,
  type NetworkRecord,
  recordKey,
} from "./network-record.js";

const CONTENTS = "contents";
const RECORD_CACHE_BYTES = 32 * 2 ** 20;
const CONTENT_CACHE_BYTES = 32 * 2 ** 20;
const DEFAULT_KEEP = 100;

/** Younger content may belong to a put that another process is about to commit. */
const ABANDONED_AFTER_MS = 3_600_000;

interface Versioned {
  readonly version: string;
  readonly record: NetworkRecord;
}

/**
 * Network records and the content that they point to. Content is written before its record and deleted after it,
 * so a crash at any point can leave unused content, but never a revision without its content.
 */
export class Repository {
  /** How many revisions of each history are kept, and how many plans. */
  readonly keep: number;
  private readonly store: Store;
  /** Compare-and-set alone is correct; taking turns spares this process's writers from retrying. */
  private readonly turns = new KeyedQueue();
  /** Every watcher reads a record again after each change, so it is fetched once. Records are never modified or deleted. */
  private readonly records = new SizedCache<Versioned>(RECORD_CACHE_BYTES);
  private readonly writes = new Map<string, Promise<unknown>>();
  /** Contents never change, and each of a run of searches asks for the same. */
  private readonly contents = new SizedCache<Uint8Array>(CONTENT_CACHE_BYTES);

  constructor(store: Store, keep = DEFAULT_KEEP) {
    this.keep = keep;
    this.store = store;
  }

  async read(name: string): Promise<NetworkRecord> {
    return (await this.versioned(recordKey(name)))?.record ?? emptyRecord(name);
  }

  /** Yields the record now, and again after it changes. */
  async *follow(name: string, signal: AbortSignal | undefined): AsyncIterable<NetworkRecord> {
    for await (const _ of this.store.changes(recordKey(name), signal)) yield await this.read(name);
  }

  async readAll(): Promise<NetworkRecord[]> {
    const records: NetworkRecord[] = [];
    for (const key of await this.store.list(NETWORKS)) {
      const found = await this.versioned(key);
      if (found) records.push(found.record);
    }
    return records;
  }

  /** Yields every record now, and again after any changes. */
  async *followAll(signal: AbortSignal | undefined): AsyncIterable<NetworkRecord[]> {
    for await (const _ of this.store.changes(NETWORKS, signal)) yield await this.readAll();
  }

  /** What `pick` finds in the record, with the content under its key. */
  async readContent<Picked extends { readonly key: string }>(
    name: string,
    pick: (record: NetworkRecord) => Picked,
  ): Promise<Picked & { readonly content: Uint8Array }> {
    for (let missing: string | undefined; ; ) {
      const picked = pick(await this.read(name));
      if (picked.key === missing)
        throw new SrteError("DATA_LOSS", `the store has lost ${missing}, a content of ${quote(name)}`);
      const content = await this.content(picked.key);
      if (content) return { ...picked, content };
      // A deletion may have come between the two reads; the record will tell.
      missing = picked.key;
    }
  }

  async content(key: string): Promise<Uint8Array | undefined> {
    const content = this.contents.get(key) ?? (await this.store.get(key))?.value;
    if (!content || content.length > CONTENT_CACHE_BYTES / 4) return content;
    this.remember(key, content);
    // Its reader may move it to another thread.
    return new Uint8Array(content);
  }

  /** For content that is about to be read. */
  remember(key: string, content: Uint8Array): void {
    if (content.length <= CONTENT_CACHE_BYTES / 4) this.contents.set(key, content, content.length + 1_000);
  }

  /** Resolves to its key. It is swept unless a record comes to name it. */
  async putContent(content: Uint8Array): Promise<string> {
    const key = `${CONTENTS}/${Date.now()}-${randomUUID()}`;
    await this.store.compareAndSet(key, undefined, content);
    return key;
  }

  /** Stores `content`, then commits the record that `change` makes from its key. */
  async add(
    name: string,
    content: Uint8Array,
    change: (record: NetworkRecord, contentKey: string) => NetworkRecord,
  ): Promise<NetworkRecord> {
    const key = await this.putContent(content);
    // After a failed write the record may or may not be in place, so only a refusal frees the content.
    let refused = false;
    try {
      return await this.update(name, (record) => {
        refused = true;
        const changed = change(record, key);
        refused = false;
        return changed;
      });
    } finally {
      if (refused) await this.store.delete(key);
    }
  }

  /** Commits `change`, which may run more than once, then deletes the content that it dropped. */
  update(name: string, change: (record: NetworkRecord) => NetworkRecord): Promise<NetworkRecord> {
    const key = recordKey(name);
    return this.turns.run(key, async () => {
      for (;;) {
        const found = await this.versioned(key);
        const before = found?.record ?? emptyRecord(name);
        const after = change(before);
        const value = encodeRecord(after);
        const written = this.store.compareAndSet(key, found?.version, value).then((version) => {
          if (version) this.records.set(key, { version, record: after }, value.length);
          else this.records.dropWhere((each) => each === key);
          return version;
        });
        this.writes.set(key, written);
        if (!(await written.finally(() => this.writes.delete(key)))) continue;
        const kept = contentKeys(after);
        // The change stands whether or not this works, and what it misses is swept.
        for (const content of contentKeys(before))
          if (!kept.has(content)) await this.store.delete(content).catch(() => {});
        return after;
      }
    });
  }

  async unusedContents(): Promise<string[]> {
    const stored = await this.store.list(CONTENTS);
    const used = new Set((await this.readAll()).flatMap((record) => [...contentKeys(record)]));
    return stored.filter((key) => !used.has(key));
  }

  /** Deletes the content that crashes left behind, and returns how many values that was. */
  async sweep(): Promise<number> {
    const writtenAt = (key: string) => Number.parseInt(key.slice(CONTENTS.length + 1), 10);
    const abandoned = (await this.unusedContents()).filter((key) => Date.now() - writtenAt(key) > ABANDONED_AFTER_MS);
    for (const key of abandoned) await this.store.delete(key);
    return abandoned.length;
  }

  private async versioned(key: string): Promise<Versioned | undefined> {
    // The notice of a write comes before its answer, which brings the very record that is wanted.
    await this.writes.get(key)?.catch(() => {});
    const known = this.records.get(key);
    if (known && !(await this.store.isOutdated(key, known.version))) return known;
    const entry = await this.store.get(key);
    if (!entry) return undefined;
    const found = { version: entry.version, record: decodeRecord(entry.value) };
    this.records.set(key, found, entry.value.length);
    return found;
  }
}
