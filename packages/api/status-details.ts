import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import type { ErrorData } from "#network";

// gRPC's richer error model: a google.rpc.Status in a trailer, whose details hold a google.rpc.BadRequest. Those few
// fields are written here, so that Google's schemas need not be copied into this API's own.

export const STATUS_DETAILS_TRAILER = "grpc-status-details-bin";

const BAD_REQUEST_TYPE = "type.googleapis.com/google.rpc.BadRequest";
const STATUS = { code: 1, message: 2, details: 3 };
const ANY = { typeUrl: 1, value: 2 };
const BAD_REQUEST = { fieldViolations: 1 };
const VIOLATION = { field: 1, description: 2, reason: 3 };

export interface FieldViolation {
  readonly field: string;
  readonly description: string;
  readonly reason?: string | undefined;
}

/** `code` and `message` must be those of the call's own status. */
export function encodeStatusDetails(code: number, message: string, violation: FieldViolation): Buffer {
  const writer = new BinaryWriter();
  const writeText = (field: number, text: string) => writer.tag(field, WireType.LengthDelimited).string(text);
  const begin = (field: number) => writer.tag(field, WireType.LengthDelimited).fork();
  writer.tag(STATUS.code, WireType.Varint).int32(code);
  writeText(STATUS.message, message);
  begin(STATUS.details);
  writeText(ANY.typeUrl, BAD_REQUEST_TYPE);
  begin(ANY.value);
  begin(BAD_REQUEST.fieldViolations);
  writeText(VIOLATION.field, violation.field);
  writeText(VIOLATION.description, violation.description);
  if (violation.reason) writeText(VIOLATION.reason, violation.reason);
  return Buffer.from(writer.join().join().join().finish());
}

/** The first violation's. Details that cannot be read count as none, since the status itself still stands. */
export function decodeStatusDetails(status: Uint8Array): Pick<ErrorData, "field" | "reason"> {
  try {
    const detail = valuesOf(status, STATUS.details).find((any) => textOf(any, ANY.typeUrl) === BAD_REQUEST_TYPE);
    if (!detail) return {};
    const [violation] = valuesOf(detail, ANY.value).flatMap((value) => valuesOf(value, BAD_REQUEST.fieldViolations));
    return violation ? { field: textOf(violation, VIOLATION.field), reason: textOf(violation, VIOLATION.reason) } : {};
  } catch {
    return {};
  }
}

/** Every occurrence of a string, bytes or message field. */
function valuesOf(message: Uint8Array, wanted: number): Uint8Array[] {
  const reader = new BinaryReader(message);
  const values: Uint8Array[] = [];
  while (reader.pos < reader.len) {
    const [field, type] = reader.tag();
    if (field === wanted && type === WireType.LengthDelimited) values.push(reader.bytes());
    else reader.skip(type, field);
  }
  return values;
}

function textOf(message: Uint8Array, field: number): string | undefined {
  const value = valuesOf(message, field).at(-1);
  return value && new TextDecoder().decode(value);
}
