import { randomUUID } from "node:crypto";
import { SrteError } from "#network";
import { KeyedQueue, type Store } from "#runtime";
import {
  contentKeys,
  decodeRecord,
  emptyRecord,
  encodeRecord,
  NETWORKS,
  type NetworkRecord,
  type Revision,
  recordKey,
} from "./network-record.js";

const CONTENTS = "contents";

/** Younger content may belong to a put that another process is about to commit. */
const ABANDONED_AFTER_MS = 3_600_000;

/**
 * Network records and the content that they point to. Content is written before its record and deleted after it,
 * so a crash at any point can leave unused content, but never a revision without its content.
 */
export class Repository {
  private readonly store: Store;
  /** Compare-and-set alone is correct; taking turns spares this process's writers from retrying. */
  private readonly turns = new KeyedQueue();

  constructor(store: Store) {
    this.store = store;
  }

  async read(name: string): Promise<NetworkRecord> {
    const entry = await this.store.get(recordKey(name));
    return entry ? decodeRecord(entry.value) : emptyRecord(name);
  }

  /** Yields the record now, and again after it changes. */
  async *follow(name: string, signal: AbortSignal | undefined): AsyncIterable<NetworkRecord> {
    for await (const _ of this.store.changes(recordKey(name), signal)) yield await this.read(name);
  }

  async readAll(): Promise<NetworkRecord[]> {
    const records: NetworkRecord[] = [];
    for (const key of await this.store.list(NETWORKS)) {
      const entry = await this.store.get(key);
      if (entry) records.push(decodeRecord(entry.value));
    }
    return records;
  }

  async readContent(
    name: string,
    pick: (record: NetworkRecord) => Revision<unknown>,
  ): Promise<{ revision: number; content: Uint8Array }> {
    let missing: string | undefined;
    for (;;) {
      const { revision, content } = pick(await this.read(name));
      if (content === missing) {
        throw new SrteError("DATA_LOSS", `the store has lost ${content}, the content of revision ${revision}`);
      }
      const entry = await this.store.get(content);
      if (entry) return { revision, content: entry.value };
      // A deletion may have come between the two reads; the record will tell.
      missing = content;
    }
  }

  /** Stores `content`, then commits the record that `change` makes from its key. */
  async add(
    name: string,
    content: Uint8Array,
    change: (record: NetworkRecord, contentKey: string) => NetworkRecord,
  ): Promise<NetworkRecord> {
    const key = `${CONTENTS}/${Date.now()}-${randomUUID()}`;
    await this.store.compareAndSet(key, undefined, content);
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
        const entry = await this.store.get(key);
        const before = entry ? decodeRecord(entry.value) : emptyRecord(name);
        const after = change(before);
        if ((await this.store.compareAndSet(key, entry?.version, encodeRecord(after))) === undefined) continue;
        const kept = new Set(contentKeys(after));
        for (const content of contentKeys(before)) if (!kept.has(content)) await this.store.delete(content);
        return after;
      }
    });
  }

  /** Deletes the content that crashes left behind, and returns how many values that was. */
  async sweep(): Promise<number> {
    const stored = await this.store.list(CONTENTS);
    const used = new Set((await this.readAll()).flatMap(contentKeys));
    const writtenAt = (key: string) => Number.parseInt(key.slice(CONTENTS.length + 1), 10);
    const abandoned = stored.filter((key) => !used.has(key) && Date.now() - writtenAt(key) > ABANDONED_AFTER_MS);
    for (const key of abandoned) await this.store.delete(key);
    return abandoned.length;
  }
}
