import { logVerbosity, Server, ServerCredentials, setLogVerbosity } from "@grpc/grpc-js";
import { HealthImplementation } from "grpc-health-check";
import { type Address, MAX_MESSAGE_BYTES, type ServiceDefinition, type Transport } from "#api";
import { shuttingDown } from "../bus/bus.js";
import type { CallRecorder } from "../call-recorder.js";
import { cannotListen, type Protection } from "../listening.js";
import { waitAtMost } from "../wait-at-most.js";
import { refuseEarly } from "./early-refusal.js";
import { Forwarder } from "./forwarder.js";
import { addReflection } from "./reflection.js";

export interface GrpcOptions extends Protection {
  readonly listen: Address;
  readonly services: readonly ServiceDefinition[];
  /** Where calls go: a bus, or one service. */
  readonly transport: Transport;
  readonly recorder: CallRecorder;
  /** Asked a few times a second, for the health service. */
  readonly isReady?: () => boolean;
  /** How long `close` lets calls go on. The default is 10 s. */
  readonly drainMs?: number;
}

export interface GrpcServer {
  /** HOST:PORT, with the port that was really bound. */
  readonly address: string;
  /** Reports NOT_SERVING, refuses new calls and waits for those in progress. Any that outlast it get UNAVAILABLE. */
  close(): Promise<void>;
}

/** How long answers get to leave the socket. Health watchers and stalled readers would otherwise hold it for ever. */
const FLUSH_MS = 2_000;
const READINESS_MS = 250;

export async function serveGrpc({
  listen,
  services,
  transport,
  recorder,
  tls,
  tokens,
  isReady = () => true,
  drainMs = 10_000,
}: GrpcOptions): Promise<GrpcServer> {
  // grpc-js prints plain text of its own among the JSON logs, for failures that it also reports to its caller.
  if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
  const forwarder = new Forwarder(transport, recorder, tokens);
  const server = new Server({
    interceptors: [refuseEarly(forwarder)],
    "grpc.max_receive_message_length": MAX_MESSAGE_BYTES,
    // Pings find a client that vanished, whose search would otherwise run on.
    "grpc.keepalive_time_ms": 60_000,
    "grpc.enable_channelz": 0,
  });
  for (const service of services) forwarder.addToServer(server, service);
  const names = services.map((service) => service.fullName);
  addReflection(server, names);
  const health = new HealthImplementation();
  let reported: string | undefined;
  const report = (status: "SERVING" | "NOT_SERVING") => {
    if (status === reported) return;
    reported = status;
    for (const name of ["", ...names]) health.setStatus(name, status);
  };
  health.addToServer(server);
  report("SERVING");

  async function drain(): Promise<void> {
    clearInterval(timer);
    report("NOT_SERVING");
    const disconnected = new Promise((resolve) => server.tryShutdown(resolve));
    const reason = shuttingDown();
    await waitAtMost(drainMs, forwarder.drain(reason));
    forwarder.abortAll(reason);
    await waitAtMost(FLUSH_MS, disconnected);
    server.forceShutdown();
  }

  const credentials = tls
    ? ServerCredentials.createSsl(
        tls.clientCa ?? null,
        [{ cert_chain: tls.certificate, private_key: tls.key }],
        !!tls.clientCa,
      )
    : ServerCredentials.createInsecure();
  const port = await bind(server, listen, credentials);
  const timer = setInterval(() => report(isReady() ? "SERVING" : "NOT_SERVING"), READINESS_MS).unref();
  let closing: Promise<void> | undefined;
  return {
    address: `${listen.host}:${port}`,
    close() {
      closing ??= drain();
      return closing;
    },
  };
}

function bind(server: Server, listen: Address, credentials: ServerCredentials): Promise<number> {
  return new Promise((resolve, reject) => {
    server.bindAsync(`dns:${listen.host}:${listen.port}`, credentials, (cause, bound) => {
      if (!cause) return resolve(bound);
      server.forceShutdown();
      reject(cannotListen(listen, cause));
    });
  });
}
