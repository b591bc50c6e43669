import { randomBytes } from "node:crypto";
import type { JetStreamPublishOptions, KV } from "nats";
import { SrteError } from "#network";
import { SizedCache } from "../sized-cache.js";
import { checkCollection, checkKey, type Entry, type Store, storeClosed, type Version } from "../store/store.js";
import { Watchers } from "../store/watchers.js";
import { apiCode, type Nats, REQUEST_TIMEOUT_MS } from "./connection.js";
import { Objects } from "./objects.js";

/** Covers the layout of the buckets and of each entry. docs/storage.md is the specification. */
const FORMAT_VERSION = 1;
const FORMAT_KEY = "format";
const [INLINE, IN_OBJECT] = [0, 1];
const STAMP_BYTES = 16;
const NO_MESSAGE = 10037;
const WRONG_LAST_SEQUENCE = 10071;
const CATCH_UP_MS = 2_000;
const ABANDONED_AFTER_MS = 3_600_000;

/** An entry is a kind byte, a random stamp, and then the value or the name of its object. */
interface Stored {
  readonly version: Version;
  readonly stamp: Buffer;
  readonly body: Buffer;
  readonly object: string | undefined;
}

/** A JetStream key-value bucket, with an object store behind it for large values. */
export class NatsStore implements Store {
  private readonly nats: Nats;
  private readonly bucket: string;
  private readonly objects: Objects;
  private readonly watchers = new Watchers();
  /** By key: a version that is known to have no object, so that replacing it needs no read. */
  private readonly inlineVersions = new SizedCache<Version>(1_000);
  private readonly writing = new Set<Promise<unknown>>();
  private stopFollowing = () => {};
  private isClosed = false;

  static async open(nats: Nats): Promise<NatsStore> {
    const bucket = `${nats.prefix}-store`;
    const republish = { src: `$KV.${bucket}.>`, dest: `${nats.prefix}.changed.>`, headers_only: true };
    // Direct reads may be answered by a replica that lags.
    const options = { history: 1, replicas: nats.replicas, allow_direct: false, republish };
    const values = await nats.patiently(`open ${bucket}`, () => nats.jetStream.views.kv(bucket, options));
    await checkFormat(nats, bucket, values);
    const store = new NatsStore(nats, bucket, await Objects.open(nats, "values"));
    await store.follow();
    store.sweep().catch((caught) => nats.log.warn({ reason: `${caught}` }, "could not look for abandoned values"));
    return store;
  }

  private constructor(nats: Nats, bucket: string, objects: Objects) {
    this.nats = nats;
    this.bucket = bucket;
    this.objects = objects;
  }

  async get(key: string): Promise<Entry | undefined> {
    for (let missing: string | undefined; ; ) {
      const stored = await this.read(key);
      if (!stored?.object) return stored && { value: new Uint8Array(stored.body), version: stored.version };
      if (stored.object === missing) throw new SrteError("DATA_LOSS", `NATS has lost the value of ${key}`);
      const value = await this.objects.get(stored.object);
      if (value) return { value, version: stored.version };
      // A write may have come between the two reads.
      missing = stored.object;
    }
  }

  async isOutdated(key: string, version: Version): Promise<boolean> {
    checkKey(key);
    if (this.isClosed) throw storeClosed();
    const later = { seq: Number(version) + 1, next_by_subj: this.streamSubject(key) };
    return (await this.nats.patiently("read", () => this.message(later))) !== undefined;
  }

  compareAndSet(key: string, expected: Version | undefined, value: Uint8Array): Promise<Version | undefined> {
    return this.tracked(async () => {
      checkKey(key);
      const mayHaveObject = expected !== undefined && this.inlineVersions.get(key) !== expected;
      const replaced = mayHaveObject ? (await this.read(key, true))?.object : undefined;
      const object = value.length > this.nats.maxPayloadBytes ? await this.objects.put(value) : undefined;
      const stamp = randomBytes(STAMP_BYTES);
      const entry = Buffer.concat([
        Buffer.of(object ? IN_OBJECT : INLINE),
        stamp,
        object ? Buffer.from(object) : value,
      ]);
      const written = await this.write(key, expected, entry, stamp);
      if (written && !object) this.inlineVersions.set(key, written, 1);
      const unused = written === undefined ? object : replaced;
      if (unused) await this.objects.delete(unused);
      return written;
    });
  }

  delete(key: string): Promise<void> {
    return this.tracked(async () => {
      const stored = await this.read(key, true);
      if (!stored) return;
      // A purge leaves no marker behind, as deleting would, but it tells no watcher either.
      const purge = { filter: this.streamSubject(key), seq: Number(stored.version) + 1 };
      await this.nats.patiently("delete", () => this.nats.manager.streams.purge(`KV_${this.bucket}`, purge));
      this.nats.core.publish(`${this.nats.prefix}.changed.${subjectOf(key)}`);
      if (stored.object) await this.objects.delete(stored.object);
    });
  }

  async list(collection: string): Promise<string[]> {
    checkCollection(collection);
    if (this.isClosed) throw storeClosed();
    return this.keys(`${collection}.*`);
  }

  changes(keyOrCollection: string, signal?: AbortSignal): AsyncIterable<void> {
    return this.watchers.follow(keyOrCollection, signal);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.stopFollowing();
    this.watchers.close();
    await Promise.allSettled(this.writing);
  }

  private async read(key: string, isForWrite = false): Promise<Stored | undefined> {
    checkKey(key);
    if (this.isClosed && !isForWrite) throw storeClosed();
    const entry = await this.nats.patiently("read", () => this.message({ last_by_subj: this.streamSubject(key) }));
    if (!entry) return undefined;
    const bytes = Buffer.from(entry.data, "base64");
    const body = bytes.subarray(1 + STAMP_BYTES);
    const object = bytes[0] === IN_OBJECT ? body.toString() : undefined;
    if (!object) this.inlineVersions.set(key, `${entry.seq}`, 1);
    return { version: `${entry.seq}`, stamp: bytes.subarray(1, 1 + STAMP_BYTES), body, object };
  }

  private streamSubject(key: string): string {
    return `$KV.${this.bucket}.${subjectOf(key)}`;
  }

  /** The library's own read decodes base64 in JavaScript, which takes ten times as long as the round trip. */
  private async message(wanted: object): Promise<{ seq: number; data: string } | undefined> {
    const request = JSON.stringify(wanted);
    const reply = await this.nats.core.request(`$JS.API.STREAM.MSG.GET.KV_${this.bucket}`, request, {
      timeout: REQUEST_TIMEOUT_MS,
    });
    const { message, error } = JSON.parse(Buffer.from(reply.data).toString());
    if (error && error.err_code !== NO_MESSAGE) throw Object.assign(new Error(error.description), { api_error: error });
    return message;
  }

  /** If an answer is lost, the next try is refused because of the write itself, which its stamp then shows. */
  private async write(
    key: string,
    expected: Version | undefined,
    entry: Buffer,
    stamp: Buffer,
  ): Promise<Version | undefined> {
    let tries = 0;
    const ack = await this.nats.patiently("write", () => {
      tries++;
      return this.nats.jetStream.publish(this.streamSubject(key), entry, replacing(key, expected)).catch((caught) => {
        if (apiCode(caught) !== WRONG_LAST_SEQUENCE) throw caught;
      });
    });
    if (ack && !ack.duplicate) return `${ack.seq}`;
    if (tries === 1) return undefined;
    const stored = await this.read(key, true);
    if (stored?.stamp.equals(stamp)) return stored.version;
    throw new SrteError("UNAVAILABLE", "NATS was away during a write, which may or may not have been stored");
  }

  private async tracked<Result>(step: () => Promise<Result>): Promise<Result> {
    if (this.isClosed) throw storeClosed();
    const running = step();
    this.writing.add(running);
    return running.finally(() => this.writing.delete(running));
  }

  private async keys(pattern: string): Promise<string[]> {
    const filter = { subjects_filter: `$KV.${this.bucket}.${pattern}` };
    const { state } = await this.nats.patiently("list", () =>
      this.nats.manager.streams.info(`KV_${this.bucket}`, filter),
    );
    return Object.keys(state.subjects ?? {})
      .map((subject) => subject.split(".").slice(2).join("/"))
      .sort();
  }

  /** Notices can be lost, so every watcher looks again after a gap in them, or if the stream has moved on in silence. */
  private async follow(): Promise<void> {
    const { nats, watchers } = this;
    const lastSequence = async () => (await nats.manager.streams.info(`KV_${this.bucket}`)).state.last_seq;
    let heard = await nats.patiently("read", lastSequence);
    const subscription = nats.core.subscribe(`${nats.prefix}.changed.*.*`, {
      callback(_, { subject, headers }) {
        const sequence = Number(headers?.get("Nats-Sequence") ?? 0);
        if (sequence > heard + 1) watchers.notifyAll();
        else watchers.notify(subject.split(".").slice(2).join("/"));
        heard = Math.max(heard, sequence);
      },
    });
    const catchUp = (sequence: number) => {
      if (sequence > heard) watchers.notifyAll();
      heard = Math.max(heard, sequence);
    };
    const timer = setInterval(() => watchers.size > 0 && lastSequence().then(catchUp, () => {}), CATCH_UP_MS).unref();
    nats.onChange(() => nats.isConnected && watchers.notifyAll());
    this.stopFollowing = () => {
      clearInterval(timer);
      subscription.unsubscribe();
    };
  }

  /** Deletes the objects of writes that a crash cut short. */
  private async sweep(): Promise<void> {
    const abandoned = new Set(await this.objects.namesOlderThan(ABANDONED_AFTER_MS));
    if (abandoned.size === 0) return;
    for (const key of await this.keys("*.*")) abandoned.delete((await this.read(key))?.object ?? "");
    for (const name of abandoned) await this.objects.delete(name);
  }
}

/**
 * A cluster of NATS 2.9.20 or older checks an expected version before it agrees on the order of writes, so two that
 * expect the same can both pass. It checks for duplicates after, so those get the same message id.
 */
function replacing(key: string, expected: Version | undefined): Partial<JetStreamPublishOptions> {
  return {
    expect: { lastSubjectSequence: Number(expected ?? 0) },
    ...(expected !== undefined && { msgID: `${key}@${expected}` }),
  };
}

function subjectOf(key: string): string {
  return key.replace("/", ".");
}

async function checkFormat(nats: Nats, bucket: string, values: KV): Promise<void> {
  const entry = await nats.patiently("read", async () => {
    if (!(await values.get(FORMAT_KEY))) await values.put(FORMAT_KEY, `${FORMAT_VERSION}`);
    return values.get(FORMAT_KEY);
  });
  if (entry?.string() === `${FORMAT_VERSION}`) return;
  const found = `${bucket} on NATS has format version ${entry?.string()}, from a newer srte`;
  throw new SrteError("FAILED_PRECONDITION", `${found}; this one reads up to version ${FORMAT_VERSION}`);
}
