import { SrteError } from "#network";
import { isOutOfRoom, type Store } from "../store/store.js";
import { apiCode, type Nats, STREAM_NOT_FOUND } from "./connection.js";
import { keyOfSubject } from "./records.js";
import type { Acknowledgement, StoredMessage, Stream } from "./stream.js";
import type { Streams } from "./streams.js";

// Every srte looks for its format in one key of one bucket. In format 1 that bucket also held the store, with an
// object store for its large values. docs/reference/storage.md is the specification.

const FORMAT_VERSION = 2;
/** Leases and areas' summaries are made again by their owners. */
const MIGRATED_COLLECTIONS = ["contents", "networks"];
/** An entry of format 1 is a kind byte, a stamp, and then the value or the name of its object. */
const FORMAT_1_BODY_AT = 17;
const FORMAT_1_IN_OBJECT = 1;

/** Refuses a newer format before `open` touches anything, and moves the data of format 1 into the opened store. */
export async function openFormat<Opened extends Store>(streams: Streams, open: () => Promise<Opened>): Promise<Opened> {
  const bucket = new FormatBucket(streams);
  try {
    await streams.require("check the store's format", () => bucket.claim());
    const store = await open();
    await bucket.migrate(store);
    return store;
  } catch (caught) {
    if (!isOutOfRoom(caught)) throw caught;
    const advice = "Nothing is lost: raise its limit and start again";
    throw new SrteError("UNAVAILABLE", `cannot set up format 2: ${SrteError.from(caught).message}. ${advice}`);
  }
}

/** Each step can be repeated, by this process after a kill or by another at the same time. */
class FormatBucket {
  private readonly nats: Nats;
  private readonly name: string;
  private readonly stream: Stream;
  private readonly objects: Stream;
  private readonly formatSubject: string;

  constructor(streams: Streams) {
    this.nats = streams.nats;
    this.name = `${this.nats.prefix}-store`;
    this.stream = streams.named(`KV_${this.name}`);
    this.objects = streams.named(`OBJ_${this.nats.prefix}-values`);
    this.formatSubject = `$KV.${this.name}.format`;
  }

  /** Afterwards an older srte does not start. */
  async claim(): Promise<void> {
    const { jetStream, replicas } = this.nats;
    await jetStream.views.kv(this.name, { history: 1, replicas, allow_direct: false });
    const found = `${(await this.stream.get({ last_by_subj: this.formatSubject }))?.data ?? 1}`;
    if (found === "1") await this.writeFormat();
    else if (found !== `${FORMAT_VERSION}`) {
      const problem = `${this.name} on NATS has format version ${found}, from a newer srte`;
      throw new SrteError("FAILED_PRECONDITION", `${problem}; this one reads up to version ${FORMAT_VERSION}`);
    }
  }

  async migrate(store: Store): Promise<void> {
    const { nats, stream } = this;
    const { streams } = nats.manager;
    // From here on, an older srte that is still running cannot write.
    const copies = await nats.withRetries("close the old store", async () => {
      const { config } = await streams.info(stream.name);
      if (`${config.subjects}` !== this.formatSubject)
        await streams.update(stream.name, { subjects: [this.formatSubject] });
      return config.num_replicas;
    });
    const { messages } = await nats.withRetries("read", () => stream.state());
    if (messages > 1) {
      nats.log.info({ values: messages - 1 }, "migrating the store to format 2");
      await this.moveAll(store, copies === 1);
    }
    for (const name of [this.objects.name, `OBJ_${nats.prefix}-payloads`]) {
      await nats.withRetries("delete", () => unlessNoStream(streams.info(name).then(() => streams.delete(name))));
    }
  }

  /**
   * Purging each value once it has moved needs room for no more than the largest. That is not safe with several copies:
   * up to 2.9.17, a node that restarts repeats a purge as if it were of the whole stream.
   */
  private async moveAll(store: Store, purgesEach: boolean): Promise<void> {
    const { nats, stream } = this;
    const purgeBefore = (seq: number) =>
      nats.withRetries("delete", () => nats.manager.streams.purge(stream.name, { seq }));
    // As the last message, the format outlives the purges.
    const { seq: formatSequence } = await nats.withRetries("write", () => this.writeFormat());
    const moved = new Set((await Promise.all(MIGRATED_COLLECTIONS.map((each) => store.list(each)))).flat());
    for await (const message of this.messagesOf(stream, `$KV.${this.name}.*.*`)) {
      const key = keyOfSubject(message.subject);
      if (MIGRATED_COLLECTIONS.includes(key.split("/")[0]) && !moved.has(key)) await this.move(key, message, store);
      if (purgesEach) await purgeBefore(message.sequence + 1);
    }
    await purgeBefore(formatSequence);
  }

  private writeFormat(): Promise<Acknowledgement> {
    return this.stream.publish(this.formatSubject, Buffer.from(`${FORMAT_VERSION}`));
  }

  private async move(key: string, { data }: StoredMessage, store: Store): Promise<void> {
    const body = data.subarray(FORMAT_1_BODY_AT);
    const chunks = data[0] === FORMAT_1_IN_OBJECT ? await this.chunksOf(`${body}`) : [];
    // Either another process has moved it, or it was lost before, which harms only its own network.
    if (!chunks) return;
    await store.compareAndSet(key, undefined, chunks.length > 0 ? Buffer.concat(chunks.map(({ data }) => data)) : body);
    for (const { sequence } of chunks) {
      await this.nats.withRetries("delete", () => unlessNoStream(this.objects.remove(sequence)));
    }
  }

  /** An object is a description in JSON, and the chunks under the id in that. Undefined unless it is whole. */
  private async chunksOf(name: string): Promise<StoredMessage[] | undefined> {
    const start = `$O.${this.nats.prefix}-values`;
    const encodedName = Buffer.from(name).toString("base64").replaceAll("+", "-").replaceAll("/", "_");
    const query = { last_by_subj: `${start}.M.${encodedName}` };
    const description = await this.nats.withRetries("read", () => unlessNoStream(this.objects.get(query)));
    if (!description) return undefined;
    const { nuid, size }: { nuid: string; size: number } = JSON.parse(`${description.data}`);
    const chunks: StoredMessage[] = [];
    for await (const chunk of this.messagesOf(this.objects, `${start}.C.${nuid}`)) chunks.push(chunk);
    return size > 0 && chunks.reduce((sum, { data }) => sum + data.length, 0) === size ? chunks : undefined;
  }

  private async *messagesOf(stream: Stream, filter: string): AsyncIterable<StoredMessage> {
    const next = (seq: number) =>
      this.nats.withRetries("read", () => unlessNoStream(stream.get({ seq, next_by_subj: filter })));
    for (let message = await next(1); message; message = await next(message.sequence + 1)) yield message;
  }
}

async function unlessNoStream<Result>(operation: Promise<Result>): Promise<Result | undefined> {
  try {
    return await operation;
  } catch (caught) {
    if (apiCode(caught) === STREAM_NOT_FOUND) return undefined;
    throw caught;
  }
}
