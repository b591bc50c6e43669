import {
  type DeployPlanResponse,
  type ListPoliciesResponse,
  type ListRoutersResponse,
  type Policy,
  PolicyState,
  type SkippedDemands,
} from "#api";
import { paragraphs, segmentText } from "../../output/describe.js";
import { decimal, table, tableIfAny } from "../../output/display.js";
import type { DeployFlags } from "./flags.js";

export function policyTable(policies: readonly Policy[]): string[] {
  const rows = policies.map(({ name, from, to, color, status }) => [
    name,
    from,
    to,
    `${color}`,
    PolicyState[status?.state ?? 0].replace("POLICY_STATE_", "").replace("_", " ").toLowerCase(),
    status?.labels.join(" ") || "-",
    status?.operational || "-",
    status?.detail ?? "",
  ]);
  return table("lllrllll", [["POLICY", "FROM", "TO", "COLOUR", "STATE", "LABELS", "ROUTER SAYS", ""], ...rows]);
}

export function describePolicies({ policies, plan, skipped }: ListPoliciesResponse): string[] {
  const deployment = plan ? `Plan ${plan} is deployed` : "Plans are deployed, and none is installed";
  return paragraphs(
    plan === undefined ? [] : [deployment],
    policies.length > 0 ? policyTable(policies) : ["There are no policies"],
    skippedTable(skipped),
  );
}

export function describeDeployment(
  { plan, created, updated, deleted, unchanged, skipped }: DeployPlanResponse,
  flags: DeployFlags,
): string[] {
  const rows = Object.entries({ create: created, update: updated, delete: deleted }).flatMap(([action, policies]) =>
    policies.map(({ from, to, color, segments, demands }) => [
      action,
      from,
      to,
      `${color}`,
      segmentText(segments),
      segments.map(({ label }) => label).join(" "),
      demands.join(", "),
    ]),
  );
  const counts = `${decimal(created.length)} to create, ${decimal(updated.length)} to update, ${decimal(deleted.length)} to delete, ${decimal(unchanged)} unchanged`;
  const heading = deploymentHeading(plan, flags);
  return paragraphs(
    [`${heading}: ${counts}`],
    tableIfAny("lllrlll", ["", "FROM", "TO", "COLOUR", "SEGMENTS", "LABELS", "DEMANDS"], rows),
    skippedTable(skipped),
  );
}

function deploymentHeading(plan: number, { dryRun, stop }: DeployFlags): string {
  if (stop) return dryRun ? "Dry run of ending the deployment" : "Ending the deployment";
  return `${dryRun ? "Dry run of" : "Deploying"} ${plan > 0 ? `plan ${plan}` : "no plan"}`;
}

export function describeRouters({ routers }: ListRoutersResponse): string[] {
  const rows = routers.map((each) => [
    each.address,
    each.node || "-",
    each.synchronized ? "yes" : "no",
    `${each.maxSegments ?? "any"}`,
    decimal(each.paths),
    decimal(each.delegatedPaths),
  ]);
  return table("lllrrr", [["ADDRESS", "NODE", "SYNCHRONIZED", "DEPTH", "PATHS", "DELEGATED"], ...rows]);
}

function skippedTable(skipped: readonly SkippedDemands[]): string[] {
  const rows = skipped.map(({ demands, reason }) => [demands.join(", "), reason]);
  return tableIfAny("ll", ["LEFT ON THE IGP", "BECAUSE"], rows);
}
