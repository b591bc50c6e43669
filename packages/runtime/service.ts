import {
  type Call,
  decodeRequest,
  encodeResponse,
  type MessageOf,
  type MethodDefinition,
  methodPath,
  type ServiceDefinition,
  type Transport,
} from "#api";
import { SrteError } from "#network";

type Handler<Method extends MethodDefinition, Request, Response> = (
  request: Request,
  call: Call,
) => Method["responseStream"] extends true ? AsyncIterable<Response> : Promise<Response>;

type TypedHandler<Method extends MethodDefinition> = Handler<
  Method,
  MessageOf<Method["requestType"]>,
  MessageOf<Method["responseType"]>
>;

/** For messages that can be large: decoding a million demands on the main thread would stall every other call. */
interface EncodedHandler<Method extends MethodDefinition> {
  readonly encoded: Handler<Method, Uint8Array, Uint8Array>;
}

export type Handlers<Definition extends ServiceDefinition> = {
  readonly [Name in keyof Definition["methods"]]:
    | TypedHandler<Definition["methods"][Name]>
    | EncodedHandler<Definition["methods"][Name]>;
};

/** A protobuf service with its handlers, ready for a bus. */
export interface Service extends Transport {
  readonly definition: ServiceDefinition;
  /** How many jobs it can work on at once, if its methods are jobs. */
  readonly jobSlots?: number;
  /** The shards whose calls this replica takes, beside calls that name none. */
  readonly shards?: readonly string[] | "all";
  /** Stops its threads. */
  close(): Promise<void>;
}

type AnyHandler<Result> =
  ((request: unknown, call: Call) => Result) | { encoded(request: Uint8Array, call: Call): Result };

export function defineService<Definition extends ServiceDefinition>(
  definition: Definition,
  handlers: Handlers<Definition>,
  close: () => Promise<void> = async () => {},
): Service {
  const routes = new Map(
    Object.entries(definition.methods).map(([name, method]) => [
      methodPath(definition, method),
      { method, handler: handlers[name] as unknown },
    ]),
  );
  function find<Result>(path: string, streams: boolean) {
    const route = routes.get(path);
    if (route?.method.responseStream !== streams) throw new SrteError("UNIMPLEMENTED", `there is no method ${path}`);
    return { method: route.method, handler: route.handler as AnyHandler<Result> };
  }
  return {
    definition,
    close,
    async unary(path, request, call) {
      const { method, handler } = find<Promise<unknown>>(path, false);
      if ("encoded" in handler) return handler.encoded(request, call) as Promise<Uint8Array>;
      return encodeResponse(method.responseType, await handler(decodeRequest(method.requestType, request), call));
    },
    async *stream(path, request, call) {
      const { method, handler } = find<AsyncIterable<unknown>>(path, true);
      if ("encoded" in handler) return yield* handler.encoded(request, call) as AsyncIterable<Uint8Array>;
      for await (const response of handler(decodeRequest(method.requestType, request), call)) {
        yield encodeResponse(method.responseType, response);
      }
    },
  };
}
