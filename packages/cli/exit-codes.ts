import type { ErrorCode } from "#network";
import { SrteError } from "#network";

export const EXIT = {
  success: 0,
  /** A valid request that has no solution, such as a missed target. The result is still printed. */
  noSolution: 1,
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
