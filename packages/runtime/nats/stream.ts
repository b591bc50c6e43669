import { headers as newHeaders, type StreamState } from "nats";
import { apiCode, type Nats, reasonOf } from "./connection.js";
import type { Quota } from "./quota.js";

const NO_MESSAGE = 10037;
/** What deleting a message that is already gone gives, by the server's version. */
const NOT_DELETED = [10043, 10057];

export interface StoredMessage {
  readonly sequence: number;
  readonly subject: string;
  readonly data: Buffer;
  readonly headers: ReadonlyMap<string, string>;
}

export interface Acknowledgement {
  readonly seq: number;
}

/** A sequence number, the last message of a subject, or its first from a sequence number on. */
type Query = { seq: number } | { last_by_subj: string } | { seq: number; next_by_subj: string };

interface MessageReply {
  readonly message: { seq: number; subject: string; data?: string; hdrs?: string };
}

/** One JetStream stream. Each method is a single try. */
export class Stream {
  readonly name: string;
  private readonly nats: Nats;
  private readonly quota: Quota;

  constructor(nats: Nats, quota: Quota, name: string) {
    this.nats = nats;
    this.quota = quota;
    this.name = name;
  }

  async publish(subject: string, data: Uint8Array, fields: Record<string, string> = {}): Promise<Acknowledgement> {
    await this.quota.claim(data.length);
    const headers = newHeaders();
    for (const [name, value] of Object.entries(fields)) headers.set(name, value);
    return this.nats.request(subject, data, headers);
  }

  /** From the stream's leader, since a direct read may be answered by a replica that lags. */
  async get(query: Query): Promise<StoredMessage | undefined> {
    try {
      const { seq, subject, data = "", hdrs = "" } = (await this.api<MessageReply>("MSG.GET", query)).message;
      const lines = `${Buffer.from(hdrs, "base64")}`.matchAll(/^([\w-]+): ?(.*?)\r$/gm);
      const headers = new Map(Array.from(lines, ([, name, value]) => [name, value]));
      return { sequence: seq, subject, data: Buffer.from(data, "base64"), headers };
    } catch (caught) {
      if (apiCode(caught) === NO_MESSAGE) return undefined;
      throw caught;
    }
  }

  /**
   * A purge would be quicker. But up to NATS 2.9.14 what it frees still counts against the limits, and up to 2.9.17 a
   * node of a cluster that restarts repeats it without its filter, which empties the stream.
   */
  async remove(sequence: number): Promise<void> {
    try {
      await this.api("MSG.DELETE", { seq: sequence, no_erase: true });
    } catch (caught) {
      const isGone = NOT_DELETED.includes(apiCode(caught) ?? 0) && /no message|not found|EOF/.test(reasonOf(caught));
      if (!isGone) throw caught;
    }
  }

  /** How many messages each matching subject has. */
  async subjects(filter: string): Promise<Record<string, number>> {
    return (await this.nats.manager.streams.info(this.name, { subjects_filter: filter })).state.subjects ?? {};
  }

  async state(): Promise<StreamState> {
    return (await this.api<{ state: StreamState }>("INFO", {})).state;
  }

  private api<Reply>(operation: string, request: object): Promise<Reply> {
    return this.nats.request(`$JS.API.STREAM.${operation}.${this.name}`, JSON.stringify(request));
  }
}
