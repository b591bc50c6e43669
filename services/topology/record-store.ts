import { SrteError } from "#network";
import {
  isOutOfRoom,
  type Journal,
  KeyedQueue,
  type Log,
  type Problems,
  SizedCache,
  type Store,
  type Version,
} from "#runtime";
import { deltaOf, withDelta } from "./delta.js";
import { currentRecord, exists, NETWORKS, type NetworkRecord, RECORD_VERSION } from "./network-record.js";

const CACHE_BYTES = 64 * 2 ** 20;
/** What reading one more entry costs, in bytes of a whole record. */
const BYTES_PER_ENTRY = 500;
const LEAST_JOURNAL_BYTES = 32 * 1024;

export interface Versioned {
  readonly version: Version;
  readonly record: NetworkRecord;
  /** How much more its journal may cost before the record is written whole again. */
  readonly spareBytes: number;
}

/**
 * Network records in the store. A change is appended to its record as a delta, and the record is written whole once the
 * deltas cost as much to read as it does. So on average a change costs what its delta does, in a record of any size.
 */
export class RecordStore {
  private readonly store: Store;
  private readonly problems: Problems;
  private readonly log: Log;
  private readonly cache = new SizedCache<Versioned>(CACHE_BYTES);
  /** Reads and writes of a key take turns, so that its cached version never goes back. */
  private readonly queue = new KeyedQueue();
  /** By key: a read that has not started, and so is fresh enough for anyone who asks now. */
  private readonly waitingReads = new Map<string, Promise<Versioned | undefined>>();

  constructor(store: Store, problems: Problems, log: Log) {
    this.store = store;
    this.problems = problems;
    this.log = log;
  }

  /** Perhaps out of date. */
  cached(key: string): Versioned | undefined {
    return this.cache.get(key);
  }

  read(key: string): Promise<Versioned | undefined> {
    const reading =
      this.waitingReads.get(key) ??
      this.queue.run(key, () => {
        this.waitingReads.delete(key);
        return this.fetch(key);
      });
    this.waitingReads.set(key, reading);
    return reading;
  }

  /** After a change notice. Most are about this process's own writes, which need no read. */
  readNoticed(key: string, version: Version | undefined): Promise<Versioned | undefined> {
    if (version === undefined) return this.read(key);
    return this.queue.run(key, async () => {
      const cached = this.cache.get(key);
      return cached?.version === version ? cached : this.fetch(key);
    });
  }

  /** Resolves to false if another write came first. */
  write(key: string, before: Versioned | undefined, record: NetworkRecord): Promise<boolean> {
    return this.queue.run(key, async () => {
      const written = before ? await this.replace(key, before, record) : await this.writeWhole(key, undefined, record);
      if (written) this.remember(key, written);
      return written !== undefined;
    });
  }

  /** For a record that cannot be read. */
  async remove(key: string): Promise<void> {
    await this.queue.run(key, () => this.store.delete(key));
    await this.read(key);
  }

  keys(): Promise<string[]> {
    return this.store.list(NETWORKS);
  }

  private async replace(key: string, before: Versioned, record: NetworkRecord): Promise<Versioned | undefined> {
    const entry = Buffer.from(JSON.stringify(deltaOf(before.record, record)));
    const spareBytes = before.spareBytes - costOf(entry);
    if (spareBytes < 0 || !exists(record)) {
      try {
        return await this.writeWhole(key, before.version, record);
      } catch (caught) {
        // A store that has no room for the record may still have some for the delta.
        if (!isOutOfRoom(caught)) throw caught;
      }
    }
    const version = await this.store.append(key, before.version, entry);
    return version === undefined ? undefined : { version, record, spareBytes };
  }

  private async writeWhole(key: string, expected: Version | undefined, record: NetworkRecord) {
    const value = Buffer.from(JSON.stringify(record));
    const version = await this.store.compareAndSet(key, expected, value);
    return version === undefined ? undefined : { version, record, spareBytes: allowanceOf(value) };
  }

  private async fetch(key: string): Promise<Versioned | undefined> {
    const known = this.cache.get(key);
    try {
      const journal = await this.store.readJournal(key, known?.version);
      const found = journal && replay(key, known, journal);
      if (found) this.remember(key, found);
      else this.cache.delete(key);
      this.problems.set("damage", key, undefined);
      return found;
    } catch (caught) {
      if (!isUnreadable(caught)) throw caught;
      this.cache.delete(key);
      const hasChanged = this.problems.set("damage", key, caught.message);
      if (hasChanged) this.log.error({ key, details: caught.message }, "a network cannot be read");
      throw caught;
    }
  }

  private remember(key: string, found: Versioned): void {
    this.cache.set(
      key,
      found,
      exists(found.record) ? Math.max(found.spareBytes, LEAST_JOURNAL_BYTES) : BYTES_PER_ENTRY,
    );
  }
}

/** Whether reading a record failed because of the record: it is damaged, or from a newer srte. */
export function isUnreadable(caught: unknown): caught is SrteError {
  return caught instanceof SrteError && (caught.code === "DATA_LOSS" || caught.code === "FAILED_PRECONDITION");
}

function replay(key: string, known: Versioned | undefined, { version, value, entries }: Journal): Versioned {
  const parse = (bytes: Uint8Array) => JSON.parse(new TextDecoder().decode(bytes));
  try {
    let record = value ? currentRecord(parse(value)) : known?.record;
    for (const entry of entries) record = withDelta(record, parse(entry)) as NetworkRecord;
    if (record?.recordVersion !== RECORD_VERSION) throw new TypeError("not a record");
    const allowance = value ? allowanceOf(value) : (known?.spareBytes ?? 0);
    return { version, record, spareBytes: entries.reduce((spare, entry) => spare - costOf(entry), allowance) };
  } catch (cause) {
    if (cause instanceof SrteError) throw cause;
    throw new SrteError("DATA_LOSS", `${key} in the store is damaged; restore it from a backup`, { cause });
  }
}

function allowanceOf(value: Uint8Array): number {
  return Math.max(value.length, LEAST_JOURNAL_BYTES);
}

function costOf(entry: Uint8Array): number {
  return entry.length + BYTES_PER_ENTRY;
}
