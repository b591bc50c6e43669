import {
  type DeploymentProgress,
  type DeployPlanResponse,
  type ListPoliciesResponse,
  type ListRoutersResponse,
  type Policy,
  PolicyState,
} from "#api";
import { unsafeOrderWarning } from "../../output/changes.js";
import { paragraphs, segmentText } from "../../output/describe.js";
import { decimal, table, tableIfAny } from "../../output/display.js";
import type { DeployFlags } from "./flags.js";

const SHOWN_HEAD_ENDS = 5;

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

export function describePolicies(response: ListPoliciesResponse): string[] {
  const { policies, order } = response;
  return paragraphs(
    [...deploymentState(response), ...unsafeOrderWarning(order).map((warning) => `Warning: ${warning}`)],
    policies.length > 0 ? policyTable(policies) : ["There are no policies"],
    ...refusalTables(response),
  );
}

function deploymentState({ plan, progress, policies }: ListPoliciesResponse): string[] {
  if (progress) {
    const subject = plan ? `The deployment of plan ${plan}` : "The removal of the plan's policies";
    return [`${subject} ${progressText(progress)}`];
  }
  if (plan === undefined) return [];
  if (plan === 0) return ["Plans are deployed, and none is installed"];
  const kept = policies.filter(
    ({ segments, status }) => segments.length > 0 && status?.state === PolicyState.POLICY_STATE_DELETING,
  );
  const headEnds = [...new Set(kept.map(({ from }) => from))].sort();
  return [`Plan ${plan} is deployed${kept.length > 0 ? `, but old policies remain on ${someOf(headEnds)}` : ""}`];
}

/** The rest of a sentence about a deployment. */
export function progressText({ step, steps, waitingFor, stopReason }: DeploymentProgress): string {
  if (stopReason) return `has stopped at step ${step} of ${steps}: ${stopReason}`;
  return `is at step ${step} of ${steps}${waitingFor.length > 0 ? `, and waits for ${someOf(waitingFor)}` : ""}`;
}

function someOf(headEnds: readonly string[]): string {
  const more = headEnds.length > SHOWN_HEAD_ENDS ? ` and ${decimal(headEnds.length - SHOWN_HEAD_ENDS)} more` : "";
  return headEnds.slice(0, SHOWN_HEAD_ENDS).join(", ") + more;
}

export function describeDeployment(response: DeployPlanResponse, flags: DeployFlags): string[] {
  const { plan, created, updated, deleted, unchanged, skipped } = response;
  const counts = `${decimal(created.length)} to create, ${decimal(updated.length)} to update, ${decimal(deleted.length)} to delete, ${decimal(unchanged)} unchanged`;
  return paragraphs(
    [`${deploymentHeading(plan, flags)}: ${counts}`],
    changeTable(response),
    leftOutTable({ skipped, refused: [] }),
  );
}

function changeTable({ created, updated, deleted, steps }: DeployPlanResponse): string[] {
  const changes = Object.entries({ create: created, update: updated, delete: deleted }).flatMap(([action, policies]) =>
    policies.map(({ name, from, to, color, segments, demands }): [string, string[]] => [
      name,
      [
        action,
        from,
        to,
        `${color}`,
        segmentText(segments),
        segments.map(({ label }) => label).join(" "),
        demands.join(", "),
      ],
    ]),
  );
  const header = ["", "FROM", "TO", "COLOUR", "SEGMENTS", "LABELS", "DEMANDS"];
  const rowByName = new Map(changes);
  if (steps.length < 2) return tableIfAny("lllrlll", header, [...rowByName.values()]);
  const lastStep = new Map(steps.flatMap(({ policies }, step) => policies.map((name) => [name, step])));
  const rows = steps.flatMap(({ policies }, step) =>
    policies.map((name) => {
      const row = lastStep.get(name) === step ? rowByName.get(name) : undefined;
      return [`${step + 1}`, ...(row ?? ["confirm", "", "", "", "", "", `(${name})`])];
    }),
  );
  return tableIfAny("rlllrlll", ["STEP", ...header], rows);
}

function deploymentHeading(plan: number, { dryRun, stop }: DeployFlags): string {
  if (stop) return dryRun ? "Dry run of ending the deployment" : "Ending the deployment";
  if (plan === 0)
    return dryRun ? "Dry run, with no plan installed" : "No plan is installed yet, and each one will be deployed";
  return `${dryRun ? "Dry run of" : "Deploying"} plan ${plan}`;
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

/** A router that refuses a change goes on steering by the list that it had. */
function refusalTables({ policies, skipped, refused }: ListPoliciesResponse): string[][] {
  const steered = new Set(policies.flatMap(({ demands, status }) => (status?.labels.length ? demands : [])));
  const isHeld = ({ demands }: { demands: string[] }) => demands.some((name) => steered.has(name));
  const onIgp = { skipped: skipped.filter((it) => !isHeld(it)), refused: refused.filter((it) => !isHeld(it)) };
  const held = { skipped: skipped.filter(isHeld), refused: refused.filter(isHeld) };
  return [leftOutTable(held, "LEFT ON THE OLD LIST"), leftOutTable(onIgp)];
}

function leftOutTable(
  { skipped, refused }: Pick<ListPoliciesResponse, "skipped" | "refused">,
  heading = "LEFT ON THE IGP",
): string[] {
  const header = [heading, "BECAUSE"];
  const refusedDemands = new Set(refused.flatMap(({ demands }) => demands));
  const rows = skipped
    .filter(({ demands }) => !refusedDemands.has(demands[0]))
    .map(({ demands, reason }) => [demands.join(", "), reason]);
  if (refused.length === 0) return tableIfAny("ll", header, rows);
  const refusals = refused.map(({ demands, reason, headEnd }) => [
    demands.join(", "),
    reason,
    headEnd ? `${headEnd} reconnects` : "the cause is gone",
  ]);
  return table("lll", [[...header, "UNTIL"], ...refusals, ...rows.map((row) => [...row, "the next plan"])]);
}
