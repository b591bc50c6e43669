import { type Address, parseAddress } from "./address.js";
import { createClient, type SrteClient } from "./client.js";
import type { ConnectOptions } from "./connect-options.js";
import type { GrpcTransport } from "./grpc-transport.js";
import { clientClosed, type Transport } from "./transport.js";

/** A client for the suite at `HOST:PORT`. It connects on the first call, and again whenever the connection is lost. */
export function connect(address: string, options: ConnectOptions = {}): SrteClient {
  const parsed = parseAddress(address);
  let opened: Promise<GrpcTransport> | undefined;
  let closed = false;

  const open = () => {
    if (closed) throw clientClosed();
    opened ??= openGrpcTransport(parsed, options);
    return opened;
  };
  const transport: Transport = {
    async unary(path, request, call) {
      return (await open()).unary(path, request, call);
    },
    async *stream(path, request, call) {
      yield* (await open()).stream(path, request, call);
    },
  };
  return createClient(transport, async () => {
    closed = true;
    (await opened)?.close();
  });
}

/** grpc-js takes long to load, and commands that work on files never need it. */
export async function openGrpcTransport(address: Address, options: ConnectOptions = {}): Promise<GrpcTransport> {
  return new (await import("./grpc-transport.js")).GrpcTransport(address, options);
}
