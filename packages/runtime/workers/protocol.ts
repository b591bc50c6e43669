import { type ErrorData, errorFromData, errorToData, type SrteError } from "#network";

/** An error loses its class between threads, so it crosses as plain data. */
export interface Failure extends ErrorData {
  readonly stack: string | undefined;
}

export interface StartTask {
  readonly kind: "start";
  readonly task: string;
  readonly input: unknown;
  readonly deadline: number | undefined;
  /** Shared memory, since a busy thread reads no messages. Its one element is set to 1 to cancel the task. */
  readonly cancelFlag: Int32Array;
}

export type ToWorker =
  | StartTask
  | { readonly kind: "response"; readonly id: number; readonly response: Uint8Array }
  | { readonly kind: "call-failed"; readonly id: number; readonly failure: Failure };

export type FromWorker =
  | { readonly kind: "progress"; readonly value: unknown }
  | { readonly kind: "done"; readonly value: unknown }
  | { readonly kind: "failed"; readonly failure: Failure }
  | { readonly kind: "call"; readonly id: number; readonly path: string; readonly request: Uint8Array };

export function toFailure(caught: unknown): Failure {
  return { ...errorToData(caught), stack: caught instanceof Error ? caught.stack : undefined };
}

export function fromFailure(failure: Failure): SrteError {
  const error = errorFromData(failure);
  if (failure.stack) error.stack = failure.stack;
  return error;
}

/** The encoded messages in a task's input or result: the value itself, or its fields. */
function byteArraysOf(value: unknown): Uint8Array[] {
  const candidates: unknown[] = value instanceof Uint8Array ? [value] : Object.values(value ?? {});
  return candidates.filter((each) => each instanceof Uint8Array);
}

export function encodedBytes(value: unknown): number {
  return byteArraysOf(value).reduce((sum, bytes) => sum + bytes.length, 0);
}

/** Smaller buffers may come from Node's shared pool, and cost nothing to copy. */
const MIN_MOVED_BYTES = 65_536;

/** The memory to move rather than copy: that of `value`, or of its fields, where they are large and own it whole. */
export function movable(value: unknown): ArrayBuffer[] {
  return byteArraysOf(value).flatMap((bytes) =>
    bytes.buffer instanceof ArrayBuffer && bytes.length >= MIN_MOVED_BYTES && bytes.length === bytes.buffer.byteLength
      ? [bytes.buffer]
      : [],
  );
}
