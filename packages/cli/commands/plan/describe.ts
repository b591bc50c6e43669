import type { ListPlansResponse, Plan, Reaction } from "#api";
import { count, decimal, percent, table } from "../../output/display.js";
import { describePlanSummary, describeRoutes, stateOf } from "../../output/plans.js";

export function describeChanges({ summary, changes, withdrawn }: Plan): string[] {
  const back =
    withdrawn.length > 0
      ? [`Back on the IGP: ${count(withdrawn.length, "demand")}; --json lists them as "withdrawn"`]
      : [];
  return [...describePlanSummary(summary), ...describeRoutes(changes), ...back];
}

export function describeReaction(reaction: Reaction | undefined): string {
  if (!reaction) return "No reaction is set";
  const { threshold, target = threshold, automatic } = reaction;
  return `Above ${percent(threshold)}, a plan for ${percent(target)} is ${automatic ? "installed" : "proposed"}`;
}

export function describePlans({ plans, reaction, reactionProblem }: ListPlansResponse): string[] {
  const rows = plans.map((plan) => [
    `${plan.id}`,
    stateOf(plan),
    plan.storedAt,
    `${plan.network?.revision}`,
    `${plan.demandSet?.revision}`,
    percent(plan.maxUtilizationBefore),
    percent(plan.maxUtilization),
    decimal(plan.changedDemands),
    plan.cause,
  ]);
  const header = ["PLAN", "STATE", "STORED", "NETWORK", "DEMANDS", "BEFORE", "AFTER", "CHANGED", "CAUSE"];
  const problem = reactionProblem ? [`The reaction cannot run: ${reactionProblem}`] : [];
  return [describeReaction(reaction), ...problem, "", ...table("rllrrrrrl", [header, ...rows])];
}
