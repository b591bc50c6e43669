import { Policy } from "#api";
import { avoidedLinks, checkConstraintNames, FieldError, quote, SrteError } from "#network";
import { fieldRequiringDelays, parseFindPathRequest, requireDelays } from "#queries/path";
import type { Ted } from "#queries/policy";
import type { Rows } from "./policy-table.js";
import { policiesToCome } from "./rollout.js";
import { checkPolicyCount, identityOf, PLAN_PREFIX } from "./rows.js";

/** With its prefix it fits FRRouting's 64 bytes, and needs no quoting in a router's commands. */
const NAME = /^[\w.-]{1,50}$/;

/** The policy of a CreatePolicy request, without the fields that the server sets. */
export function checkPolicy({ network, addresses }: Ted, given: Policy | undefined): Policy {
  const policy = Policy.fromPartial({ ...given, segments: [], demands: [], status: undefined });
  try {
    if (!NAME.test(policy.name) || policy.name.startsWith(PLAN_PREFIX)) {
      throw new FieldError(
        "name",
        `must be 1 to 50 letters, digits, dots, dashes and underscores, and not start with "${PLAN_PREFIX}"`,
      );
    }
    if (given?.segments.length) throw new FieldError("segments", "are set by the server");
    for (const end of ["from", "to"] as const) {
      const node = network.nodes.require(end, "node", policy[end]);
      if (!addresses[node]) throw new FieldError(end, `the node ${quote(policy[end])} has no address`);
    }
    if (policy.from === policy.to) throw new FieldError("to", "must differ from the head-end");
    // A colour is not zero (RFC 9256, section 2.1).
    if (policy.color === 0) throw new FieldError("color", "must be 1 or more");
    const needsDelays = fieldRequiringDelays(parseFindPathRequest({ ...policy, minRevision: 0, options: undefined }));
    if (needsDelays) requireDelays(network, needsDelays);
    if (policy.constraints) {
      checkConstraintNames(network, policy.constraints, "constraints.");
      // Called for its checks alone.
      avoidedLinks(network, policy.constraints, "constraints.");
    }
    return policy;
  } catch (caught) {
    throw SrteError.within("policy", caught);
  }
}

/** Refuses to change a policy's head-end, colour or endpoint, to repeat those of another, or to overfill the table. */
export function checkFitsTable(rows: Rows, policy: Policy): void {
  const identity = identityOf(policy);
  const before = rows.get(policy.name);
  if (before?.policy && identityOf(before.policy) !== identity) {
    const problem = `${quote(policy.name)} has other ends or another colour; delete it first`;
    throw new FieldError("policy.name", problem, { code: "FAILED_PRECONDITION" });
  }
  const stored = [...rows.values()].filter((row) => row.policy);
  const others = stored.flatMap((row) => (row.policy && row !== before && !row.deleting ? row.policy : []));
  const rival = [...others, ...policiesToCome(rows)].find((other) => identityOf(other) === identity);
  if (rival) {
    const problem = `the policy ${quote(rival.name)} has these ends and this colour`;
    throw new FieldError("policy.color", problem, { code: "FAILED_PRECONDITION" });
  }
  if (!before) checkPolicyCount(stored.length + 1);
}
