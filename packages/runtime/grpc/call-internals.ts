import type { ServerHttp2Stream } from "node:http2";
import type { ServerInterceptingCallInterface } from "@grpc/grpc-js";

/**
 * The private fields of grpc-js's BaseServerInterceptingCall, which is what a server's first interceptor gets. The
 * library has one size limit for all methods, and no way to stop a sender. early-refusal.test.ts fails if they change.
 */
interface CallInternals {
  readonly stream: ServerHttp2Stream;
  /** Gathers HTTP/2 data into messages. An error from it ends the call with RESOURCE_EXHAUSTED. */
  readonly decoder: { maxReadMessageLength: number; write(data: Buffer): Buffer[] };
  /** Of a message once it is decompressed. */
  maxReceiveMessageSize: number;
}

export function internalsOf(call: ServerInterceptingCallInterface): CallInternals {
  return call as unknown as CallInternals;
}

/**
 * Asks the client of a call that has ended to stop sending (RFC 9113, section 8.1). grpc-js would read and drop the rest
 * of the request, however long.
 */
export function stopSender(call: ServerInterceptingCallInterface): void {
  const { stream } = internalsOf(call);
  // Node sends trailers a turn late, and the reset must not overtake them.
  if (!stream.readableEnded) setImmediate(() => stream.close());
}
