import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { SrteError } from "#network";
import { isOutOfRoom, type Version } from "../store/store.js";
import { apiCode, type Nats } from "./connection.js";
import type { Acknowledgement, StoredMessage, Stream } from "./stream.js";
import type { Streams } from "./streams.js";

const STAMP = "Srte-Stamp";
const PREVIOUS = "Srte-Previous";
const KIND = "Srte-Kind";
const CHUNKS = "Srte-Chunks";

/** The second is the answer of 2.11 and later while a rival's write is in progress. */
const WRONG_LAST_SEQUENCE = [10071, 10164];
/** Later servers' word for a duplicate of sequence 0. */
const MESSAGE_ID_IN_PROGRESS = 10158;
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

/** What differs between the tries of one write. */
interface Guard {
  readonly lastSequence: number;
  readonly hasId: boolean;
}

/**
 * The stream of the store's writes, with a subject for each key. A write evicts nothing, so one that NATS refuses
 * cannot destroy the one before. docs/storage.md is the specification.
 */
export class Records {
  readonly stream: Stream;
  private readonly nats: Nats;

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

  async last(key: string): Promise<RecordMessage | undefined> {
    return (await this.findLast(key)).message;
  }

  /** The key's first message from a sequence number on. */
  next(key: string, seq: number): Promise<RecordMessage | undefined> {
    return this.get({ seq, next_by_subj: this.subjectOf(key) });
  }

  async at(version: Version): Promise<RecordMessage | undefined> {
    const message = await this.get({ seq: sequenceOf(version) });
    return message?.version === version ? message : undefined;
  }

  /** `pattern` is a key that may have "*" for its parts. */
  async keys(pattern: string): Promise<string[]> {
    const subjects = await this.nats.patiently("list", () => this.stream.subjects(this.subjectOf(pattern)));
    return Object.keys(subjects).map(keyOfSubject).sort();
  }

  /** Resolves to the new version, or to undefined if the key is not at `expected`. */
  async write(key: string, expected: Version | undefined, write: Write): Promise<Version | undefined> {
    const stamp = randomBytes(8).toString("hex");
    let guard: Guard = { lastSequence: sequenceOf(expected), hasId: true };
    let mayBeStored = false;
    const publish = () =>
      this.stream.publish(this.subjectOf(key), write.data, headersOf(expected, write, stamp, guard)).catch((caught) => {
        if (WRONG_LAST_SEQUENCE.includes(apiCode(caught) ?? 0)) return undefined;
        if (apiCode(caught) === MESSAGE_ID_IN_PROGRESS) return { seq: 0, duplicate: true };
        mayBeStored ||= !isOutOfRoom(this.nats.explain("write", caught));
        throw caught;
      });
    for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      const ack = await this.nats.patiently("write", publish).catch((caught) => {
        throw mayBeStored && isOutOfRoom(caught) ? outcomeUnknown() : caught;
      });
      if (ack && !ack.duplicate) return versionOf(ack.seq, stamp);
      const { message: last, isHidden } = await this.findLast(key);
      if (last?.version !== expected) return mayBeStored ? this.findOwn(key, expected, stamp, last) : undefined;
      // The key has not moved: a rival's write is in progress, or was lost.
      guard = nextGuard(guard, ack, isHidden ? 0 : sequenceOf(expected));
      await sleep(conflicts * CONFLICT_PAUSE_MS);
    }
    throw new SrteError("UNAVAILABLE", "NATS keeps turning a write down, though no other came first");
  }

  /** After an answer was lost: the version of the write with this stamp, or undefined if another took its place. */
  private async findOwn(key: string, expected: Version | undefined, stamp: string, last: RecordMessage | undefined) {
    if (last?.version.endsWith(stamp)) return last.version;
    const successor = await this.next(key, sequenceOf(expected) + 1);
    if (!successor || successor.previous !== expected) throw outcomeUnknown();
    return successor.version.endsWith(stamp) ? successor.version : undefined;
  }

  /**
   * Once NATS 2.9 has removed a subject's last message, as it does to refuse one that crossed an account's limit, it
   * finds no last message there. The earlier ones are then hidden from the usual read, but not lost.
   */
  private async findLast(key: string): Promise<{ message: RecordMessage | undefined; isHidden: boolean }> {
    const query = { last_by_subj: this.subjectOf(key) };
    const found = await this.get(query);
    if (found) return { message: found, isHidden: false };
    let message: RecordMessage | undefined;
    for (let next = await this.next(key, 1); next; next = await this.next(key, next.sequence + 1)) message = next;
    // The key may also have been made between the two reads.
    const shown = message && (await this.get(query));
    return { message: shown ?? message, isHidden: message !== undefined && !shown };
  }

  private async get(query: Parameters<Stream["get"]>[0]): Promise<RecordMessage | undefined> {
    const message = await this.nats.patiently("read", () => this.stream.get(query));
    return message && readMessage(message);
  }

  private subjectOf(key: string): string {
    return `${this.nats.prefix}.records.${key.replace("/", ".")}`;
  }
}

/**
 * From 2.10 on, a cluster notes a message's id before it agrees on the write, and keeps it though the write is lost.
 * It then answers with a duplicate of sequence 0. Such a server needs no id, so that is dropped.
 */
function nextGuard({ hasId }: Guard, ack: Acknowledgement | undefined, lastSequence: number): Guard {
  return { lastSequence, hasId: hasId && ack?.seq !== 0 };
}

/**
 * A cluster of NATS 2.9.20 or older checks an expected version before it agrees on the order of writes, so two that
 * expect the same can both pass. It checks for duplicates after, so those get the same message id.
 */
function headersOf(expected: Version | undefined, write: Write, stamp: string, guard: Guard) {
  const headers: Record<string, string> = {
    [STAMP]: stamp,
    [KIND]: write.kind,
    "Nats-Expected-Last-Subject-Sequence": `${guard.lastSequence}`,
  };
  if (expected) headers[PREVIOUS] = expected;
  if (write.chunks) headers[CHUNKS] = write.chunks;
  if (expected && guard.hasId) headers["Nats-Msg-Id"] = expected;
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

/** The version that a change notice announces. That of a deletion has none. */
export function noticedVersion(header: (name: string) => string | undefined): Version | undefined {
  const [sequence, stamp] = [header("Nats-Sequence"), header(STAMP)];
  return sequence && stamp ? versionOf(Number(sequence), stamp) : undefined;
}

function outcomeUnknown(): SrteError {
  return new SrteError("UNAVAILABLE", "NATS was away during a write, which may or may not have been stored");
}
