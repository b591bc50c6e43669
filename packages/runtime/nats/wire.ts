import { Frame, type Payload } from "#api";
import { SrteError } from "#network";
import { Chunks } from "./chunks.js";
import type { Nats } from "./connection.js";
import type { Streams } from "./streams.js";

/** Both ends of a call say this often that they are still there. */
export const TICK_MS = 500;
/** A peer that misses this many is taken for dead. They are counted, not timed, so a pause of one's own is harmless. */
export const SILENT_TICKS = 12;
/** How many replies a stream may be ahead of its reader. */
export const WINDOW = 16;

export const ANY_SHARD = "any";

const PAYLOAD_LIFETIME_MS = 3_600_000;
const EMPTY_FRAME = Frame.fromPartial({});

/** The subjects of the bus, and its large requests. Names of networks never appear in a subject. */
export class Wire {
  readonly nats: Nats;
  private readonly chunks: Chunks;

  static async open(streams: Streams): Promise<Wire> {
    return new Wire(streams.nats, await Chunks.open(streams, "large-requests", PAYLOAD_LIFETIME_MS));
  }

  private constructor(nats: Nats, chunks: Chunks) {
    this.nats = nats;
    this.chunks = chunks;
  }

  /** Where one process takes calls for a service. */
  replicaSubject(peer: string, service: string): string {
    return `${this.nats.prefix}.replica.${peer}.${service}`;
  }

  /** `service` is a bus name, as from `busNameOf`. */
  subject(kind: "call" | "job" | "alive", service: string): string {
    return `${this.nats.prefix}.${kind}.${service}`;
  }

  /** The last token is the call that a server's "no responders" is about, and 0 for a frame. */
  inbox(peer: string, call: number | "*" = 0): string {
    return `${this.nats.prefix}.peer.${peer}.${call}`;
  }

  /** To one process, or to all. A frame that cannot be sent is lost, which its receiver can tell. */
  send(peer: string | undefined, frame: Partial<Frame>): void {
    const { core, id } = this.nats;
    if (core.isClosed()) return;
    const whole = { ...EMPTY_FRAME, sender: id, ...frame };
    core.publish(this.inbox(peer ?? "all"), Frame.encode(whole).finish());
  }

  async pack(data: Uint8Array): Promise<Payload> {
    if (data.length <= this.nats.maxPayloadBytes) return { data, chunks: "" };
    return { data: new Uint8Array(), chunks: await this.chunks.put(data) };
  }

  async unpack({ data, chunks }: Payload): Promise<Uint8Array> {
    // A copy, since the receiver may move it to a thread, and the connection's buffer holds other messages too.
    const bytes = chunks ? await this.chunks.get(chunks) : new Uint8Array(data);
    if (!bytes) throw new SrteError("UNAVAILABLE", "a large message is no longer on NATS");
    return bytes;
  }

  /** The caller deletes them, once the call has ended. */
  discard(payload: Payload | undefined): void {
    if (payload?.chunks) void this.chunks.discard(payload.chunks);
  }
}
