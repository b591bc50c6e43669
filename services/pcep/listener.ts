import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import type { Address } from "#api";
import { SrteError } from "#network";
import { CLOSE, type Message, Session } from "#protocols/pcep";
import { cannotListen, type Log } from "#runtime";
import { allowList } from "./allow-list.js";
import { Router } from "./pcc-session.js";

export interface ListenerOptions {
  readonly listen: Address;
  readonly allow?: readonly string[] | undefined;
  readonly maxSessions?: number | undefined;
  /** Messages a second from each router. */
  readonly maxRate?: number | undefined;
  readonly keepaliveS?: number | undefined;
}

export interface RouterEvents {
  onMessage(router: Router, message: Message): void;
  onChange(router: Router): void;
}

/** A router may send this many seconds' worth of messages at once, as when it reports all its paths. */
const BURST_SECONDS = 10;
/** So that one address cannot take every place by connecting and saying nothing. */
const MAX_CONNECTIONS_PER_PEER = 16;
const MAX_UNSENT_BYTES = 16 * 2 ** 20;
const MESSAGES_PER_TURN = 200;
const LINGER_MS = 2_000;
const REFUSAL_LOG_MS = 10_000;

/** Accepts routers' connections, and runs a session on each. What one sends can end only its own. */
export class Listener {
  /** By address: those whose session is up. */
  readonly routers = new Map<string, Router>();
  private readonly options: ListenerOptions;
  private readonly events: RouterEvents;
  private readonly log: Log;
  private readonly isAllowed: (address: string) => boolean;
  private readonly server = createServer({ noDelay: true }, (socket) => this.accept(socket));
  private readonly sessions = new Map<Session, string>();
  private readonly claims = new Map<string, Session>();
  private timer: NodeJS.Timeout | undefined;
  private sessionCount = 0;
  private refusalLoggedAt = -Infinity;

  constructor(options: ListenerOptions, events: RouterEvents, log: Log) {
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
      for (const session of this.sessions.keys()) session.tick();
    }, 500);
    return `${listen.host}:${(this.server.address() as AddressInfo).port}`;
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    for (const session of this.sessions.keys()) session.close(CLOSE.unspecified, "the service is stopping");
    await new Promise((resolve) => this.server.close(resolve));
  }

  private accept(socket: Socket): void {
    const address = socket.remoteAddress?.replace(/^::ffff:/, "") ?? "";
    const refusal = this.refusalOf(address);
    socket.on("error", () => {});
    if (refusal) {
      socket.destroy();
      if (performance.now() - this.refusalLoggedAt < REFUSAL_LOG_MS) return;
      this.refusalLoggedAt = performance.now();
      this.log.warn({ peer: address, details: refusal }, "refused a PCEP connection");
      return;
    }
    const session = this.open(socket, address);
    this.sessions.set(session, address);
    this.read(socket, session).then(
      () => session.end("the connection was closed"),
      (caught) => session.end(SrteError.from(caught).message),
    );
  }

  private refusalOf(address: string): string | undefined {
    if (!address || !this.isAllowed(address)) return "it is not in --pcep-allow";
    if (this.sessions.size >= (this.options.maxSessions ?? 2_000)) return "--pcep-max-sessions is reached";
    return [...this.sessions.values()].filter((peer) => peer === address).length >= MAX_CONNECTIONS_PER_PEER
      ? "it has too many connections"
      : undefined;
  }

  private open(socket: Socket, address: string): Session {
    const { routers, claims, events, log } = this;
    let router: Router | undefined;
    const session: Session = new Session(
      {
        now: () => performance.now(),
        write: (bytes) =>
          socket.writableLength > MAX_UNSENT_BYTES ? session.end("the router does not read") : socket.write(bytes),
        claim() {
          // If the router has restarted, this draws a reset that ends its old session, and its next try succeeds.
          claims.get(address)?.send({ kind: "keepalive" });
          return !claims.has(address) && claims.set(address, session).has(address);
        },
        onUp(peer) {
          router = new Router(address, peer, session);
          routers.set(address, router);
          log.info({ peer: address, maxSegments: peer.maxSegments }, "PCEP session up");
        },
        onMessage: (message) => router && events.onMessage(router, message),
        onEnd: (reason) => {
          this.sessions.delete(session);
          if (claims.get(address) === session) claims.delete(address);
          socket.end();
          setTimeout(() => socket.destroy(), LINGER_MS).unref();
          log[router ? "info" : "warn"](
            { peer: address, details: reason },
            router ? "PCEP session down" : "PCEP session failed",
          );
          if (router && routers.delete(address)) events.onChange(router);
        },
      },
      this.options.keepaliveS ?? 30,
      this.sessionCount++,
    );
    return session;
  }

  /** A router that sends too fast is not read for a while, so TCP slows it down and nothing is lost. */
  private async read(socket: Socket, session: Session): Promise<void> {
    const rate = this.options.maxRate ?? 1_000;
    let dueAt = -Infinity;
    for await (const bytes of socket) {
      session.push(bytes);
      for (let count = 1; session.step(); count++) {
        const now = performance.now();
        dueAt = Math.max(dueAt, now - 1_000 * BURST_SECONDS) + 1_000 / rate;
        if (dueAt > now) await sleep(dueAt - now, undefined, { ref: false });
        else if (count % MESSAGES_PER_TURN === 0) await setImmediate();
      }
    }
  }
}
