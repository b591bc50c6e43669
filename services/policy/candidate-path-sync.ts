import { type Policy, type PolicyRow, PolicyState } from "#api";
import type { SidList } from "#network";
import { type HeadEnd, PATH_NAME_PREFIX, type PathRequirements, type PathResult, type Ted } from "#queries/policy";
import {
  type Action,
  type Desired,
  decide,
  ownPath,
  type Status,
  statusOfInstall,
  statusOfWithdrawal,
  WAITING_FOR_REPORT,
} from "./decide.js";
import { isConfirmed, isNewlyRequested } from "./rows.js";
import { isExplicit, requirementsOf, type Selection, selectDynamic, selectExplicit } from "./select-sid-list.js";

export interface StoredPolicy {
  readonly row: PolicyRow;
  readonly policy: Policy;
  /** Another policy with the same head-end, colour and endpoint is still being withdrawn. */
  readonly hasPredecessor: boolean;
}

/** One round's work on one policy: it selects a SID list, has `decide` choose an action, and carries that out. */
export class CandidatePathSync {
  readonly stored: StoredPolicy;
  /** What to compute a path for before `run`, if the policy needs one. */
  readonly query: PathRequirements | undefined;
  private readonly ted: Ted;
  private readonly headEnd: HeadEnd;
  private readonly requirements: PathRequirements | undefined;

  constructor(ted: Ted, headEnd: HeadEnd, stored: StoredPolicy) {
    this.ted = ted;
    this.headEnd = headEnd;
    this.stored = stored;
    this.requirements = requirementsOf(ted, stored.policy, headEnd.msd);
    this.query = stored.row.deleting || isExplicit(stored.policy) ? undefined : this.requirements;
  }

  /** `best` answers `query`. Returns what the row should become, or undefined if it should go. */
  run(best: PathResult | undefined): PolicyRow | undefined {
    const { ted, headEnd, requirements } = this;
    const { row, policy, hasPredecessor } = this.stored;
    const path = {
      name: PATH_NAME_PREFIX + policy.name,
      headEnd: requirements && ted.addresses[requirements.headEnd],
      color: policy.color,
      endpoint: requirements && ted.addresses[requirements.endpoint],
    };
    if (isNewlyRequested(row)) headEnd.forgetRefusal?.(path.name);
    const report = headEnd.report(path.name);
    const desired: Desired = { row, path, hasPredecessor, selection: this.select(report.held?.expectedSids, best) };
    const action = decide(desired, { ...report, acceptsPolicies: headEnd.acceptsPolicies });
    if (action.kind === "forget") return undefined;

    const { state, detail } = this.perform(action, path.name);
    const own = ownPath(desired, report);
    const labels = own?.sids.map(({ label }) => label) ?? [];
    const status = { state, detail, labels, operational: own?.operational ?? "" };
    const refused = isExplicit(policy) && this.isRefusal(status, action);
    const initiated = row.initiated || action.kind === "claim";
    const after = { ...row, initiated, refused, policy: { ...policy, status } };
    return row.overdue && isConfirmed(after) ? { ...after, overdue: false } : after;
  }

  /** Whether the head-end is at fault, rather than the network. */
  private isRefusal({ state, detail }: Status, action: Action): boolean {
    if (state === PolicyState.POLICY_STATE_DELETING) return detail !== WAITING_FOR_REPORT;
    // A claim fails only for want of an address.
    return state === PolicyState.POLICY_STATE_FAILED && action.kind !== "claim";
  }

  private select(current: SidList | undefined, best: PathResult | undefined): Selection {
    const { ted, requirements } = this;
    const { row, policy } = this.stored;
    if (row.deleting) return { kind: "none", reason: "the policy is deleted" };
    if (!requirements) return { kind: "none", reason: "an end has left the network" };
    return best ? selectDynamic(ted, requirements, current, best) : selectExplicit(ted, policy, requirements);
  }

  private perform(action: Exclude<Action, { kind: "forget" }>, name: string): Status {
    switch (action.kind) {
      case "install":
        return statusOfInstall(this.headEnd.install(action.path));
      case "withdraw":
        return statusOfWithdrawal(action.status, this.headEnd.withdraw(name));
      default:
        return action.status;
    }
  }
}
