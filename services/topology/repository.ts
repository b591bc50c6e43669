import { isDeepStrictEqual } from "node:util";
import type { Call } from "#api";
import { quote, SrteError } from "#network";
import { confirmWanted, isOutOfRoom, KeyedQueue, type Log, type Problems, type Store } from "#runtime";
import { ageMs, ContentStore } from "./content-store.js";
import { ExportPins } from "./export-pins.js";
import { GarbageCollector } from "./garbage.js";
import {
  contentKeys,
  droppedContents,
  emptyRecord,
  exists,
  NETWORKS,
  type NetworkRecord,
  recordKey,
} from "./network-record.js";
import { isUnreadable, RecordStore, type Versioned } from "./record-store.js";
import { type Deleted, ReservedSpace } from "./reserved-space.js";

const DEFAULT_KEEP = 100;
/** A put commits its content within this time or not at all, so that a sweep can tell what is abandoned. */
export const COMMIT_WITHIN_MS = 60_000;
const TYPICAL_DELTA_BYTES = 1_024;
const READS_AT_ONCE = 32;

/** It may run more than once, and on a record that is out of date. It throws to refuse. */
type Change = (record: NetworkRecord) => NetworkRecord;

export interface RepositoryOptions {
  readonly store: Store;
  readonly problems: Problems;
  readonly log: Log;
  /** How many revisions of each network and demand set are kept, and how many plans. The default is 100. */
  readonly keep?: number | undefined;
}

/**
 * Network records and the content that they point to. Content is written before its record and deleted after it,
 * so a crash at any point can leave unused content, but never a revision without its content.
 */
export class Repository {
  readonly keep: number;
  readonly contents: ContentStore;
  readonly pins: ExportPins;
  readonly garbage: GarbageCollector;
  readonly space: ReservedSpace;
  private readonly store: Store;
  private readonly records: RecordStore;
  /** Compare-and-set alone is correct; taking turns spares this process's writers from retrying. */
  private readonly writers = new KeyedQueue();

  constructor({ store, problems, log, keep = DEFAULT_KEEP }: RepositoryOptions) {
    this.keep = keep;
    this.store = store;
    this.records = new RecordStore(store, problems, log);
    this.contents = new ContentStore(store);
    this.pins = new ExportPins(store);
    this.garbage = new GarbageCollector(this.contents, this.pins);
    this.space = new ReservedSpace(store, problems, log);
  }

  async read(name: string): Promise<NetworkRecord> {
    return (await this.records.read(recordKey(name)))?.record ?? emptyRecord(name);
  }

  /** Spares a read, for work that a write then checks. If `use` throws, it gets another try on the newest record. */
  async withCachedRecord<Result>(name: string, use: (record: NetworkRecord) => Promise<Result>): Promise<Result> {
    const cached = this.records.cached(recordKey(name));
    if (!cached) return use(await this.read(name));
    return use(cached.record).catch(async (caught) => {
      const newest = await this.read(name);
      if (newest === cached.record) throw caught;
      return use(newest);
    });
  }

  /** Yields the record now, and again after it changes. */
  async *follow(name: string, signal: AbortSignal | undefined): AsyncIterable<NetworkRecord> {
    const key = recordKey(name);
    for await (const changes of this.store.changes(key, signal)) {
      yield (await this.records.readNoticed(key, changes?.get(key)))?.record ?? emptyRecord(name);
    }
  }

  /** The networks that exist, by key, and why each of the others that might cannot be read. */
  async readAll(): Promise<{ records: Map<string, NetworkRecord>; unreadable: string[] }> {
    const records = new Map<string, NetworkRecord>();
    const unreadable: string[] = [];
    const read = async (key: string) => {
      const problem = await this.readInto(records, key, this.records.read(key));
      if (problem) unreadable.push(problem);
    };
    const keys = await this.records.keys();
    while (keys.length > 0) await Promise.all(keys.splice(0, READS_AT_ONCE).map(read));
    return { records, unreadable: unreadable.sort() };
  }

  /**
   * Yields what `pick` finds in each readable network, sorted by name: now, and again whenever one of them changes.
   * `pick` runs only for the networks that have changed.
   */
  async *followAll<Picked>(
    pick: (record: NetworkRecord) => Picked | undefined | Promise<Picked | undefined>,
    signal: AbortSignal | undefined,
  ): AsyncIterable<Picked[]> {
    const picked = new Map<string, { readonly name: string; readonly value: Picked }>();
    for await (const changes of this.store.changes(NETWORKS, signal)) {
      const records = changes ? new Map<string, NetworkRecord>() : (await this.readAll()).records;
      for (const [key, version] of changes ?? [])
        await this.readInto(records, key, this.records.readNoticed(key, version));
      let hasChanged = !changes;
      for (const key of changes?.keys() ?? new Set([...picked.keys(), ...records.keys()])) {
        const record = records.get(key);
        const value = record && (await pick(record));
        hasChanged ||= !isDeepStrictEqual(value, picked.get(key)?.value);
        if (record && value !== undefined) picked.set(key, { name: record.name, value });
        else picked.delete(key);
      }
      if (hasChanged) yield [...picked.values()].sort((a, b) => (a.name < b.name ? -1 : 1)).map(({ value }) => value);
    }
  }

  /** What `pick` finds in the record, with the content under its key. */
  async readContent<Picked extends { readonly key: string }>(
    name: string,
    pick: (record: NetworkRecord) => Picked,
  ): Promise<Picked & { readonly content: Uint8Array }> {
    for (let missing: string | undefined; ; ) {
      const picked = pick(await this.read(name));
      if (picked.key === missing) throw contentLost(name, missing);
      const content = await this.contents.get(picked.key);
      if (content) return { ...picked, content };
      // A deletion may have come between the two reads; the record will tell.
      missing = picked.key;
    }
  }

  /** Resolves to its key. It is swept unless a record comes to name it. */
  putContent(content: Uint8Array): Promise<string> {
    return this.space.observe(content.length, async () => {
      await this.space.restore();
      return this.contents.put(content);
    });
  }

  /** Stores `content`, then commits the record that `change` makes from its key. */
  async add(
    name: string,
    content: Uint8Array,
    change: (record: NetworkRecord, contentKey: string) => NetworkRecord,
    call: Call,
  ): Promise<NetworkRecord> {
    const key = await this.putContent(content);
    let mayBeCommitted = false;
    const write = async (before: Versioned | undefined, after: NetworkRecord) => {
      if (ageMs(key) > COMMIT_WITHIN_MS) throw new SrteError("UNAVAILABLE", "the store was too slow; try again");
      return this.write(before, after).catch((caught) => {
        mayBeCommitted = !isOutOfRoom(caught);
        throw caught;
      });
    };
    try {
      return await this.commit(name, (record) => change(record, key), call, write);
    } catch (caught) {
      if (!mayBeCommitted) await this.contents.discard([key]);
      throw caught;
    }
  }

  /**
   * Commits `change`, then deletes the content that it dropped. It writes even if nothing changes, which keeps an
   * earlier call that was given up from committing after this one.
   */
  update(name: string, change: Change, call: Call): Promise<NetworkRecord> {
    return this.commit(name, change, call, (before, after) => this.write(before, after));
  }

  /** An update that deletes something, and so must work on a full store. */
  free(name: string, change: Change, call: Call, deleted: Deleted = "content"): Promise<NetworkRecord> {
    return this.commit(name, change, call, (before, after) => this.writeToFree(before, after, deleted));
  }

  /** For a network whose record is damaged. Its content is left to the sweep. */
  async removeRecord(name: string, call: Call): Promise<void> {
    await confirmWanted(call);
    await this.records.remove(recordKey(name));
  }

  /** `isCertain` is false if a record that cannot be read may name some of them. */
  async unusedContents(): Promise<{ keys: string[]; isCertain: boolean }> {
    const stored = await this.contents.keys();
    const { records, unreadable } = await this.readAll();
    const used = new Set([...records.values()].flatMap((record) => [...contentKeys(record)]));
    return { keys: stored.filter((key) => !used.has(key)), isCertain: unreadable.length === 0 };
  }

  /** Resolves to the reason if the record is unreadable. */
  private async readInto(records: Map<string, NetworkRecord>, key: string, reading: Promise<Versioned | undefined>) {
    try {
      const found = await reading;
      if (found && exists(found.record)) records.set(key, found.record);
      return undefined;
    } catch (caught) {
      if (isUnreadable(caught)) return caught.message;
      throw caught;
    }
  }

  private async commit(
    name: string,
    change: Change,
    call: Call,
    write: (before: Versioned | undefined, after: NetworkRecord) => Promise<boolean>,
  ): Promise<NetworkRecord> {
    const key = recordKey(name);
    const { before, after } = await this.writers.run(key, async () => {
      for (let cached = this.records.cached(key); ; cached = undefined) {
        const found = cached ?? (await this.records.read(key));
        const before = found?.record ?? emptyRecord(name);
        let after: NetworkRecord;
        try {
          after = change(before);
        } catch (caught) {
          // Only the newest record can justify a refusal.
          if (cached) continue;
          throw caught;
        }
        await confirmWanted(call);
        const isWritten = await write(found, after);
        if (isWritten) return { before, after };
      }
    });
    const dropped = droppedContents(before, after);
    await (exists(after) ? this.garbage.collect(name, dropped) : this.garbage.collectAll(name, dropped));
    return after;
  }

  private write(before: Versioned | undefined, after: NetworkRecord): Promise<boolean> {
    return this.space.observe(TYPICAL_DELTA_BYTES, () => this.records.write(recordKey(after.name), before, after));
  }

  private async writeToFree(before: Versioned | undefined, after: NetworkRecord, deleted: Deleted): Promise<boolean> {
    const key = recordKey(after.name);
    const write = () => this.space.retryWithReserve(deleted, () => this.records.write(key, before, after));
    try {
      return await write();
    } catch (caught) {
      const dropped = before ? droppedContents(before.record, after) : [];
      if (!isOutOfRoom(caught) || dropped.length === 0) throw caught;
      if ((await this.records.read(key))?.version !== before?.version) return false;
      // No room was held back, as in a store that an older srte filled. Only the content itself can make some.
      await this.contents.discard(dropped);
      return write().catch((cause) => {
        throw new SrteError("UNAVAILABLE", "the deletion is only partly stored; repeat it", { cause });
      });
    }
  }
}

export function contentLost(network: string, key: string): SrteError {
  return new SrteError("DATA_LOSS", `the store has lost ${key}, a content of ${quote(network)}`);
}
