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

/** The one error type. Its message is written for the user. */
export class SrteError extends Error {
  override readonly name: string = "SrteError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }

  static from(caught: unknown): SrteError {
    if (caught instanceof SrteError) return caught;
    return new SrteError("INTERNAL", caught instanceof Error ? caught.message : String(caught), { cause: caught });
  }

  /** Another service names the fields of its own request. In this one's they are nested in `field`. */
  static within(field: string, caught: unknown): SrteError {
    const error = SrteError.from(caught);
    return error.code === "INVALID_ARGUMENT" ? new SrteError(error.code, `${field}.${error.message}`) : error;
  }
}

/** A bad value in one entry of a list. File readers turn the position into a line number. */
export class FieldError extends SrteError {
  readonly list: string;
  readonly index: number;
  readonly field: string;
  readonly problem: string;

  constructor(list: string, index: number, field: string, problem: string) {
    super("INVALID_ARGUMENT", `${list}[${index}].${field}: ${problem}`);
    this.list = list;
    this.index = index;
    this.field = field;
    this.problem = problem;
  }
}
