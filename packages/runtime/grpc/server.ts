import { setTimeout as sleep } from "node:timers/promises";
import { logVerbosity, Server, ServerCredentials, setLogVerbosity } from "@grpc/grpc-js";
import { HealthImplementation } from "grpc-health-check";
import { type Address, MAX_MESSAGE_BYTES, type ServiceDefinition, type Transport } from "#api";
import { SrteError } from "#network";
import type { Log } from "../log.js";
import { Forwarder } from "./forwarder.js";
import { addReflection } from "./reflection.js";

export interface GrpcOptions {
  readonly listen: Address;
  readonly services: readonly ServiceDefinition[];
  /** Where calls go: a bus, or one service. */
  readonly transport: Transport;
  readonly log: Log;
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

export async function serveGrpc({
  listen,
  services,
  transport,
  log,
  drainMs = 10_000,
}: GrpcOptions): Promise<GrpcServer> {
  // grpc-js prints plain text of its own among the JSON logs, for failures that it also reports to its caller.
  if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
  const server = new Server({
    "grpc.max_receive_message_length": MAX_MESSAGE_BYTES,
    // Pings find a client that vanished, whose search would otherwise run on.
    "grpc.keepalive_time_ms": 60_000,
    "grpc.enable_channelz": 0,
  });
  const forwarder = new Forwarder(transport, log);
  for (const service of services) forwarder.addToServer(server, service);
  const names = services.map((service) => service.fullName);
  addReflection(server, names);
  const health = new HealthImplementation();
  const report = (status: "SERVING" | "NOT_SERVING") => {
    for (const name of ["", ...names]) health.setStatus(name, status);
  };
  health.addToServer(server);
  report("SERVING");

  async function drain(): Promise<void> {
    report("NOT_SERVING");
    const disconnected = new Promise((resolve) => server.tryShutdown(resolve));
    const reason = new SrteError("UNAVAILABLE", "the server is shutting down");
    await within(drainMs, forwarder.drain(reason));
    forwarder.abortAll(reason);
    await within(FLUSH_MS, disconnected);
    server.forceShutdown();
  }

  const port = await bind(server, listen);
  let closing: Promise<void> | undefined;
  return {
    address: `${listen.host}:${port}`,
    close() {
      closing ??= drain();
      return closing;
    },
  };
}

function bind(server: Server, { host, port }: Address): Promise<number> {
  return new Promise((resolve, reject) => {
    server.bindAsync(`dns:${host}:${port}`, ServerCredentials.createInsecure(), (cause, bound) => {
      if (!cause) return resolve(bound);
      server.forceShutdown();
      reject(new SrteError("UNAVAILABLE", `cannot listen on ${host}:${port}: ${explain(cause)}`, { cause }));
    });
  });
}

function explain({ message }: Error): string {
  if (message.includes("EADDRINUSE")) return "the port is already in use";
  if (message.includes("EADDRNOTAVAIL")) return "this machine has no such address";
  if (message.includes("EACCES")) return "permission denied";
  return message;
}

async function within(limitMs: number, event: Promise<unknown>): Promise<void> {
  const timer = new AbortController();
  await Promise.race([event, sleep(limitMs, undefined, { signal: timer.signal })]);
  timer.abort();
}
