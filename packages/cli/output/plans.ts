import { type DelayStretch, type LinkOverTarget, PlanState, type PlanSummary } from "#api";
import { quote } from "#network";
import { count, moreRows, percent, SHOWN_ROWS, tableIfAny } from "./display.js";

const CUT_LINKS_SHOWN = 4;

export function stateOf({ state }: PlanSummary): string {
  return PlanState[state].replace("PLAN_STATE_", "").toLowerCase();
}

/** A return to the IGP is stored even if there are no demands to measure it on. */
export function isMeasured({ demandSet, maxUtilizationBefore, maxUtilization }: PlanSummary): boolean {
  return Boolean(demandSet?.revision || maxUtilizationBefore || maxUtilization);
}

export function describePlanSummary(summary: PlanSummary | undefined): string[] {
  if (!summary?.id) return ["No plan is installed: every demand follows the IGP"];
  const { id, maxUtilizationBefore, maxUtilization, changedDemands, cause } = summary;
  const utilizations = isMeasured(summary) ? `${percent(maxUtilizationBefore)} to ${percent(maxUtilization)}, ` : "";
  const effect = `${utilizations}${count(changedDemands, "demand")} changed`;
  return [`Plan ${id} is ${stateOf(summary)}: ${effect} (${cause})`];
}

export function stretchText({ mean, worst }: DelayStretch): string {
  return `detours take ${mean.toFixed(2)} times the IGP's delay, and at most ${worst.toFixed(2)} times`;
}

/** The links that a plan leaves too busy, each with the reason. `field` is the JSON field that has them all. */
export function describeLinksOverTarget(links: readonly LinkOverTarget[], field: string): string[] {
  const rows = links.slice(0, SHOWN_ROWS).map((each) => [each.link, percent(each.utilization), whyOverTarget(each)]);
  return [
    ...tableIfAny("lrl", ["STILL TOO BUSY", "AFTER", "WHY"], rows),
    ...moreRows(links.length, `--json lists all as "${field}"`),
  ];
}

export function whyOverTarget({ beyondHelp, cutLinks, demand, lowerBound }: LinkOverTarget): string {
  if (!beyondHelp) return "the search found no way to relieve it";
  const least = `${percent(lowerBound)} or more`;
  if (demand) return `beyond help: every list that ${quote(demand)} may take loads a link to ${least}`;
  if (cutLinks.length === 1) return `beyond help: the traffic with no allowed list round it loads it to ${least}`;
  const named = `${cutLinks.slice(0, CUT_LINKS_SHOWN).join(", ")}${cutLinks.length > CUT_LINKS_SHOWN ? ", …" : ""}`;
  return `beyond help: the traffic that must cross ${count(cutLinks.length, "link")} (${named}) loads one to ${least}`;
}
