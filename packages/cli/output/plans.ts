import { PlanState, type PlanSummary, type Route, type Segment } from "#api";
import { labelStack, segmentText } from "./describe.js";
import { count, moreRows, percent, SHOWN_ROWS, table } from "./display.js";

export function describeRoutes(routes: readonly Route[]): string[] {
  if (routes.length === 0) return [];
  const shown = routes.slice(0, SHOWN_ROWS);
  const columns = shown.some(({ segments }) => segments.some(({ label }) => label !== undefined)) ? 3 : 2;
  const rows = shown.map(({ demand, segments }) => [demand, segmentList(segments), labelStack(segments)]);
  return [
    ...table(
      "lll".slice(0, columns),
      [["CHANGED DEMAND", "NEW SEGMENTS", "LABELS"], ...rows].map((row) => row.slice(0, columns)),
    ),
    ...moreRows(routes.length, '--json lists all as "changes"'),
  ];
}

function segmentList(segments: readonly Segment[]): string {
  if (segments.length === 0) return "(unroutable)";
  const list = segmentText(segments);
  return segments.length === 1 && segments[0].node !== undefined ? `${list} (IGP path)` : list;
}

export function stateOf({ state }: PlanSummary): string {
  return PlanState[state].replace("PLAN_STATE_", "").toLowerCase();
}

export function describePlanSummary(summary: PlanSummary | undefined): string[] {
  if (!summary?.id) return ["No plan is installed: every demand follows the IGP"];
  const { id, maxUtilizationBefore, maxUtilization, changedDemands, cause } = summary;
  const effect = `${percent(maxUtilizationBefore)} to ${percent(maxUtilization)}, ${count(changedDemands, "demand")} changed`;
  return [`Plan ${id} is ${stateOf(summary)}: ${effect} (${cause})`];
}
