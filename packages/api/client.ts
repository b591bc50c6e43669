import { FieldError, SrteError } from "#network";
import { encodeRequest } from "./codec.js";
import {
  type DeepPartial,
  type MessageOf,
  type MethodDefinition,
  methodPath,
  type ServiceDefinition,
} from "./definition.js";
import { SERVICES, type ServiceName } from "./services.js";
import type { Call, Transport } from "./transport.js";

export interface CallOptions {
  /** Cancels the call, and the work behind it, with CANCELLED. */
  readonly signal?: AbortSignal;
  /** Fails the call with DEADLINE_EXCEEDED after this long. A search shortens itself to fit. The default is none. */
  readonly timeoutMs?: number;
  /** Names the call in the servers' logs: up to 64 letters, digits, dots and dashes. The default is a random one. */
  readonly requestId?: string;
}

type MethodClient<Method extends MethodDefinition> = (
  request: DeepPartial<MessageOf<Method["requestType"]>>,
  options?: CallOptions,
) => Method["responseStream"] extends true
  ? AsyncIterable<MessageOf<Method["responseType"]>>
  : Promise<MessageOf<Method["responseType"]>>;

export type ServiceClient<Service extends ServiceDefinition> = {
  readonly [Name in keyof Service["methods"]]: MethodClient<Service["methods"][Name]>;
};

type ServiceClients = { readonly [Name in ServiceName]: ServiceClient<(typeof SERVICES)[Name]> };

/** Every service of a suite. Calls fail only with SrteError. */
export interface SrteClient extends ServiceClients {
  /** Cancels the calls in progress and releases whatever would keep the process alive. */
  close(): Promise<void>;
}

export function createClient(transport: Transport, close: () => Promise<void>): SrteClient {
  const services = Object.entries(SERVICES).map(([name, service]) => [name, createServiceClient(service, transport)]);
  return { ...(Object.fromEntries(services) as ServiceClients), close };
}

export function createServiceClient<Service extends ServiceDefinition>(
  service: Service,
  given: Transport,
  shard?: string,
): ServiceClient<Service> {
  const transport = shard === undefined ? given : toShard(given, shard);
  const methods = Object.entries(service.methods).map(([name, method]) => {
    const bind = method.responseStream ? bindStream : bindUnary;
    return [name, bind(transport, methodPath(service, method), method)];
  });
  return Object.fromEntries(methods) as ServiceClient<Service>;
}

function toShard(transport: Transport, shard: string): Transport {
  return {
    unary: (path, request, call) => transport.unary(path, request, { ...call, shard }),
    stream: (path, request, call) => transport.stream(path, request, { ...call, shard }),
  };
}

function bindUnary(transport: Transport, path: string, method: MethodDefinition) {
  return async (request: object = {}, options: CallOptions = {}) => {
    try {
      const call = toCall(options);
      return method.responseType.decode(await transport.unary(path, encodeRequest(method.requestType, request), call));
    } catch (caught) {
      throw SrteError.from(caught);
    }
  };
}

function bindStream(transport: Transport, path: string, method: MethodDefinition) {
  return async function* (request: object = {}, options: CallOptions = {}) {
    try {
      const call = toCall(options);
      for await (const bytes of transport.stream(path, encodeRequest(method.requestType, request), call)) {
        yield method.responseType.decode(bytes);
      }
    } catch (caught) {
      throw SrteError.from(caught);
    }
  };
}

/** The longest that a timer can wait, almost 25 days. A longer timeout counts as none. */
export const MAX_TIMEOUT_MS = 2 ** 31 - 1;

function toCall({ signal, timeoutMs = Infinity, requestId }: CallOptions): Call {
  if (!(timeoutMs >= 0)) throw new FieldError("timeoutMs", `must be zero or more, not ${timeoutMs}`);
  return { signal, requestId, deadline: timeoutMs < MAX_TIMEOUT_MS ? Date.now() + timeoutMs : undefined };
}
