import { Policy, PolicyRow, PolicyState, PolicyStatus } from "#api";
import { SrteError } from "#network";
import type { Rows } from "./policy-table.js";

/** Starts the name of every policy of a plan. */
export const PLAN_PREFIX = "plan-";

const MAX_POLICIES = 100_000;
const NOT_YET_SEEN = "waiting for the router";

export function checkPolicyCount(count: number): void {
  if (count > MAX_POLICIES) throw new SrteError("RESOURCE_EXHAUSTED", "a network holds up to 100,000 policies");
}

/** An SR Policy is identified by its head-end, colour and endpoint (RFC 9256, section 2.1). */
export function identityOf({ from, to, color }: Pick<Policy, "from" | "to" | "color">): string {
  return JSON.stringify([from, to, color]);
}

/** The deployed plan's policies, without those that are being deleted. */
export function planPoliciesIn(rows: Rows): Policy[] {
  return [...rows.values()].flatMap(({ policy, deleting }) =>
    policy?.name.startsWith(PLAN_PREFIX) && !deleting ? policy : [],
  );
}

export function operatorPoliciesIn(rows: Rows): Policy[] {
  return [...rows.values()].flatMap(({ policy }) => (policy && !policy.name.startsWith(PLAN_PREFIX) ? policy : []));
}

/** The head-end holds what the row asks for: its list, or nothing if it has no path. A deletion ends with the row. */
export function isConfirmed({ policy, refused }: PolicyRow): boolean {
  const { state, labels = [] } = policy?.status ?? {};
  if (state === PolicyState.POLICY_STATE_NO_PATH) return labels.length === 0 && !refused;
  return state === PolicyState.POLICY_STATE_INSTALLED;
}

/** The head-end has refused what the row asks for, or has let a step's time limit pass. */
export function hasFailed(row: PolicyRow | undefined): boolean {
  return row !== undefined && (row.refused || row.overdue);
}

/** No replica with the head-end's session has seen the row since it was asked for. */
export function isNewlyRequested({ policy }: PolicyRow): boolean {
  return policy?.status?.detail === NOT_YET_SEEN;
}

/** Whether the row holds this policy already, whatever its status. */
export function isSameIntent(policy: Policy, row: PolicyRow | undefined): boolean {
  const text = (each: Policy) => JSON.stringify(Policy.toJSON({ ...each, status: undefined }));
  return row?.policy !== undefined && !row.deleting && text(row.policy) === text(policy);
}

/** The row for a policy that is new or has changed. */
export function rowFor(policy: Policy, before: PolicyRow | undefined): PolicyRow {
  const status = waitingStatus(false, NOT_YET_SEEN, before?.policy);
  return PolicyRow.fromPartial({ policy: { ...policy, status }, initiated: before?.initiated });
}

/** The row of a policy that is to be withdrawn. Undefined if it never reached a router, and so can go at once. */
export function rowToDelete(row: PolicyRow): PolicyRow | undefined {
  if (!row.initiated || !row.policy) return undefined;
  const status = waitingStatus(true, NOT_YET_SEEN, row.policy);
  return { ...row, deleting: true, refused: false, overdue: false, policy: { ...row.policy, status } };
}

export function rowWithoutSession(row: PolicyRow, policy: Policy): PolicyRow {
  const status = waitingStatus(row.deleting, "the router has no session", policy);
  return { ...row, refused: false, policy: { ...policy, status } };
}

/** It keeps the SID list that the head-end last reported. */
function waitingStatus(isDeleting: boolean, detail: string, before: Policy | undefined): PolicyStatus {
  const state = isDeleting ? PolicyState.POLICY_STATE_DELETING : PolicyState.POLICY_STATE_PENDING;
  return PolicyStatus.fromPartial({ state, detail, labels: before?.status?.labels });
}
