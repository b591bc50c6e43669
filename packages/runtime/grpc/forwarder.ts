import type {
  Metadata,
  Server,
  ServerUnaryCall,
  ServerWritableStream,
  StatusObject,
  sendUnaryData,
} from "@grpc/grpc-js";
import { asBuffer, type Call, callCancelled, isWatch, methodPath, type ServiceDefinition, type Transport } from "#api";
import { SrteError } from "#network";
import { CallScope } from "../bus/call-scope.js";
import { type CallRecorder, newRequestId } from "../call-recorder.js";
import type { Tokens } from "../tokens.js";
import { statusOf } from "./status.js";

type UnaryCall = ServerUnaryCall<Uint8Array, Uint8Array>;
type StreamCall = ServerWritableStream<Uint8Array, Uint8Array>;

const REQUEST_ID = /^[\w.-]{1,64}$/;
/** Watches count too. */
const MAX_CALLS = 50_000;

/** Answers gRPC calls by passing their bytes to a transport, unread. */
export class Forwarder {
  private readonly transport: Transport;
  private readonly recorder: CallRecorder;
  private readonly tokens: Tokens | undefined;
  private readonly needsWrite = new Map<string, boolean>();
  /** The name of each authorized call's token, by the call's headers. */
  private readonly clients = new WeakMap<Metadata, string>();
  private readonly running = new Map<CallScope, { readonly path: string; readonly answered: Promise<unknown> }>();

  constructor(transport: Transport, recorder: CallRecorder, tokens: Tokens | undefined) {
    this.transport = transport;
    this.recorder = recorder;
    this.tokens = tokens;
  }

  addToServer(server: Server, service: ServiceDefinition): void {
    for (const method of Object.values(service.methods)) {
      const path = methodPath(service, method);
      this.needsWrite.set(path, method.options?.idempotencyLevel !== "NO_SIDE_EFFECTS");
      const keep = (bytes: Buffer): Uint8Array => bytes;
      if (method.responseStream) {
        server.register(path, (rpc: StreamCall) => this.stream(path, rpc), asBuffer, keep, "serverStream");
      } else {
        const answer = (rpc: UnaryCall, reply: sendUnaryData<Uint8Array>) => this.unary(path, rpc, reply);
        server.register(path, answer, asBuffer, keep, "unary");
      }
    }
  }

  serves(path: string): boolean {
    return this.needsWrite.has(path);
  }

  /** Checks a call's token and rights. If they fall short, records the call and returns the status that ends it. */
  authorize(path: string, headers: Metadata, peer: string): StatusObject | undefined {
    if (this.tokens === undefined) return undefined;
    try {
      const authorization = headers.get("authorization")[0]?.toString();
      this.clients.set(headers, this.tokens.check(authorization, this.needsWrite.get(path) ?? true));
      return undefined;
    } catch (caught) {
      const requestId = requestIdOf(headers);
      const finish = this.recorder.begin({ side: "gateway", method: path, requestId, peer });
      finish(caught);
      return statusOf(caught, requestId);
    }
  }

  /** Ends the watches, and resolves once the other calls now in progress have been answered. */
  async drain(reason: SrteError): Promise<void> {
    for (const [scope, { path }] of this.running) if (isWatch(path)) scope.abort(reason);
    await Promise.all(Array.from(this.running.values(), ({ answered }) => answered));
  }

  abortAll(reason: SrteError): void {
    for (const scope of this.running.keys()) scope.abort(reason);
  }

  private unary(path: string, rpc: UnaryCall, reply: sendUnaryData<Uint8Array>): void {
    this.run(path, rpc, reply, async (call) => reply(null, await this.transport.unary(path, rpc.request, call)));
  }

  private stream(path: string, rpc: StreamCall): void {
    const fail = (error: object) => rpc.emit("error", error);
    this.run(path, rpc, fail, async (call) => {
      for await (const response of this.transport.stream(path, rpc.request, call)) await write(rpc, response, call);
      rpc.end();
    });
  }

  private run(
    path: string,
    rpc: UnaryCall | StreamCall,
    fail: (error: StatusObject) => void,
    forward: (call: Call) => Promise<void>,
  ): void {
    const deadline = Number(rpc.getDeadline());
    const requestId = requestIdOf(rpc.metadata);
    const scope = new CallScope({ deadline: Number.isFinite(deadline) ? deadline : undefined, requestId });
    const cancel = () => scope.abort(callCancelled());
    rpc.on("cancelled", cancel);
    if (rpc.cancelled) cancel();
    const client = this.clients.get(rpc.metadata);
    const finish = this.recorder.begin({ side: "gateway", method: path, requestId, peer: rpc.getPeer(), client });
    const admit = async () => {
      if (this.tokens && client === undefined) throw new SrteError("INTERNAL", "the call's token was not checked");
      if (this.running.size < MAX_CALLS) return forward(scope);
      throw new SrteError("RESOURCE_EXHAUSTED", `this gateway has ${MAX_CALLS} calls in progress; try again later`);
    };
    const end = (caught?: unknown) => {
      rpc.off("cancelled", cancel);
      scope.release();
      this.running.delete(scope);
      finish(caught);
      if (caught !== undefined) fail(statusOf(caught, requestId));
    };
    this.running.set(scope, { path, answered: admit().then(end, end) });
  }
}

function requestIdOf(headers: Metadata): string {
  const [given] = headers.get("x-request-id");
  return typeof given === "string" && REQUEST_ID.test(given) ? given : newRequestId();
}

/** Waits until the client has room for the message, so that a slow one holds back the source. */
function write(rpc: StreamCall, response: Uint8Array, { signal }: Call): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const done = () => {
      signal?.removeEventListener("abort", done);
      resolve();
    };
    signal?.addEventListener("abort", done);
    rpc.write(response, done);
  });
}
