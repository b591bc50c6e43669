import { type FileHandle, readdir, readFile, unlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { SrteError } from "#network";
import { KeyedQueue } from "../keyed-queue.js";
import { SizedCache } from "../sized-cache.js";
import { type DataDirectory, openDataDirectory } from "./data-directory.js";
import {
  appendAt,
  isFull,
  makeDirectory,
  openToAppend,
  replaceFile,
  syncDirectory,
  systemCode,
  unlessMissing,
} from "./files.js";
import { decodeFile, encodeFrame, type FileEnd, newVersion } from "./record-file.js";
import {
  type Changes,
  checkCollection,
  checkKey,
  type Entry,
  entryOf,
  isKeyPart,
  type Journal,
  journalOf,
  type Store,
  storeClosed,
  type Version,
} from "./store.js";
import { Watchers } from "./watchers.js";

const REMEMBERED_KEYS = 10_000;
const OPEN_FILES = 64;

/** One file per key. The directory is locked, so taking turns within this process makes compare-and-set atomic. */
export class DiskStore implements Store {
  private readonly directory: DataDirectory;
  private readonly queue = new KeyedQueue();
  private readonly watchers = new Watchers();
  /** By key. Nobody else writes here, so this spares most reads. */
  private readonly ends = new SizedCache<FileEnd>(REMEMBERED_KEYS);
  /** By key. Opening and closing a file would take longer than appending to it. */
  private readonly idleFiles = new SizedCache<FileHandle>(OPEN_FILES, (file) => void file.close().catch(() => {}));
  private closing: Promise<void> | undefined;

  static async open(path: string): Promise<DiskStore> {
    return new DiskStore(await openDataDirectory(path));
  }

  private constructor(directory: DataDirectory) {
    this.directory = directory;
  }

  async get(key: string): Promise<Entry | undefined> {
    return entryOf(await this.readJournal(key));
  }

  async readJournal(key: string, known?: Version): Promise<Journal | undefined> {
    checkKey(key);
    // Reads take their turn too, or they could see a write that is not yet synced.
    return this.serialized(key, async () => {
      if (known && this.ends.get(key)?.version === known) return { version: known, value: undefined, entries: [] };
      const writes = await this.read(key);
      return writes && journalOf(writes, known);
    });
  }

  async compareAndSet(key: string, expected: Version | undefined, value: Uint8Array): Promise<Version | undefined> {
    checkKey(key);
    return this.serialized(key, async () => {
      if ((await this.endOf(key))?.version !== expected) return undefined;
      return this.replace(key, [{ value, version: newVersion() }]);
    });
  }

  async append(key: string, expected: Version, value: Uint8Array): Promise<Version | undefined> {
    checkKey(key);
    return this.serialized(key, async () => {
      const end = await this.endOf(key);
      if (end?.version !== expected) return undefined;
      const version = newVersion();
      if (end.appendAt === undefined) return this.replace(key, [...((await this.read(key)) ?? []), { value, version }]);
      const frame = Buffer.concat(encodeFrame(key, { value, version }));
      this.ends.delete(key);
      const file = this.idleFiles.take(key) ?? (await openToAppend(this.pathOf(key)));
      await appendAt(file, end.appendAt, frame);
      this.idleFiles.set(key, file, 1);
      return this.written(key, { version, appendAt: end.appendAt + frame.length });
    });
  }

  async delete(key: string): Promise<void> {
    checkKey(key);
    const path = this.pathOf(key);
    await this.serialized(key, () => {
      this.forget(key);
      return unlessMissing(unlink(path).then(() => syncDirectory(dirname(path))));
    });
    this.watchers.notify(key);
  }

  async list(collection: string): Promise<string[]> {
    checkCollection(collection);
    const names = await this.serialized(collection, () => unlessMissing(readdir(this.pathOf(collection))));
    return (names ?? [])
      .filter(isKeyPart)
      .map((name) => `${collection}/${name}`)
      .sort();
  }

  changes(keyOrCollection: string, signal?: AbortSignal): AsyncIterable<Changes> {
    return this.watchers.follow(keyOrCollection, signal);
  }

  close(): Promise<void> {
    this.watchers.close();
    this.closing ??= this.queue.drained().then(() => {
      this.idleFiles.dropWhere(() => true);
      return this.directory.unlock();
    });
    return this.closing;
  }

  private pathOf(key: string): string {
    return join(this.directory.records, key);
  }

  private async endOf(key: string): Promise<FileEnd | undefined> {
    if (!this.ends.get(key)) await this.read(key);
    return this.ends.get(key);
  }

  private async read(key: string): Promise<Entry[] | undefined> {
    this.forget(key);
    const file = await unlessMissing(readFile(this.pathOf(key)));
    if (!file) return undefined;
    const { writes, end } = decodeFile(key, file);
    this.ends.set(key, end, 1);
    return writes;
  }

  private async replace(key: string, writes: readonly Entry[]): Promise<Version> {
    const parts = writes.flatMap((write) => encodeFrame(key, write));
    // One at a time, so that no write finds a folder that another has made but not yet synced.
    await this.queue.run("/folders", () => makeDirectory(dirname(this.pathOf(key))));
    this.forget(key);
    await replaceFile(this.pathOf(key), parts, this.directory.scratch);
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    return this.written(key, { version: writes[writes.length - 1].version, appendAt: length });
  }

  private forget(key: string): void {
    this.ends.delete(key);
    this.idleFiles.delete(key);
  }

  private written(key: string, end: FileEnd): Version {
    this.ends.set(key, end, 1);
    this.watchers.notify(key, end.version);
    return end.version;
  }

  private async serialized<Result>(key: string, step: () => Promise<Result>): Promise<Result> {
    if (this.closing) throw storeClosed();
    try {
      return await this.queue.run(key, step);
    } catch (cause) {
      if (cause instanceof SrteError) throw cause;
      const code = systemCode(cause);
      if (isFull(cause)) {
        throw new SrteError("RESOURCE_EXHAUSTED", `the data directory has no room left (${code})`, { cause });
      }
      throw new SrteError("INTERNAL", `the data directory cannot be read or written (${code})`, { cause });
    }
  }
}
