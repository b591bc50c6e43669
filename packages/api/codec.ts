import { FieldError, SrteError } from "#network";
import type { MessageType } from "./definition.js";
import { MAX_MESSAGE_BYTES } from "./transport.js";

type Path = readonly (string | number)[];

/** Encodes what a caller wrote, naming the field if a number does not fit its protobuf type. */
export function encodeRequest(type: MessageType, request: object): Uint8Array {
  let bytes: Uint8Array;
  try {
    bytes = type.encode(type.fromPartial(request)).finish();
  } catch (cause) {
    const problem = "the request does not have the shape of its message type";
    throw findUnencodable(type, request) ?? new SrteError("INVALID_ARGUMENT", problem, { cause });
  }
  return withinLimit(bytes, "request");
}

export function encodeResponse<Message>(type: MessageType<Message>, response: Message): Uint8Array {
  return withinLimit(type.encode(response).finish(), "response");
}

export function decodeRequest<Message>(type: MessageType<Message>, bytes: Uint8Array): Message {
  try {
    return type.decode(bytes);
  } catch (cause) {
    const reason = SrteError.from(cause).message;
    throw new SrteError("INVALID_ARGUMENT", `the request is not a valid protobuf message: ${reason}`, { cause });
  }
}

function withinLimit(bytes: Uint8Array, what: string): Uint8Array {
  if (bytes.length <= MAX_MESSAGE_BYTES) return bytes;
  const sizes = `${Math.ceil(bytes.length / 2 ** 20)} MiB; the limit is ${MAX_MESSAGE_BYTES / 2 ** 20} MiB`;
  throw new SrteError("RESOURCE_EXHAUSTED", `the ${what} takes ${sizes}`);
}

/** The encoder does not say where it failed, so each suspect number is encoded in a message of its own. */
function findUnencodable(type: MessageType, request: object): FieldError | undefined {
  for (const [path, value] of suspectNumbers(request, [])) {
    const alone = path.reduceRight<unknown>(
      (inner, key) => (typeof key === "number" ? [inner] : { [key]: inner }),
      value,
    );
    try {
      type.encode(type.fromPartial(alone as object));
    } catch {
      const field = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("");
      return new FieldError(field.slice(1), `must be a whole number from 0 up that fits the field, not ${value}`);
    }
  }
  return undefined;
}

/** Deeper than any message of the API; it stops the walk on an object that contains itself. */
const MAX_DEPTH = 8;

function* suspectNumbers(value: unknown, path: Path): Generator<[Path, number]> {
  if (typeof value === "number") {
    if (!Number.isInteger(value) || value < 0 || value >= 2 ** 31) yield [path, value];
  } else if (typeof value === "object" && value !== null && path.length < MAX_DEPTH) {
    const entries = Array.isArray(value) ? value.entries() : Object.entries(value);
    for (const [key, inner] of entries) yield* suspectNumbers(inner, [...path, key]);
  }
}
