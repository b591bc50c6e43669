import { setTimeout as sleep } from "node:timers/promises";
import { SrteError } from "#network";
import { KeyedQueue } from "../keyed-queue.js";
import { repeat } from "../repeat.js";
import { SizedCache } from "../sized-cache.js";
import {
  type Changes,
  checkCollection,
  checkKey,
  type Entry,
  entryOf,
  isOutOfRoom,
  type Journal,
  type Store,
  storeClosed,
  type Version,
} from "../store/store.js";
import { Watchers } from "../store/watchers.js";
import { followChanges, noticeDeletion } from "./change-notices.js";
import { Chunks, nameOfChunks } from "./chunks.js";
import type { Nats } from "./connection.js";
import { openFormat } from "./format.js";
import { type RecordMessage, Records, sequenceOf, type Write } from "./records.js";
import type { Streams } from "./streams.js";

/** A server takes one last message beyond its limit, and deleting must be able to free more than that. */
const MAX_INLINE_BYTES = 16 * 1024;
const REMEMBERED_KEYS = 1_000;
/** A stream's new leader may answer before it has caught up. */
const MISSING_TRIES = 5;
const MISSING_PAUSE_MS = 200;
const DELETIONS_AT_ONCE = 32;
const SWEEP_MS = 300_000;
const ABANDONED_AFTER_MS = 600_000;

/** The messages without chunks that this process wrote to one key. */
interface Written {
  readonly reconnects: number;
  /** The sequence number of each, by that of the message which it follows. */
  readonly successors: Map<number, number>;
}

/** A key's value and entries are the messages of one subject, each of which names the one before. */
export class NatsStore implements Store {
  private readonly nats: Nats;
  private readonly records: Records;
  private readonly chunks: Chunks;
  private readonly watchers = new Watchers();
  /** By key. Deleting these messages needs no read. */
  private readonly written = new SizedCache<Written>(REMEMBERED_KEYS);
  private readonly trimming = new KeyedQueue();
  private readonly writing = new Set<Promise<unknown>>();
  private readonly closing = new AbortController();
  private isFollowing = false;

  static async open(streams: Streams): Promise<NatsStore> {
    const { nats } = streams;
    const store = await openFormat(
      streams,
      async () => new NatsStore(nats, await Records.open(streams), await Chunks.open(streams, "large-values")),
    );
    void repeat(SWEEP_MS, store.closing.signal, () =>
      store.sweep().catch((caught) => nats.log.debug({ reason: `${caught}` }, "could not look for abandoned values")),
    );
    return store;
  }

  private constructor(nats: Nats, records: Records, chunks: Chunks) {
    this.nats = nats;
    this.records = records;
    this.chunks = chunks;
  }

  async get(key: string): Promise<Entry | undefined> {
    return entryOf(await this.readJournal(key));
  }

  async readJournal(key: string, known?: Version): Promise<Journal | undefined> {
    checkKey(key);
    this.checkOpen();
    for (let broken: Version | undefined, tries = 0; ; ) {
      const last = await this.records.head(key, known);
      if (!last) return undefined;
      tries = last.version === broken ? tries + 1 : 0;
      if (tries === MISSING_TRIES) throw new SrteError("DATA_LOSS", `NATS has lost part of ${key}`);
      if (tries > 0) await sleep(MISSING_PAUSE_MS);
      const journal = await this.readBack(last, known);
      if (journal) return journal;
      // A new value may have come meanwhile, and the messages before it are then deleted.
      broken = last.version;
    }
  }

  compareAndSet(key: string, expected: Version | undefined, value: Uint8Array): Promise<Version | undefined> {
    return this.tracked(async () => {
      const version = await this.write(key, expected, "value", value);
      if (version && expected) this.trimLater(key, sequenceOf(version));
      return version;
    });
  }

  append(key: string, expected: Version, entry: Uint8Array): Promise<Version | undefined> {
    // A write's own change notice usually shows that it won, which saves the reads that would find that out.
    this.follow();
    return this.tracked(() => this.write(key, expected, "entry", entry));
  }

  delete(key: string): Promise<void> {
    return this.tracked(async () => {
      checkKey(key);
      await this.trimming.run(key, () => this.trim(key, Infinity));
      noticeDeletion(this.nats, key);
    });
  }

  async list(collection: string): Promise<string[]> {
    checkCollection(collection);
    this.checkOpen();
    return this.records.keys(`${collection}/*`);
  }

  changes(keyOrCollection: string, signal?: AbortSignal): AsyncIterable<Changes> {
    this.follow();
    return this.watchers.follow(keyOrCollection, signal);
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.watchers.close();
    await Promise.allSettled(this.writing);
    if (this.nats.isConnected) await this.trimming.drained();
  }

  /** Subscribes to change notices on first use, since a process that only holds leases need not hear of every write. */
  private follow(): void {
    if (this.isFollowing || this.closing.signal.aborted) return;
    this.isFollowing = true;
    followChanges(this.nats, this.records, this.watchers, this.closing.signal);
  }

  /** Undefined if a message or a chunk is missing on the way from `last` to the value or to `known`. */
  private async readBack(last: RecordMessage, known: Version | undefined): Promise<Journal | undefined> {
    const { version } = last;
    const entries: Uint8Array[] = [];
    if (version === known) return { version, value: undefined, entries };
    for (let message: RecordMessage | undefined = last; message; ) {
      const data = message.chunks ? await this.chunks.get(message.chunks) : new Uint8Array(message.data);
      if (!data) return undefined;
      if (message.kind === "value") return { version, value: data, entries: entries.reverse() };
      entries.push(data);
      if (message.previous === known) return { version, value: undefined, entries: entries.reverse() };
      message = message.previous === undefined ? undefined : await this.records.at(message.previous);
    }
    return undefined;
  }

  private async write(key: string, expected: Version | undefined, kind: Write["kind"], data: Uint8Array) {
    checkKey(key);
    const isInline = data.length <= Math.min(MAX_INLINE_BYTES, this.nats.maxPayloadBytes / 2);
    const chunks = isInline ? undefined : await this.chunks.put(data);
    const { reconnects } = this.nats;
    try {
      const version = await this.records.write(key, expected, { kind, chunks, data: chunks ? new Uint8Array() : data });
      if (!version && chunks) await this.chunks.discard(chunks);
      if (version && expected && !chunks)
        this.writtenTo(key, reconnects).set(sequenceOf(expected), sequenceOf(version));
      return version;
    } catch (caught) {
      // After any other failure the write may have been stored, so its chunks are left to the sweep.
      if (chunks && isOutOfRoom(caught)) await this.chunks.discard(chunks);
      throw caught;
    }
  }

  private writtenTo(key: string, reconnects: number): Map<number, number> {
    const known = this.written.get(key);
    const written = known?.reconnects === reconnects ? known : { reconnects, successors: new Map() };
    this.written.set(key, written, 1);
    return written.successors;
  }

  /** The write does not wait for this. What it misses goes with the key's next value. */
  private trimLater(key: string, before: number): void {
    this.trimming
      .run(key, () => this.trim(key, before))
      .catch((caught) => this.nats.log.debug({ key, reason: `${caught}` }, "left old messages on NATS"));
  }

  /** Deletes a key's messages before a sequence number. It stops at a reconnect, after which that may mean others. */
  private async trim(key: string, before: number): Promise<void> {
    const { nats, records } = this;
    const { reconnects } = nats;
    const remove = (sequence: number) =>
      nats.withRetries("delete", async () => {
        if (nats.reconnects !== reconnects) throw new SrteError("UNAVAILABLE", "NATS was away during a deletion");
        await records.stream.remove(sequence);
      });
    const successors = this.writtenTo(key, reconnects);
    for await (const message of records.messagesOf(key, 1)) {
      if (message.sequence >= before) break;
      await remove(message.sequence);
      if (message.chunks) await this.chunks.discard(message.chunks);
      const own: number[] = [];
      for (let next = successors.get(message.sequence); next && next < before; next = successors.get(next))
        own.push(next);
      while (own.length > 0) await Promise.all(own.splice(0, DELETIONS_AT_ONCE).map(remove));
    }
    for (const previous of successors.keys()) if (previous < before) successors.delete(previous);
  }

  private async tracked<Result>(step: () => Promise<Result>): Promise<Result> {
    this.checkOpen();
    const running = step();
    this.writing.add(running);
    return running.finally(() => this.writing.delete(running));
  }

  private checkOpen(): void {
    if (this.closing.signal.aborted) throw storeClosed();
  }

  /** Deletes the chunks of writes that a crash cut short. */
  private async sweep(): Promise<void> {
    const abandoned = new Set(await this.chunks.namesOlderThan(ABANDONED_AFTER_MS));
    if (abandoned.size === 0) return;
    for await (const message of this.records.messagesOf("*/*", 1)) {
      this.checkOpen();
      if (message.chunks) abandoned.delete(nameOfChunks(message.chunks));
    }
    for (const name of abandoned) await this.chunks.discard(name);
  }
}
