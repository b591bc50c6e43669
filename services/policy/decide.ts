import { type PolicyRow, PolicyState } from "#api";
import {
  areDifferentEndpoints,
  type CandidatePath,
  type HeldPath,
  type PathReport,
  type Progress,
} from "#queries/policy";
import type { Selection } from "./select-sid-list.js";

const {
  POLICY_STATE_PENDING: PENDING,
  POLICY_STATE_INSTALLED: INSTALLED,
  POLICY_STATE_NO_PATH: NO_PATH,
  POLICY_STATE_FAILED: FAILED,
  POLICY_STATE_DELETING: DELETING,
} = PolicyState;
export const WAITING_FOR_REPORT = "waiting for the router's report";

/** What a head-end should hold for one policy. */
export interface Desired {
  readonly row: Pick<PolicyRow, "initiated" | "deleting">;
  readonly path: Omit<CandidatePath, "sids">;
  readonly selection: Selection;
  /** Another policy with the same head-end, colour and endpoint is still being withdrawn. */
  readonly hasPredecessor: boolean;
}

export interface Reported extends PathReport {
  readonly acceptsPolicies: boolean;
}

export interface Status {
  readonly state: PolicyState;
  readonly detail: string;
}

export type Action =
  | { readonly kind: "install"; readonly path: CandidatePath }
  | { readonly kind: "withdraw"; readonly status: Status }
  /** Sends nothing, and stores that the path is this suite's, which must come before its creation. */
  | { readonly kind: "claim"; readonly status: Status }
  | { readonly kind: "wait"; readonly status: Status }
  /** Drops the row of a deleted policy. */
  | { readonly kind: "forget" };

/** The next step that brings a head-end in line with one policy. */
export function decide(desired: Desired, reported: Reported): Action {
  const { row, path, selection } = desired;
  const own = ownPath(desired, reported);
  if (row.deleting) {
    const status = { state: DELETING, detail: WAITING_FOR_REPORT };
    if (own) return { kind: "withdraw", status };
    // Without its row, a path that is still being created would be left on the router.
    return reported.isBeingCreated ? { kind: "wait", status } : { kind: "forget" };
  }
  if (reported.held && !own) return failure(`the router has a path named ${path.name} that is not this suite's`);
  if (!reported.acceptsPolicies) return failure("the router does not take SR policies from a PCE");
  if (selection.kind === "unknown") return failure(selection.reason);
  if (selection.kind === "none") {
    return { kind: own ? "withdraw" : "wait", status: { state: NO_PATH, detail: selection.reason } };
  }
  if (!own) {
    if (!path.headEnd || !path.endpoint) {
      return { kind: "claim", status: { state: FAILED, detail: "an end has no address" } };
    }
    if (!row.initiated || desired.hasPredecessor)
      return { kind: "claim", status: { state: PENDING, detail: WAITING_FOR_REPORT } };
  }
  return { kind: "install", path: { ...path, sids: selection.sids } };
}

/**
 * The held path, if it is this suite's. A name alone proves nothing: the row must have claimed it, and a path that no
 * controller created and that leads elsewhere is the router's own.
 */
export function ownPath({ row, path }: Desired, { held }: PathReport): HeldPath | undefined {
  if (!held || !row.initiated) return undefined;
  return held.isFromController || !areDifferentEndpoints(held.endpoint, path.endpoint) ? held : undefined;
}

export function statusOfInstall(progress: Progress): Status {
  if (progress.state === "failed") return { state: FAILED, detail: progress.reason };
  return progress.state === "done" ? { state: INSTALLED, detail: "" } : { state: PENDING, detail: WAITING_FOR_REPORT };
}

/** A deletion that fails says why. A policy without a path goes on saying why it has none. */
export function statusOfWithdrawal(status: Status, progress: Progress): Status {
  return status.state === DELETING && progress.state === "failed" ? { ...status, detail: progress.reason } : status;
}

function failure(detail: string): Action {
  return { kind: "wait", status: { state: FAILED, detail } };
}
