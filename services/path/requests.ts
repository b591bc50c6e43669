import {
  decodeRequest,
  FindDisjointPathsRequest,
  FindPathRequest,
  FindPathsRequest,
  StreamPathsRequest,
  WatchPathRequest,
} from "#api";
import { buildNetwork, FieldError, type Network } from "#network";

const READERS = {
  findPath: (bytes: Uint8Array) => ({ request: decodeRequest(FindPathRequest, bytes) }),
  findPaths: (bytes: Uint8Array) => ({ request: decodeRequest(FindPathsRequest, bytes) }),
  streamPaths: (bytes: Uint8Array) => required(decodeRequest(StreamPathsRequest, bytes)),
  watchPath: (bytes: Uint8Array) => required(decodeRequest(WatchPathRequest, bytes)),
  findDisjointPaths: (bytes: Uint8Array) => required(decodeRequest(FindDisjointPathsRequest, bytes)),
};

export type Method = keyof typeof READERS;

/** A message whose topology, if it had one, has become `inline`. That is far quicker to pass between threads. */
export type Decoded<Name extends Method> = ReturnType<(typeof READERS)[Name]> & { inline?: Network };

export function decodeInline<Name extends Method>(method: Name, bytes: Uint8Array): Decoded<Name> {
  const decoded = READERS[method](bytes) as Decoded<Name>;
  const { network, topology } = decoded.request;
  if (!network === !topology) {
    throw new FieldError("network", `give a stored network or a topology${network ? ", not both" : ""}`);
  }
  if (topology) decoded.inline = buildNetwork(topology);
  decoded.request.topology = undefined;
  return decoded;
}

function required<Message extends { request: unknown }>(message: Message) {
  if (!message.request) throw new FieldError("request", "is required");
  return message as Message & { request: NonNullable<Message["request"]> };
}
