import { randomUUID } from "node:crypto";
import { nanos } from "nats";
import type { Nats } from "./connection.js";
import type { Stream } from "./stream.js";
import type { Streams } from "./streams.js";

/** A read returns it in base64, which must still fit a message. */
const MAX_CHUNK_BYTES = 512 * 1024;

/**
 * Values that are too large for one message. A value is known by `NAME/SEQUENCE,SEQUENCE,…`, and its name starts with
 * the time of its write. NATS's object store does not serve: it deletes by purging (see `Stream.remove`), and reads
 * through a consumer, which waits for ever if its server goes away.
 */
export class Chunks {
  private readonly nats: Nats;
  private readonly stream: Stream;
  private readonly subjectStart: string;

  /** With `lifetimeMs`, NATS itself deletes what a dead process left. */
  static async open(streams: Streams, name: string, lifetimeMs = 0): Promise<Chunks> {
    const subjectStart = `${streams.nats.prefix}.${name}.`;
    const stream = await streams.open(name, { subjects: [`${subjectStart}*`], max_age: nanos(lifetimeMs) });
    return new Chunks(streams.nats, stream, subjectStart);
  }

  private constructor(nats: Nats, stream: Stream, subjectStart: string) {
    this.nats = nats;
    this.stream = stream;
    this.subjectStart = subjectStart;
  }

  async put(value: Uint8Array): Promise<string> {
    const name = `${Date.now()}-${randomUUID()}`;
    const size = Math.min(MAX_CHUNK_BYTES, Math.floor(0.7 * this.nats.maxPayloadBytes));
    const sequences: number[] = [];
    try {
      for (let start = 0; start < value.length; start += size) {
        // A chunk that is stored twice, because its answer was lost, is deleted with the others.
        const publish = () => this.stream.publish(this.subjectStart + name, value.subarray(start, start + size));
        sequences.push((await this.nats.withRetries("store a large value", publish)).seq);
      }
    } catch (caught) {
      await this.discard(`${name}/${sequences}`);
      throw caught;
    }
    return `${name}/${sequences}`;
  }

  async get(reference: string): Promise<Uint8Array | undefined> {
    const { name, sequences } = parse(reference);
    const parts: Buffer[] = [];
    for (const seq of sequences) {
      const chunk = await this.nats.withRetries("read a large value", () => this.stream.get({ seq }));
      if (chunk?.subject !== this.subjectStart + name) return undefined;
      parts.push(chunk.data);
    }
    return Buffer.concat(parts);
  }

  /** Deletes a value, given its reference or only its name. It never fails: what it misses expires or is swept. */
  async discard(reference: string): Promise<void> {
    const { name, sequences } = parse(reference);
    const subject = this.subjectStart + name;
    const first = () => this.stream.get({ seq: 1, next_by_subj: subject });
    try {
      // If NATS has come back on another store, these numbers are those of other chunks.
      if (sequences.length > 1 && (await first())?.sequence === sequences[0]) {
        for (const sequence of sequences) await this.stream.remove(sequence);
      }
      for (let last = 0, chunk = await first(); chunk && chunk.sequence > last; chunk = await first()) {
        last = chunk.sequence;
        await this.stream.remove(last);
      }
    } catch (caught) {
      this.nats.log.debug({ name, reason: `${caught}` }, "left a large value on NATS");
    }
  }

  async namesOlderThan(ageMs: number): Promise<string[]> {
    const subjects = Object.keys(await this.stream.subjects(`${this.subjectStart}*`));
    const names = subjects.map((subject) => subject.slice(this.subjectStart.length));
    return names.filter((name) => Date.now() - Number.parseInt(name, 10) > ageMs);
  }
}

export function nameOfChunks(reference: string): string {
  return parse(reference).name;
}

function parse(reference: string): { name: string; sequences: number[] } {
  const [name, list] = reference.split("/");
  return { name, sequences: list ? list.split(",").map(Number) : [] };
}
