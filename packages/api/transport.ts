import { SrteError } from "#network";

/** The largest request or response. A million demands with short names take about 45 MiB. */
export const MAX_MESSAGE_BYTES = 128 * 2 ** 20;

/** What travels with a request through every layer. */
export interface Call {
  readonly signal?: AbortSignal;
  /** When the caller stops waiting, in milliseconds since the epoch. */
  readonly deadline?: number;
  /** Ties together the log lines of one request, across processes. */
  readonly requestId?: string;
  /** On a bus: only a replica that has this shard may take the call. Digits only. */
  readonly shard?: string;
}

/**
 * Carries encoded messages to a method and back, and fails only with SrteError.
 * Bytes belong to whoever receives them, who may move them to another thread.
 */
export interface Transport {
  unary(path: string, request: Uint8Array, call: Call): Promise<Uint8Array>;
  /** Leaving the iteration early cancels the call. */
  stream(path: string, request: Uint8Array, call: Call): AsyncIterable<Uint8Array>;
}

/** No connection could be made, as opposed to a server that answered with UNAVAILABLE. */
export class UnreachableError extends SrteError {
  constructor(address: string, reason: string, options?: ErrorOptions) {
    super("UNAVAILABLE", `cannot reach ${address}: ${reason}`, options);
  }
}

export function callCancelled(): SrteError {
  return new SrteError("CANCELLED", "the call was cancelled");
}

export function deadlineExceeded(): SrteError {
  return new SrteError("DEADLINE_EXCEEDED", "the deadline passed before the answer was ready");
}

/** The error that a call ends with once its signal has fired. */
export function abortError(signal: AbortSignal): SrteError {
  return signal.reason instanceof SrteError ? signal.reason : callCancelled();
}

export function clientClosed(): SrteError {
  return new SrteError("CANCELLED", "the client is closed");
}

/** The same memory as a Buffer, which grpc-js insists on. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
