import type { ListPlansResponse, Plan, PlanExplanation, PlanSummary, Reaction } from "#api";
import { describeChanges, orderText } from "../../output/changes.js";
import { warningAbout } from "../../output/describe.js";
import { count, decimal, percent, SHOWN_ROWS, table } from "../../output/display.js";
import { describeLinksOverTarget, describePlanSummary, isMeasured, stateOf, stretchText } from "../../output/plans.js";
import { describeRouteRules } from "../../output/route-rules.js";

/** A stored plan, with as much of an explanation as it has. */
export function describeStoredPlan({ summary, changes, withdrawn, explanation }: Plan): string[] {
  const explained = explanation?.changes ?? [];
  const shown = new Set(explained.slice(0, SHOWN_ROWS).map(({ demand }) => demand));
  const back = withdrawn.every((demand) => shown.has(demand))
    ? []
    : [`Back on the IGP: ${count(withdrawn.length, "demand")}; --json lists them as "withdrawn"`];
  return [
    ...describePlanSummary(summary),
    ...table("ll", figureRows(summary, explanation)),
    ...(explained.length > 0 ? describeChanges(explained, "explanation.changes") : describeChanges(changes, "changes")),
    ...back,
    ...describeLinksOverTarget(explanation?.linksOverTarget ?? [], "explanation.linksOverTarget"),
  ];
}

function figureRows(summary: PlanSummary | undefined, explanation: PlanExplanation | undefined): string[][] {
  const { order, delayStretch, blockedDemands = [] } = explanation ?? {};
  const blocked = warningAbout(blockedDemands, "demand", "with no allowed list", "explanation.blockedDemands");
  return [
    ...(summary?.lowerBound === undefined ? [] : [["Lower bound", percent(summary.lowerBound)]]),
    ...(delayStretch ? [["Stretch", stretchText(delayStretch)]] : []),
    ...(order?.steps ? [["Order", orderText(order)]] : []),
    ...blocked.map((text) => ["Blocked", text]),
  ];
}

/** Settings that are at their defaults are left out. */
export function describeReaction(reaction: Reaction | undefined): string[] {
  if (!reaction) return ["No reaction is set"];
  const { threshold, target = threshold, automatic, withdrawMargin, holdTimeMs } = reaction;
  const settings = [
    ["Rules", describeRouteRules(reaction.rules)],
    ["SIDs", reaction.ignoreSids ? "ignored" : ""],
    ["Withdrawal", reaction.noWithdraw ? "off" : ""],
    ["Withdrawal margin", withdrawMargin === undefined ? "" : percent(withdrawMargin)],
    ["Hold time", holdTimeMs === undefined ? "" : holdTimeText(holdTimeMs)],
  ];
  return [
    `Above ${percent(threshold)}, a plan for ${percent(target)} is ${automatic ? "installed" : "proposed"}`,
    ...table(
      "ll",
      settings.filter(([, value]) => value !== ""),
    ),
  ];
}

function holdTimeText(ms: number): string {
  if (ms === 0 || ms % 60_000 !== 0) return `${decimal(ms / 1000, 3)} s`;
  return ms % 3_600_000 === 0 ? `${ms / 3_600_000} h` : `${ms / 60_000} min`;
}

export function describePlans({ plans, reaction, reactionProblem, reactionWarning }: ListPlansResponse): string[] {
  const rows = plans.map((plan) => [
    `${plan.id}`,
    stateOf(plan),
    plan.storedAt,
    `${plan.network?.revision}`,
    `${plan.demandSet?.revision}`,
    ...(isMeasured(plan) ? [percent(plan.maxUtilizationBefore), percent(plan.maxUtilization)] : ["-", "-"]),
    plan.lowerBound === undefined ? "-" : percent(plan.lowerBound),
    decimal(plan.changedDemands),
    plan.cause,
  ]);
  const header = ["PLAN", "STATE", "STORED", "NETWORK", "DEMANDS", "BEFORE", "AFTER", "BOUND", "CHANGED", "CAUSE"];
  const problem = reactionProblem ? [`The reaction cannot run: ${reactionProblem}`] : [];
  const warning = reactionWarning ? [`Warning: ${reactionWarning}`] : [];
  return [...describeReaction(reaction), ...problem, ...warning, "", ...table("rllrrrrrrl", [header, ...rows])];
}
