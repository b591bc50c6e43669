import { Policy, PolicyRow, PolicyState, PolicyStatus } from "#api";
import { SrteError } from "#network";

const MAX_POLICIES = 100_000;

export function checkPolicyCount(count: number): void {
  if (count > MAX_POLICIES) throw new SrteError("RESOURCE_EXHAUSTED", "a network holds up to 100,000 policies");
}

/** An SR Policy is identified by its head-end, colour and endpoint (RFC 9256, section 2.1). */
export function identityOf({ from, to, color }: Pick<Policy, "from" | "to" | "color">): string {
  return JSON.stringify([from, to, color]);
}

/** Whether the row holds this policy already, whatever its status. */
export function isSameIntent(policy: Policy, row: PolicyRow | undefined): boolean {
  const text = (each: Policy) => JSON.stringify(Policy.toJSON({ ...each, status: undefined }));
  return row?.policy !== undefined && !row.deleting && text(row.policy) === text(policy);
}

/** The row for a policy that is new or has changed. */
export function rowFor(policy: Policy, before: PolicyRow | undefined): PolicyRow {
  const status = waitingStatus(false, "waiting for the router", before?.policy);
  return PolicyRow.fromPartial({ policy: { ...policy, status }, initiated: before?.initiated });
}

/** The row of a policy that is to be withdrawn. Undefined if it never reached a router, and so can go at once. */
export function rowToDelete(row: PolicyRow): PolicyRow | undefined {
  if (!row.initiated || !row.policy) return undefined;
  const status = waitingStatus(true, "waiting for the router", row.policy);
  return { ...row, deleting: true, policy: { ...row.policy, status } };
}

export function rowWithoutSession(row: PolicyRow, policy: Policy): PolicyRow {
  return { ...row, policy: { ...policy, status: waitingStatus(row.deleting, "the router has no session", policy) } };
}

/** It keeps the SID list that the head-end last reported. */
function waitingStatus(isDeleting: boolean, detail: string, before: Policy | undefined): PolicyStatus {
  const state = isDeleting ? PolicyState.POLICY_STATE_DELETING : PolicyState.POLICY_STATE_PENDING;
  return PolicyStatus.fromPartial({ state, detail, labels: before?.status?.labels });
}
