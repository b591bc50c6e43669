import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { MsgHdrs } from "nats";
import { SrteError } from "#network";
import { isOutOfRoom, type Version } from "../store/store.js";
import { apiCode, type Nats } from "./connection.js";
import type { StoredMessage, Stream } from "./stream.js";
import type { Streams } from "./streams.js";

const STAMP = "Srte-Stamp";
const PREVIOUS = "Srte-Previous";
const KIND = "Srte-Kind";
const CHUNKS = "Srte-Chunks";

/** The second is the answer of 2.11 and later while a rival's write is in progress. */
const WRONG_LAST_SEQUENCE = [10071, 10164];
const CONFLICT_PAUSE_MS = 10;
const MAX_CONFLICTS = 40;

/** What one write stores. */
export interface Write {
  /** A value, or an entry that is appended to one. */
  readonly kind: "value" | "entry";
  /** Empty if the data is in `chunks`. */
  readonly data: Uint8Array;
  readonly chunks: string | undefined;
}

export interface RecordMessage extends Write {
  readonly sequence: number;
  readonly version: Version;
  /** The version that it came after, if any. */
  readonly previous: Version | undefined;
}

interface Head {
  /** The message that holds the key's present version. */
  readonly message: RecordMessage | undefined;
  /** The sequence number that NATS takes for the subject's last, or 0. */
  readonly lastSequence: number;
}

/**
 * The stream of the store's writes, with a subject for each key. docs/reference/storage.md is the specification.
 *
 * A write evicts nothing, so one that NATS refuses cannot destroy the one before. Each message names the version that
 * it follows, and of those that name the same, the first counts. NATS's own check of the expected sequence only keeps
 * most losers out of the stream: a cluster up to 2.9.20 makes it before it agrees on the order of writes. Its checks
 * after that, of a message id or an empty subject, are not used. A 2.9 node that restarts miscounts the messages which
 * failed them, and numbers all later ones differently from its peers.
 */
export class Records {
  readonly stream: Stream;
  private readonly nats: Nats;
  /** By the stamp of a write in progress: its sequence number and that of the subject's message before it. */
  private readonly noticed = new Map<string, readonly [number, number] | undefined>();

  static async open(streams: Streams): Promise<Records> {
    const { prefix } = streams.nats;
    const stream = await streams.open("records", {
      subjects: [`${prefix}.records.>`],
      republish: { src: `${prefix}.records.>`, dest: `${prefix}.changed.>`, headers_only: true },
    });
    return new Records(streams.nats, stream);
  }

  private constructor(nats: Nats, stream: Stream) {
    this.nats = nats;
    this.stream = stream;
  }

  /** The message of the key's present version. `known` is a version that has been read before. */
  async head(key: string, known?: Version): Promise<RecordMessage | undefined> {
    return (await this.findHead(key, known)).message;
  }

  /** The key's messages from a sequence number on, losers included. */
  async *messagesOf(key: string, from: number): AsyncIterable<RecordMessage> {
    for (let message = await this.next(key, from); message; message = await this.next(key, message.sequence + 1)) {
      yield message;
    }
  }

  /** The key's first message from a sequence number on. */
  private next(key: string, seq: number): Promise<RecordMessage | undefined> {
    return this.get({ seq, next_by_subj: this.subjectOf(key) });
  }

  async at(version: Version): Promise<RecordMessage | undefined> {
    const message = await this.get({ seq: sequenceOf(version) });
    return message?.version === version ? message : undefined;
  }

  /** `pattern` is a key that may have "*" for its parts. */
  async keys(pattern: string): Promise<string[]> {
    const subjects = await this.nats.withRetries("list", () => this.stream.subjects(this.subjectOf(pattern)));
    return Object.keys(subjects).map(keyOfSubject).sort();
  }

  /** Resolves to the new version, or to undefined if the key is not at `expected`. */
  write(key: string, expected: Version | undefined, write: Write): Promise<Version | undefined> {
    const stamp = randomUUID().slice(-12);
    this.noticed.set(stamp, undefined);
    return this.writeStamped(key, expected, write, stamp).finally(() => this.noticed.delete(stamp));
  }

  /** Returns the version that a change notice announces. That of a deletion has none. */
  readNotice(headers: MsgHdrs | undefined): Version | undefined {
    const stamp = headers?.get(STAMP);
    if (!headers || !stamp) return undefined;
    const sequence = Number(headers.get("Nats-Sequence"));
    const before = Number.parseInt(headers.get("Nats-Last-Sequence"), 10);
    if (this.noticed.has(stamp)) this.noticed.set(stamp, [sequence, before]);
    return versionOf(sequence, stamp);
  }

  private async writeStamped(key: string, expected: Version | undefined, write: Write, stamp: string) {
    let lastSequence = sequenceOf(expected);
    let mayBeStored = false;
    const publish = () =>
      this.stream
        .publish(this.subjectOf(key), write.data, headersOf(write, stamp, expected, lastSequence))
        .catch((caught) => {
          if (WRONG_LAST_SEQUENCE.includes(apiCode(caught) ?? 0)) return undefined;
          mayBeStored ||= !isOutOfRoom(this.nats.explain("write", caught));
          throw caught;
        });
    for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      const ack = await this.nats.withRetries("write", publish).catch((caught) => {
        throw mayBeStored && isOutOfRoom(caught) ? outcomeUnknown() : caught;
      });
      // A write's change notice arrives before NATS's answer, and usually shows that no other write came first.
      const [sequence, before] = this.noticed.get(stamp) ?? [];
      if (sequence && before === sequenceOf(expected)) return versionOf(sequence, stamp);
      if (ack) return this.ownVersion(key, expected, stamp);
      const head = await this.findHead(key, expected);
      if (head.message?.version !== expected) return mayBeStored ? this.ownVersion(key, expected, stamp) : undefined;
      // The key has not moved. A loser follows its version, or a rival's write is in progress.
      lastSequence = head.lastSequence;
      await sleep(conflicts * CONFLICT_PAUSE_MS);
    }
    throw new SrteError("UNAVAILABLE", "NATS keeps turning a write down, though no other came first");
  }

  /** The version of the write with this stamp, or undefined if another was the first to follow `expected`. */
  private async ownVersion(key: string, expected: Version | undefined, stamp: string): Promise<Version | undefined> {
    const expectedAt = sequenceOf(expected);
    let first: Version | undefined;
    for await (const { version, previous } of this.messagesOf(key, expectedAt + 1)) {
      if (sequenceOf(previous) > expectedAt) {
        // This is a later write. Unless it follows `first`, the real winner has been deleted, and may have been ours.
        if (previous !== first) throw outcomeUnknown();
        break;
      }
      if (previous === expected) first ??= version;
    }
    if (!first) throw outcomeUnknown();
    return first.endsWith(stamp) ? first : undefined;
  }

  private async findHead(key: string, known: Version | undefined): Promise<Head> {
    const last = await this.get({ last_by_subj: this.subjectOf(key) });
    if (last && (last.version === known || (await this.followsDirectly(key, last)))) {
      return { message: last, lastSequence: last.sequence };
    }
    // Either the last message may be a loser, or there seems to be none. Once NATS 2.9 has removed a subject's last
    // message, as it does to refuse one that crossed an account's limit, it misses the earlier ones too.
    let head: RecordMessage | undefined;
    for await (const message of this.messagesOf(key, 1)) {
      if (!head || sequenceOf(message.previous) > sequenceOf(head.previous)) head = message;
    }
    return { message: head, lastSequence: last?.sequence ?? 0 };
  }

  private async followsDirectly(key: string, { sequence, previous }: RecordMessage): Promise<boolean> {
    const from = sequenceOf(previous) + 1;
    return sequence === from || (await this.next(key, from))?.sequence === sequence;
  }

  private async get(query: Parameters<Stream["get"]>[0]): Promise<RecordMessage | undefined> {
    const message = await this.nats.withRetries("read", () => this.stream.get(query));
    return message && readMessage(message);
  }

  private subjectOf(key: string): string {
    return `${this.nats.prefix}.records.${key.replace("/", ".")}`;
  }
}

function headersOf(write: Write, stamp: string, previous: Version | undefined, lastSequence: number) {
  const headers: Record<string, string> = { [STAMP]: stamp, [KIND]: write.kind };
  if (previous) headers[PREVIOUS] = previous;
  if (write.chunks) headers[CHUNKS] = write.chunks;
  if (lastSequence > 0) headers["Nats-Expected-Last-Subject-Sequence"] = `${lastSequence}`;
  return headers;
}

function readMessage({ sequence, data, headers }: StoredMessage): RecordMessage {
  return {
    sequence,
    version: versionOf(sequence, headers.get(STAMP) ?? ""),
    previous: headers.get(PREVIOUS),
    kind: headers.get(KIND) === "entry" ? "entry" : "value",
    data,
    chunks: headers.get(CHUNKS),
  };
}

/** A store that was restored from a copy gives out its sequence numbers again, so a random stamp goes with them. */
function versionOf(sequence: number, stamp: string): Version {
  return `${sequence}-${stamp}`;
}

/** 0 for a key that is absent. */
export function sequenceOf(version: Version | undefined): number {
  return Number.parseInt(version ?? "0", 10);
}

/** Also for the subject of a change notice. */
export function keyOfSubject(subject: string): string {
  return subject.split(".").slice(2).join("/");
}

function outcomeUnknown(): SrteError {
  return new SrteError("UNAVAILABLE", "NATS was away during a write, which may or may not have been stored");
}
