import type { ErrorCode } from "#network";
import { SrteError } from "#network";

export const EXIT = {
  answer: 0,
  /** A valid question with no answer, such as a missed target. The result is still printed. */
  noAnswer: 1,
  badInput: 2,
  failure: 3,
} as const;

const USER_ERRORS: readonly ErrorCode[] = [
  "INVALID_ARGUMENT",
  "NOT_FOUND",
  "RESOURCE_EXHAUSTED",
  "FAILED_PRECONDITION",
  "ABORTED",
];

export function exitCodeFor(code: ErrorCode): number {
  return USER_ERRORS.includes(code) ? EXIT.badInput : EXIT.failure;
}

export function usageError(problem: string): SrteError {
  return new SrteError("INVALID_ARGUMENT", problem);
}
