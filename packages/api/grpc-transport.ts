import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import {
  type ChannelCredentials,
  Client,
  connectivityState,
  credentials,
  Metadata,
  type ServiceError,
  status,
} from "@grpc/grpc-js";
import { type ErrorCode, errorFromData, SrteError } from "#network";
import type { Address } from "./address.js";
import type { ConnectOptions } from "./connect-options.js";
import { decodeStatusDetails, STATUS_DETAILS_TRAILER } from "./status-details.js";
import {
  abortError,
  asBuffer,
  type Call,
  clientClosed,
  deadlineExceeded,
  MAX_MESSAGE_BYTES,
  type Transport,
  UnreachableError,
} from "./transport.js";

/** Without it, a host that drops packets or a port that stays silent would hold a call for minutes. */
const CONNECT_TIMEOUT_MS = 10_000;

const PASSED_ON: readonly ErrorCode[] = [
  "INVALID_ARGUMENT",
  "NOT_FOUND",
  "RESOURCE_EXHAUSTED",
  "FAILED_PRECONDITION",
  "ABORTED",
  "UNAUTHENTICATED",
  "PERMISSION_DENIED",
  "CANCELLED",
  "UNIMPLEMENTED",
  "DATA_LOSS",
];

/** A call in progress. */
interface Tracked {
  /** Set when this side ended the call. */
  endedWith?: SrteError;
  end(reason: SrteError): void;
  release(): void;
}

export class GrpcTransport implements Transport {
  private readonly address: string;
  private readonly client: Client;
  private readonly token: string | undefined;
  private readonly running = new Set<Tracked>();

  constructor({ host, port }: Address, { tls, token }: ConnectOptions) {
    if (token !== undefined && !/^[!-~]+$/.test(token)) {
      throw new SrteError("INVALID_ARGUMENT", "a token must be printable ASCII without spaces");
    }
    this.token = token;
    const bareHost = host.replace(/^\[|\]$/g, "");
    this.address = `${host}:${port}`;
    this.client = new Client(
      `dns:${this.address}`,
      tls ? tlsCredentials(tls, bareHost) : credentials.createInsecure(),
      {
        // TLS allows no address as the name that a client asks for. The certificate is still checked against the address.
        ...(tls && isIP(bareHost) > 0 && { "grpc.ssl_target_name_override": "srte.invalid" }),
        "grpc.max_receive_message_length": MAX_MESSAGE_BYTES,
        // Retries would keep a copy of every request, and repeating a put makes a second revision.
        "grpc.enable_retries": 0,
        "grpc.enable_http_proxy": 0,
        "grpc.service_config_disable_resolution": 1,
        "grpc.use_local_subchannel_pool": 1,
        "grpc.max_reconnect_backoff_ms": 2_000,
        // A search can be silent for long, so only pings tell it from a dead host.
        "grpc.keepalive_time_ms": 60_000,
      },
    );
  }

  unary(path: string, request: Uint8Array, call: Call): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      if (call.signal?.aborted) throw abortError(call.signal);
      const options = { deadline: call.deadline };
      const rpc = this.client.makeUnaryRequest(
        path,
        asBuffer,
        keep,
        request,
        this.metadataOf(call),
        options,
        (error, bytes) => {
          tracked.release();
          if (bytes) resolve(bytes);
          else reject(tracked.endedWith ?? this.translate(error));
        },
      );
      const tracked = this.track(rpc, call);
    });
  }

  async *stream(path: string, request: Uint8Array, call: Call): AsyncIterable<Uint8Array> {
    if (call.signal?.aborted) throw abortError(call.signal);
    const options = { deadline: call.deadline };
    const rpc = this.client.makeServerStreamRequest(path, asBuffer, keep, request, this.metadataOf(call), options);
    // Cancelling emits an error after the loop below has stopped listening.
    rpc.on("error", () => {});
    const tracked = this.track(rpc, call);
    const outcome = new Promise<status>((resolve) => rpc.once("status", ({ code }) => resolve(code)));
    const failure = new Promise<unknown>((resolve) => rpc.once("error", resolve));
    try {
      for await (const bytes of rpc) {
        if (tracked.endedWith) throw tracked.endedWith;
        yield bytes;
      }
      if ((await outcome) !== status.OK) throw await failure;
    } catch (caught) {
      throw tracked.endedWith ?? this.translate(caught);
    } finally {
      tracked.release();
      rpc.cancel();
    }
  }

  close(): void {
    for (const tracked of this.running) tracked.end(clientClosed());
    this.client.close();
  }

  private metadataOf({ requestId }: Call): Metadata {
    const metadata = new Metadata();
    if (this.token) metadata.set("authorization", `Bearer ${this.token}`);
    if (requestId) metadata.set("x-request-id", requestId);
    return metadata;
  }

  private track(rpc: { cancel(): void }, { signal }: Call): Tracked {
    const onAbort = () => signal && tracked.end(abortError(signal));
    const connecting = this.isConnected()
      ? undefined
      : setTimeout(() => {
          if (this.client.getChannel().getConnectivityState(false) !== connectivityState.CONNECTING) return;
          tracked.end(new UnreachableError(this.address, `no answer in ${CONNECT_TIMEOUT_MS / 1000} s`));
        }, CONNECT_TIMEOUT_MS).unref();
    const tracked: Tracked = {
      end(reason) {
        tracked.endedWith ??= reason;
        rpc.cancel();
      },
      release: () => {
        clearTimeout(connecting);
        signal?.removeEventListener("abort", onAbort);
        this.running.delete(tracked);
      },
    };
    signal?.addEventListener("abort", onAbort);
    this.running.add(tracked);
    return tracked;
  }

  private isConnected(): boolean {
    return this.client.getChannel().getConnectivityState(false) === connectivityState.READY;
  }

  private translate(cause: unknown): SrteError {
    const { code, details, metadata } = cause as Partial<ServiceError>;
    if (code === undefined || details === undefined) return SrteError.from(cause);
    if (code === status.DEADLINE_EXCEEDED) return deadlineExceeded();
    if (code === status.UNAVAILABLE) {
      if (details.includes("ECONNREFUSED")) return new UnreachableError(this.address, "connection refused", { cause });
      return new SrteError("UNAVAILABLE", `${this.address} is unavailable: ${details}`, { cause });
    }
    const name = PASSED_ON.find((each) => status[each] === code) ?? "INTERNAL";
    const [trailer] = metadata?.get(STATUS_DETAILS_TRAILER) ?? [];
    const violation = trailer instanceof Uint8Array ? decodeStatusDetails(trailer) : {};
    return errorFromData({ code: name, message: details, ...violation }, { cause });
  }
}

function tlsCredentials(
  { ca, certificate, key }: NonNullable<ConnectOptions["tls"]>,
  host: string,
): ChannelCredentials {
  const [roots, chain, secret] = [ca, certificate, key].map((pem) => (pem ? Buffer.from(pem) : null));
  try {
    return credentials.createSsl(roots, secret, chain, {
      checkServerIdentity: (_, peer) => checkServerIdentity(host, peer),
    });
  } catch (cause) {
    throw new SrteError("INVALID_ARGUMENT", `the TLS files cannot be used: ${SrteError.from(cause).message}`, {
      cause,
    });
  }
}

function keep(bytes: Buffer): Uint8Array {
  return bytes;
}
