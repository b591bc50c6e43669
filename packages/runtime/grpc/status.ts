import { Metadata, type StatusObject, status } from "@grpc/grpc-js";
import { encodeStatusDetails, STATUS_DETAILS_TRAILER } from "#api";
import { FieldError, SrteError } from "#network";

/**
 * A status travels in trailers, which clients cap at 8 KiB. There a byte of the message can take three, and the
 * details repeat it twice in base64.
 */
const MAX_MESSAGE_BYTES = 800;

export function statusOf(caught: unknown, requestId: string): StatusObject {
  const error = SrteError.from(caught);
  const code = status[error.code];
  const message = shorten(error.message);
  const metadata = new Metadata();
  metadata.set("x-request-id", requestId);
  if (error instanceof FieldError) {
    const violation = { field: shorten(error.field), description: shorten(error.problem), reason: error.reason };
    metadata.set(STATUS_DETAILS_TRAILER, encodeStatusDetails(code, message, violation));
  }
  return { code, details: message, metadata };
}

/** Going through UTF-8 also replaces half of a surrogate pair, which would make the header's encoder throw. */
function shorten(text: string): string {
  const bytes = new Uint8Array(MAX_MESSAGE_BYTES);
  const { read, written } = new TextEncoder().encodeInto(text, bytes);
  const kept = new TextDecoder().decode(bytes.subarray(0, written));
  return read < text.length ? `${kept}…` : kept;
}
