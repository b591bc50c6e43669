import type { ErrorCode } from "#network";

// What a run records, and all that the checker sees. Times are milliseconds on the test's own monotonic clock.

/** A network's topology and its demand set have their own revisions, and follow the same rules. */
export type Series = "topology" | "demands";

/** By link or demand: the id of the call that wrote it. */
export type Writers = Readonly<Record<string, number>>;

export interface Update {
  readonly type: "update";
  readonly series: Series;
  /** The link or demand that it writes. */
  readonly entry: string;
  /** Puts the entry instead of changing it, which rewrites the whole revision. */
  readonly structural?: boolean;
  readonly expectedRevision?: number;
  /** Also changes an entry that does not exist, so it must be refused as a whole. */
  readonly invalid?: boolean;
}

export interface PutPlan {
  readonly type: "putPlan";
  readonly revision: number;
  readonly demandRevision: number;
  readonly basePlan: number;
  readonly install: boolean;
}

/** What a write stores is derived from its call's id, which is also the id of a reservation. */
export type Request =
  | { readonly type: "put"; readonly series: Series; readonly paddingBytes?: number }
  | Update
  | PutPlan
  | { readonly type: "approve"; readonly plan: number }
  | { readonly type: "release"; readonly reservation: number }
  | { readonly type: "get"; readonly series: Series }
  | { readonly type: "path"; readonly minRevision: number }
  | { readonly type: "putBallast"; readonly bytes: number }
  | { readonly type: "delete" | "reserve" | "list" | "listPlans" | "listReservations" | "export" | "optimize" };

export interface Answer {
  readonly revision?: number | undefined;
  readonly writers?: Writers;
  /** The revision of each network. */
  readonly networks?: Readonly<Record<string, number>>;
  readonly accepted?: boolean;
  readonly released?: boolean;
  /** In ascending order. */
  readonly reservations?: readonly number[];
  /** By link: the sum of the reservations. */
  readonly loadsMbps?: Readonly<Record<string, number>>;
  readonly plan?: number | undefined;
  /** The calls that wrote the newest plans, oldest first. */
  readonly planWriters?: readonly number[];
  readonly installedPlan?: number;
}

export interface Call {
  readonly id: number;
  readonly gateway: string;
  readonly network: string;
  readonly request: Request;
  readonly start: number;
  /** Absent, like `code`, while the call is open. */
  end?: number;
  code?: "OK" | ErrorCode;
  answer?: Answer;
  message?: string;
  /** Marks the last try of a step that had to succeed, and was repeated for as long as is allowed. */
  failedStep?: RequiredStep;
}

export type RequiredStep = "delete on a full store" | "write after freeing the store" | "call after healing";

export const FAULT_KINDS = ["kill", "restart", "freeze", "long-freeze", "fill"] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

export interface Fault {
  readonly kind: FaultKind;
  readonly target: string;
  readonly start: number;
  readonly end: number;
}

export interface ProcessFailure {
  readonly process: string;
  readonly time: number;
  readonly problem: string;
}

export interface History {
  /** In the order of their starts. */
  readonly calls: Call[];
  readonly faults: Fault[];
  readonly processFailures: ProcessFailure[];
}

const REFUSALS = ["INVALID_ARGUMENT", "NOT_FOUND", "ABORTED", "FAILED_PRECONDITION", "RESOURCE_EXHAUSTED"];
const GIVEN_UP = ["UNAVAILABLE", "DEADLINE_EXCEEDED", "CANCELLED"];
const WRITES = ["put", "update", "delete", "reserve", "release", "putPlan", "approve"];

export type Outcome = "acknowledged" | "refused" | "given up" | "error" | "open";

export function outcomeOf({ code }: Call): Outcome {
  if (code === undefined) return "open";
  if (code === "OK") return "acknowledged";
  if (REFUSALS.includes(code)) return "refused";
  return GIVEN_UP.includes(code) ? "given up" : "error";
}

export function isWrite({ request }: Call): boolean {
  return WRITES.includes(request.type);
}
