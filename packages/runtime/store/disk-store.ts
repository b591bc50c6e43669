import { open, readdir, readFile, unlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { SrteError } from "#network";
import { KeyedQueue } from "../keyed-queue.js";
import { type DataDirectory, openDataDirectory } from "./data-directory.js";
import { makeDirectory, replaceFile, syncDirectory, systemCode, unlessMissing } from "./files.js";
import { decodeRecord, encodeRecord, VALUE_AT, versionIn } from "./record-file.js";
import { checkCollection, checkKey, type Entry, isKeyPart, type Store, storeClosed, type Version } from "./store.js";
import { Watchers } from "./watchers.js";

/** One file per key. The directory is locked, so taking turns within this process makes compare-and-set atomic. */
export class DiskStore implements Store {
  private readonly directory: DataDirectory;
  private readonly turns = new KeyedQueue();
  private readonly watchers = new Watchers();
  private closing: Promise<void> | undefined;

  static async open(path: string): Promise<DiskStore> {
    return new DiskStore(await openDataDirectory(path));
  }

  private constructor(directory: DataDirectory) {
    this.directory = directory;
  }

  async get(key: string): Promise<Entry | undefined> {
    checkKey(key);
    // Reads take their turn too, or they could see a write that is renamed but not yet synced.
    return this.inTurn(key, () => this.read(key));
  }

  async isOutdated(key: string, version: Version): Promise<boolean> {
    checkKey(key);
    return this.inTurn(key, async () => (await this.versionOf(key)) !== version);
  }

  async compareAndSet(key: string, expected: Version | undefined, value: Uint8Array): Promise<Version | undefined> {
    checkKey(key);
    return this.inTurn(key, async () => {
      if ((await this.versionOf(key)) !== expected) return undefined;
      const { parts, version } = encodeRecord(key, value);
      // One at a time, so that no write finds a folder that another has made but not yet synced.
      await this.turns.run("/folders", () => makeDirectory(dirname(this.pathOf(key))));
      await replaceFile(this.pathOf(key), parts, this.directory.scratch);
      this.watchers.notify(key);
      return version;
    });
  }

  async delete(key: string): Promise<void> {
    checkKey(key);
    const path = this.pathOf(key);
    await this.inTurn(key, () => unlessMissing(unlink(path).then(() => syncDirectory(dirname(path)))));
    this.watchers.notify(key);
  }

  async list(collection: string): Promise<string[]> {
    checkCollection(collection);
    const names = await this.inTurn(collection, () => unlessMissing(readdir(this.pathOf(collection))));
    return (names ?? [])
      .filter(isKeyPart)
      .map((name) => `${collection}/${name}`)
      .sort();
  }

  changes(keyOrCollection: string, signal?: AbortSignal): AsyncIterable<void> {
    return this.watchers.follow(keyOrCollection, signal);
  }

  close(): Promise<void> {
    this.watchers.close();
    this.closing ??= this.turns.drained().then(this.directory.unlock);
    return this.closing;
  }

  private pathOf(key: string): string {
    return join(this.directory.records, key);
  }

  private async versionOf(key: string): Promise<Version | undefined> {
    const file = await unlessMissing(open(this.pathOf(key)));
    return file
      ?.read(Buffer.alloc(VALUE_AT))
      .then(({ buffer }) => versionIn(buffer))
      .finally(() => file.close());
  }

  private async read(key: string): Promise<Entry | undefined> {
    const file = await unlessMissing(readFile(this.pathOf(key)));
    return file && decodeRecord(key, file);
  }

  private async inTurn<Result>(key: string, step: () => Promise<Result>): Promise<Result> {
    if (this.closing) throw storeClosed();
    try {
      return await this.turns.run(key, step);
    } catch (cause) {
      if (cause instanceof SrteError) throw cause;
      const code = systemCode(cause);
      if (code === "ENOSPC" || code === "EDQUOT" || code === "EFBIG") {
        throw new SrteError("RESOURCE_EXHAUSTED", `the data directory has no room left (${code})`, { cause });
      }
      throw new SrteError("INTERNAL", `the data directory cannot be read or written (${code})`, { cause });
    }
  }
}
