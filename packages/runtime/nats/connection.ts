import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import {
  type Authenticator,
  connect,
  credsAuthenticator,
  Events,
  type JetStreamClient,
  type JetStreamManager,
  type MsgHdrs,
  type NatsConnection,
  nkeyAuthenticator,
} from "nats";
import { asBuffer } from "#api";
import { SrteError } from "#network";
import type { Log } from "../log.js";
import { type NatsOptions, readServers } from "./options.js";

export const REQUEST_TIMEOUT_MS = 3_000;
/** Long enough for a cluster to elect a leader. */
const RETRY_FOR_MS = 15_000;
const RETRY_PAUSE_MS = 200;
/** JetStream's codes for a stream or its leader being away, as opposed to a refusal. */
const TRANSIENT_API_ERRORS = [10004, 10008, 10009, 10118, 10167];
/** The limits of the account and of the server. */
const OUT_OF_ROOM_API_ERRORS = [10002, 10023, 10028, 10047];
/** Any failure to store a message. Only its text tells which. */
export const STORE_FAILED = 10077;
export const STREAM_NOT_FOUND = 10059;

/** An error in a reply of JetStream's API, in the shape that the library gives its own. */
class ApiError extends Error {
  readonly api_error: { readonly err_code?: number; readonly description: string };

  constructor(error: ApiError["api_error"]) {
    super(error.description);
    this.api_error = error;
  }
}

/** One process's connection, shared by its bus and its store. It reconnects for as long as it is open. */
export class Nats {
  /** Names this process in subjects. */
  readonly id = randomUUID();
  readonly core: NatsConnection;
  readonly jetStream: JetStreamClient;
  readonly manager: JetStreamManager;
  /** Starts every subject, and the name of every stream. */
  readonly prefix: string;
  readonly replicas: number;
  readonly address: string;
  readonly log: Log;
  isConnected = true;
  reconnects = 0;
  private readonly listeners = new Set<() => void>();

  static async open(options: NatsOptions, log: Log): Promise<Nats> {
    const { servers, shown, user, pass, token } = readServers(options);
    const { credentials, ca, certificate, key } = options;
    const needsTls = ca || certificate || servers.some((server) => server.startsWith("tls:"));
    try {
      const core = await connect({
        servers,
        user,
        pass,
        token,
        name: "srte",
        timeout: 3_000,
        maxReconnectAttempts: -1,
        reconnectTimeWait: 250,
        // Two missed pings end the connection, so a frozen server is left within 6 s.
        pingInterval: 2_000,
        ignoreAuthErrorAbort: true,
        // The library would otherwise capture a stack for every request.
        noAsyncTraces: true,
        authenticator: credentials && authenticatorFor(credentials),
        ...(needsTls && { tls: { ca: ca?.toString(), cert: certificate?.toString(), key: key?.toString() } }),
      });
      return new Nats(
        core,
        await core.jetstreamManager({ checkAPI: false, timeout: REQUEST_TIMEOUT_MS }),
        options,
        log,
      );
    } catch (caught) {
      const reason = SrteError.from(caught).message.replace("CONNECTION_REFUSED", "connection refused");
      throw new SrteError("UNAVAILABLE", `cannot connect to NATS at ${shown}: ${reason}`);
    }
  }

  private constructor(core: NatsConnection, manager: JetStreamManager, options: NatsOptions, log: Log) {
    this.core = core;
    this.manager = manager;
    this.jetStream = core.jetstream({ timeout: REQUEST_TIMEOUT_MS });
    this.prefix = options.prefix ?? "srte";
    this.replicas = options.replicas ?? (core.info?.cluster ? 3 : 1);
    this.address = readServers(options).shown;
    this.log = log;
    void this.followStatus();
  }

  /** Room is left for the envelope. */
  get maxPayloadBytes(): number {
    return Math.min(this.core.info?.max_payload ?? Infinity, 2 ** 20) - 4_096;
  }

  /** `listener` runs whenever `isConnected` changes. */
  onChange(listener: () => void): void {
    this.listeners.add(listener);
  }

  /**
   * One request to JetStream, which answers in JSON. The library's own calls replace the server's reason with "503",
   * and decode base64 in JavaScript, which takes ten times as long as the round trip.
   */
  async request<Reply>(subject: string, body: Uint8Array | string, headers?: MsgHdrs): Promise<Reply> {
    // The library would hold the request back, and might send it long after its caller has been told that it failed.
    if (!this.isConnected) throw new Error("the connection is down");
    const { data } = await this.core.request(subject, body, { timeout: REQUEST_TIMEOUT_MS, headers });
    const reply = JSON.parse(asBuffer(data).toString());
    if (reply.error) throw new ApiError(reply.error);
    return reply;
  }

  /** Repeats a step that is safe to repeat while NATS is away or has no leader. `doing` completes "cannot …". */
  async withRetries<Result>(doing: string, step: () => Promise<Result>): Promise<Result> {
    for (const giveUpAt = Date.now() + RETRY_FOR_MS; ; await sleep(RETRY_PAUSE_MS)) {
      try {
        return await step();
      } catch (caught) {
        if (!isTransient(caught) || !this.core.info?.jetstream || Date.now() > giveUpAt || this.core.isClosed())
          throw this.explain(doing, caught);
      }
    }
  }

  explain(doing: string, cause: unknown): SrteError {
    if (cause instanceof SrteError) return cause;
    const reason = this.core.info?.jetstream ? reasonOf(cause) : "JetStream is not enabled on the server";
    const isFull =
      OUT_OF_ROOM_API_ERRORS.includes(apiCode(cause) ?? 0) ||
      (apiCode(cause) === STORE_FAILED && /maximum|no space/i.test(reason));
    const message = `cannot ${doing} on NATS: ${isFull ? `the store is full (${reason})` : reason}`;
    return new SrteError(isFull ? "RESOURCE_EXHAUSTED" : "UNAVAILABLE", message, { cause });
  }

  async close(): Promise<void> {
    if (this.isConnected)
      await Promise.race([this.core.flush().catch(() => {}), sleep(1_000, undefined, { ref: false })]);
    await this.core.close();
  }

  private async followStatus(): Promise<void> {
    for await (const { type, data } of this.core.status()) {
      if (type === Events.Error) this.log.error({ reason: `${data}` }, "NATS reported an error");
      if (type !== Events.Disconnect && type !== Events.Reconnect) continue;
      this.isConnected = type === Events.Reconnect;
      if (this.isConnected) {
        this.reconnects++;
        this.log.info({}, "connected to NATS again");
      } else {
        this.log.warn({}, "lost the connection to NATS");
      }
      for (const listener of this.listeners) listener();
    }
  }
}

/** A `.creds` file has a signed user and its key. A bare seed starts with "SU". */
function authenticatorFor(credentials: Buffer): Authenticator {
  const text = credentials.toString().trim();
  return text.startsWith("SU") ? nkeyAuthenticator(Buffer.from(text)) : credsAuthenticator(credentials);
}

export function apiCode(caught: unknown): number | undefined {
  return (caught as Partial<ApiError> | undefined)?.api_error?.err_code;
}

export function reasonOf(caught: unknown): string {
  const { api_error, message = `${caught}` } = caught as Partial<ApiError>;
  if (api_error) return api_error.description;
  if (message === "503") return "no stream takes the request";
  return message === "TIMEOUT" ? "JetStream does not answer" : message;
}

function isTransient(caught: unknown): boolean {
  const code = apiCode(caught);
  if (code !== undefined) return TRANSIENT_API_ERRORS.includes(code) || /no suitable peers/.test(reasonOf(caught));
  return !(caught instanceof SrteError);
}
