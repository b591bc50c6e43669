import type { BinaryWriter } from "@bufbuild/protobuf/wire";

/** A message in which any field, at any depth, may be left out to take its default. */
export type DeepPartial<T> = T extends Uint8Array | string | number | boolean | undefined
  ? T
  : T extends readonly (infer Item)[]
    ? readonly DeepPartial<Item>[]
    : { readonly [Field in keyof T]?: DeepPartial<T[Field]> };

/** The part of a generated message that transports need. */
export interface MessageType<Message = unknown> {
  encode(message: Message): BinaryWriter;
  decode(bytes: Uint8Array): Message;
  fromPartial(partial: object): Message;
}

export type MessageOf<Type> = Type extends { decode(bytes: Uint8Array): infer Message } ? Message : never;

export interface MethodDefinition {
  readonly name: string;
  readonly requestType: MessageType;
  readonly requestStream: false;
  readonly responseType: MessageType;
  readonly responseStream: boolean;
  readonly options?: { readonly idempotencyLevel?: string };
}

/** A protobuf service as ts-proto describes it. Requests are single messages; responses may stream. */
export interface ServiceDefinition {
  readonly fullName: string;
  /** Set on a part of a service that is served apart from the rest. See `SERVICE_PARTS`. */
  readonly busName?: string;
  readonly methods: Readonly<Record<string, MethodDefinition>>;
}

/** The name of a method on every transport, such as `/srte.v1.TopologyService/GetNetwork`. */
export function methodPath(service: ServiceDefinition, method: MethodDefinition): string {
  return `/${service.fullName}/${method.name}`;
}
