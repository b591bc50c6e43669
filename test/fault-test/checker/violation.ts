import type { Call } from "../history.js";

export type ViolationKind =
  /** A call had not ended long after the faults had healed. */
  | "hang"
  /** A write that was given up took effect after one that started later. */
  | "late-commit"
  /** An answer lacks a write that was acknowledged before. */
  | "lost-write"
  | "refused-write-visible"
  /** No order of a network's calls explains their answers, for a reason other than those above. */
  | "not-linearizable"
  /** The search for such an order ran out of steps. */
  | "undecided"
  | "path-too-old"
  | "oversubscribed"
  | "store-stays-full"
  /** A healed suite went on failing a call. */
  | "no-recovery"
  /** INTERNAL, DATA_LOSS, or another code that is neither a refusal nor a call given up. */
  | "unexpected-error"
  /** A process crashed, or would not stop or start. */
  | "process-failure"
  /** Too little worked for the other checks to mean anything. */
  | "no-progress";

export interface Violation {
  readonly kind: ViolationKind;
  readonly message: string;
  readonly calls: readonly Call[];
}

/** One violation for all the calls that break a rule, or none if there are no such calls. */
export function violatedBy(calls: readonly Call[], kind: ViolationKind, message: string): Violation[] {
  return calls.length > 0 ? [{ kind, message, calls }] : [];
}
