import { type Policy, type PolicyRow, PolicyState, Refusal } from "#api";
import { DEPLOYMENT_KEY, type EditedRows } from "./policy-table.js";

/** Records that a head-end does not take these policies of a plan, for the given reasons. */
export function addRefusals(rows: EditedRows, reasons: ReadonlyMap<Policy, string>): void {
  const row = rows.get(DEPLOYMENT_KEY);
  if (!row?.deployment) return;
  const { deployment } = row;
  const known = new Set(deployment.refused.map(({ policy }) => policy));
  const added = [...reasons].flatMap(([{ name, from, demands, segments }, reason]) => {
    if (known.has(name)) return [];
    const routes = demands.map((demand) => ({ demand, segments }));
    return Refusal.fromPartial({ demands, reason, routes, headEnd: from, policy: name });
  });
  if (added.length === 0) return;
  rows.set(DEPLOYMENT_KEY, { ...row, deployment: { ...deployment, refused: [...deployment.refused, ...added] } });
}

/** Removes refusals, and has the plan deployed again, since it may have routes that were left out for them. */
export function endRefusals(rows: EditedRows, hasEnded: (refusal: Refusal) => boolean): void {
  const row = rows.get(DEPLOYMENT_KEY);
  if (!row?.deployment) return;
  const refused = row.deployment.refused.filter((refusal) => !hasEnded(refusal));
  if (refused.length === row.deployment.refused.length) return;
  rows.set(DEPLOYMENT_KEY, { ...row, deployment: { ...row.deployment, refused, outdated: true } });
}

/** Has the plan deployed again. */
export function markOutdated(rows: EditedRows): void {
  const row = rows.get(DEPLOYMENT_KEY);
  if (!row?.deployment || row.deployment.outdated) return;
  rows.set(DEPLOYMENT_KEY, { ...row, deployment: { ...row.deployment, outdated: true } });
}

/**
 * Brings the refusals in line with the rows that head-ends' reports have just `changed`. `newSessions` has the
 * head-ends that have just connected: each gets another try, unless it is plain already that it will refuse again.
 */
export function followReports(rows: EditedRows, changed: readonly PolicyRow[], newSessions: ReadonlySet<string>): void {
  const reasons = new Map<Policy, string>();
  const installed = new Set<string>();
  for (const { policy, refused, deleting } of changed) {
    if (policy?.status?.state === PolicyState.POLICY_STATE_INSTALLED) installed.add(policy.name);
    if (policy && refused && !deleting) reasons.set(policy, policy.status?.detail ?? "");
  }
  endRefusals(
    rows,
    ({ headEnd, policy }) => installed.has(policy) || (newSessions.has(headEnd) && !rows.get(policy)?.refused),
  );
  addRefusals(rows, reasons);
}
