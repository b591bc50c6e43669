import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import type { Address } from "#api";
import { SrteError } from "#network";
import { CLOSE, type Message, Session, type SessionHost } from "#protocols/pcep";
import { cannotListen, type Log } from "#runtime";
import { allowList } from "./allow-list.js";
import { PccSession } from "./pcc-session.js";

export interface ListenerOptions {
  readonly listen: Address;
  readonly allow?: readonly string[] | undefined;
  readonly maxSessions?: number | undefined;
  /** Messages a second from each PCC. */
  readonly maxRate?: number | undefined;
  readonly keepaliveS?: number | undefined;
}

export interface PccEvents {
  onMessage(pcc: PccSession, message: Message): void;
  onDown(pcc: PccSession): void;
}

const DEFAULT_MAX_SESSIONS = 2_000;
const DEFAULT_MAX_RATE = 1_000;
const DEFAULT_KEEPALIVE_S = 30;
/** A PCC may send this many seconds' worth of messages at once, as when it reports all its LSPs. */
const BURST_SECONDS = 10;
/** So that one address cannot take every place by connecting and saying nothing. */
const MAX_CONNECTIONS_PER_PEER = 16;
const MAX_UNSENT_BYTES = 16 * 2 ** 20;
const MESSAGES_PER_TURN = 200;
const TICK_MS = 500;
const LINGER_MS = 2_000;
const REFUSAL_LOG_MS = 10_000;

/** Accepts the connections of PCCs, and runs a session on each. What a PCC sends can end only its own session. */
export class Listener {
  /** By address: those whose session is up. */
  readonly pccs = new Map<string, PccSession>();
  private readonly options: ListenerOptions;
  private readonly events: PccEvents;
  private readonly log: Log;
  private readonly isAllowed: (address: string) => boolean;
  private readonly server = createServer({ noDelay: true }, (socket) => this.accept(socket));
  /** Every connection, with its peer's address. */
  private readonly connections = new Map<Session, string>();
  /** By address: the session whose Open was accepted. */
  private readonly sessionByPeer = new Map<string, Session>();
  private timer: NodeJS.Timeout | undefined;
  private nextSessionId = 0;
  private refusalLoggedAtMs = -Infinity;

  constructor(options: ListenerOptions, events: PccEvents, log: Log) {
    this.options = options;
    this.events = events;
    this.log = log;
    this.isAllowed = allowList(options.allow ?? []);
  }

  /** Resolves to HOST:PORT, with the port that was really bound. */
  async start(): Promise<string> {
    const { listen } = this.options;
    this.server.listen({ host: listen.host.replace(/^\[|\]$/g, ""), port: listen.port, backlog: 4_096 });
    await once(this.server, "listening").catch((cause) => Promise.reject(cannotListen(listen, cause)));
    this.server.on("error", (err) => this.log.error({ err }, "cannot accept a PCEP connection"));
    this.timer = setInterval(() => {
      for (const session of this.connections.keys()) session.tick();
    }, TICK_MS);
    return `${listen.host}:${(this.server.address() as AddressInfo).port}`;
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    for (const session of this.connections.keys()) session.close(CLOSE.unspecified, "the service is stopping");
    await new Promise((resolve) => this.server.close(resolve));
  }

  private accept(socket: Socket): void {
    const address = socket.remoteAddress?.replace(/^::ffff:/, "") ?? "";
    const refusal = this.refusalOf(address);
    socket.on("error", () => {});
    if (refusal) {
      socket.destroy();
      if (performance.now() - this.refusalLoggedAtMs < REFUSAL_LOG_MS) return;
      this.refusalLoggedAtMs = performance.now();
      this.log.warn({ peer: address, details: refusal }, "refused a PCEP connection");
      return;
    }
    const session = this.open(socket, address);
    this.connections.set(session, address);
    this.read(socket, session).then(
      () => session.end("the connection was closed"),
      (caught) => session.end(SrteError.from(caught).message),
    );
  }

  private refusalOf(address: string): string | undefined {
    if (!address || !this.isAllowed(address)) return "it is not in --pcep-allow";
    if (this.connections.size >= (this.options.maxSessions ?? DEFAULT_MAX_SESSIONS))
      return "--pcep-max-sessions is reached";
    const fromPeer = [...this.connections.values()].filter((peer) => peer === address);
    return fromPeer.length >= MAX_CONNECTIONS_PER_PEER ? "it has too many connections" : undefined;
  }

  private open(socket: Socket, address: string): Session {
    const { pccs, events, log } = this;
    let pcc: PccSession | undefined;
    const host: SessionHost = {
      now: () => performance.now(),
      write(bytes) {
        if (socket.writableLength > MAX_UNSENT_BYTES) session.end("the router does not read");
        else socket.write(bytes);
      },
      claimPeer: () => this.claimPeer(address, session),
      onUp(open) {
        pcc = new PccSession(address, open, session);
        pccs.set(address, pcc);
        log.info({ peer: address, maxSegments: open.msd }, "PCEP session up");
      },
      onMessage(message) {
        if (pcc) events.onMessage(pcc, message);
      },
      onEnd: (reason) => {
        this.connections.delete(session);
        if (this.sessionByPeer.get(address) === session) this.sessionByPeer.delete(address);
        socket.end();
        setTimeout(() => socket.destroy(), LINGER_MS).unref();
        if (!pcc) {
          log.warn({ peer: address, details: reason }, "PCEP session failed");
          return;
        }
        log.info({ peer: address, details: reason }, "PCEP session down");
        pccs.delete(address);
        events.onDown(pcc);
      },
    };
    const session: Session = new Session(host, this.options.keepaliveS ?? DEFAULT_KEEPALIVE_S, this.nextSessionId);
    this.nextSessionId++;
    return session;
  }

  /** Only one PCEP session may exist between two peers. False if this PCC has another. */
  private claimPeer(address: string, session: Session): boolean {
    // If the PCC has restarted, this draws a reset that ends its old session, and its next try succeeds.
    this.sessionByPeer.get(address)?.send({ kind: "Keepalive" });
    if (this.sessionByPeer.has(address)) return false;
    this.sessionByPeer.set(address, session);
    return true;
  }

  /** A PCC that sends too fast is not read for a while, so TCP slows it down and nothing is lost. */
  private async read(socket: Socket, session: Session): Promise<void> {
    const rate = this.options.maxRate ?? DEFAULT_MAX_RATE;
    let dueAtMs = -Infinity;
    for await (const bytes of socket) {
      session.push(bytes);
      for (let count = 1; session.step(); count++) {
        const now = performance.now();
        dueAtMs = Math.max(dueAtMs, now - 1_000 * BURST_SECONDS) + 1_000 / rate;
        if (dueAtMs > now) await sleep(dueAtMs - now, undefined, { ref: false });
        else if (count % MESSAGES_PER_TURN === 0) await setImmediate();
      }
    }
  }
}
