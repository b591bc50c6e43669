import { quote } from "./quote.js";

/** The gRPC status names that the suite answers with. */
export type ErrorCode =
  | "INVALID_ARGUMENT"
  | "NOT_FOUND"
  | "RESOURCE_EXHAUSTED"
  | "FAILED_PRECONDITION"
  | "ABORTED"
  | "UNAUTHENTICATED"
  | "PERMISSION_DENIED"
  | "CANCELLED"
  | "DEADLINE_EXCEEDED"
  | "UNAVAILABLE"
  | "UNIMPLEMENTED"
  | "DATA_LOSS"
  | "INTERNAL";

/** An error as plain data, which is how it crosses threads, NATS and gRPC. */
export interface ErrorData {
  readonly code: ErrorCode;
  readonly message: string;
  readonly field?: string | undefined;
  readonly reason?: string | undefined;
}

/** The one error type. Its message is written for the user. */
export class SrteError extends Error {
  override readonly name: string = "SrteError";
  readonly code: ErrorCode;
  /** The field of the request that was wrong, if one was, such as `options.constraints.excludeLinks[2]`. */
  readonly field: string | undefined;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }

  static from(caught: unknown): SrteError {
    if (caught instanceof SrteError) return caught;
    return new SrteError("INTERNAL", caught instanceof Error ? caught.message : String(caught), { cause: caught });
  }

  /** Restates an error about a nested request in terms of the outer one, which holds it in `field`. */
  static within(field: string, caught: unknown): SrteError {
    if (!(caught instanceof FieldError) || caught.code !== "INVALID_ARGUMENT") return SrteError.from(caught);
    return new FieldError(`${field}.${caught.field}`, caught.problem, { reason: caught.reason });
  }
}

/** Reasons that a program can act on. Both mean that a link lacks a value which the request needs. */
export const REASONS = { noCapacity: "NO_CAPACITY", noDelay: "NO_DELAY" } as const;

export interface FieldErrorOptions extends ErrorOptions {
  /** The default is INVALID_ARGUMENT. */
  readonly code?: ErrorCode;
  /** One of `REASONS`. */
  readonly reason?: string | undefined;
}

/** A bad value in one field of a request. */
export class FieldError extends SrteError {
  override readonly field: string;
  readonly problem: string;
  readonly reason: string | undefined;

  constructor(field: string, problem: string, options: FieldErrorOptions = {}) {
    super(options.code ?? "INVALID_ARGUMENT", `${field}: ${problem}`, options);
    this.field = field;
    this.problem = problem;
    this.reason = options.reason;
  }
}

/** A bad value in one entry of a list. File readers turn the position into a line number. */
export class EntryError extends FieldError {
  readonly list: string;
  readonly index: number;
  readonly key: string;

  constructor(list: string, index: number, key: string, problem: string, options?: FieldErrorOptions) {
    super(`${list}[${index}].${key}`, problem, options);
    this.list = list;
    this.index = index;
    this.key = key;
  }
}

/** `SrteError.within` as a handler for a promise's `catch`. */
export function rethrowWithin(field: string): (caught: unknown) => never {
  return (caught) => {
    throw SrteError.within(field, caught);
  };
}

export function noSuchNetwork(name: string): SrteError {
  return new SrteError("NOT_FOUND", `there is no network named ${quote(name)}`);
}

export function errorToData(caught: unknown): ErrorData {
  const error = SrteError.from(caught);
  const { code, message } = error;
  return error instanceof FieldError ? { code, message, field: error.field, reason: error.reason } : { code, message };
}

export function errorFromData({ code, message, field, reason }: ErrorData, options?: ErrorOptions): SrteError {
  if (!field) return new SrteError(code, message, options);
  const prefix = `${field}: `;
  const problem = message.startsWith(prefix) ? message.slice(prefix.length) : message;
  return new FieldError(field, problem, { ...options, code, reason: reason || undefined });
}
