import { type OptimizeResponse, StopReason } from "#api";
import { describeChanges, unsafeOrderWarning } from "../../output/changes.js";
import { paragraphs, storedRows, unroutableWarning, warningAbout } from "../../output/describe.js";
import { count, decimal, percent, table } from "../../output/display.js";
import { describeLinksOverTarget, stretchText } from "../../output/plans.js";

const STOP_REASONS: Readonly<Record<StopReason, string>> = {
  [StopReason.STOP_REASON_UNSPECIFIED]: "for no stated reason",
  [StopReason.STOP_REASON_OPTIMAL]: "the bound proves the result",
  [StopReason.STOP_REASON_TARGET_REACHED]: "the target was reached",
  [StopReason.STOP_REASON_TIME_LIMIT]: "the time limit came",
  [StopReason.STOP_REASON_ITERATION_LIMIT]: "the iteration limit came",
  [StopReason.STOP_REASON_FINISHED]: "nothing was left to try",
};

export function describePlan(plan: OptimizeResponse, target: number | undefined): string[] {
  return paragraphs(
    summary(plan, target),
    describeLinksOverTarget(plan.linksOverTarget, "linksOverTarget"),
    busiestLinks(plan),
    describeChanges(plan.changes, "changes"),
  );
}

export function describeProgress({ timing, maxUtilization, lowerBound, changedDemands }: OptimizeResponse): string {
  const time = `${decimal(timing?.solveMs ?? 0)} ms`.padStart(9);
  return `${time}  utilization ${percent(maxUtilization)}  bound ${percent(lowerBound)}  ${decimal(changedDemands)} changed`;
}

export function describeWarnings(plan: OptimizeResponse, target: number | undefined): string[] {
  const warnings = [
    unroutableWarning(plan.unroutableDemands),
    warningAbout(plan.lateDemands, "demand", "cannot meet the delay bound", "lateDemands"),
    warningAbout(plan.blockedDemands, "demand", "cannot keep to the rules and will follow the IGP", "blockedDemands"),
    warningAbout(plan.repairedDemands, "demand", "had to leave a broken, slow or forbidden route", "repairedDemands"),
    warningAbout(plan.unmatchedRoutes, "initial route", "matched no demand", "unmatchedRoutes"),
    unsafeOrderWarning(plan.order),
  ].flat();
  if (target !== undefined && plan.targetReached === false) {
    warnings.push(`the target of ${percent(target)} was ${targetOutcome(plan, target)}`);
  }
  return warnings;
}

function summary(plan: OptimizeResponse, target: number | undefined): string[] {
  const { prepareMs = 0, solveMs = 0 } = plan.timing ?? {};
  const rows = [
    ...storedRows(plan),
    ["Before", `${percent(plan.maxUtilizationBefore)} on the busiest link`],
    ["After", percent(plan.maxUtilization)],
    ["Lower bound", `${percent(plan.lowerBound)}${gap(plan)}`],
    ...(target === undefined ? [] : [["Target", `${percent(target)}, ${targetOutcome(plan, target)}`]]),
    ["Changes", `${decimal(plan.changedDemands)} of ${count(plan.demandCount, "demand")}`],
    ...(plan.delayStretch ? [["Stretch", stretchText(plan.delayStretch)]] : []),
    ["Stopped", STOP_REASONS[plan.stopReason] ?? STOP_REASONS[StopReason.STOP_REASON_UNSPECIFIED]],
    ["Time", `${decimal(prepareMs)} ms to prepare, ${decimal(solveMs)} ms for ${count(plan.iterations, "iteration")}`],
  ];
  return table("ll", rows);
}

function gap({ maxUtilization, lowerBound, stopReason }: OptimizeResponse): string {
  if (maxUtilization <= lowerBound) return ` (gap ${percent(0)})`;
  if (lowerBound <= 0) return "";
  // A search that stops at its target has not tightened its bound, so the wide gap is no sign of a poor plan.
  const why = stopReason === StopReason.STOP_REASON_TARGET_REACHED ? "; a run without --target narrows it" : "";
  return ` (gap ${percent(maxUtilization / lowerBound - 1)}${why})`;
}

function targetOutcome(plan: OptimizeResponse, target: number): string {
  if (plan.targetReached) return "reached";
  return plan.lowerBound > target ? "missed: it is below the lower bound, so no plan can reach it" : "missed";
}

function busiestLinks({ busiestLinks: links }: OptimizeResponse): string[] {
  if (links.length === 0) return [];
  const rows = links.map((each) => [each.link, percent(each.utilizationBefore), percent(each.utilization)]);
  return table("lrr", [["BUSIEST LINKS", "BEFORE", "AFTER"], ...rows]);
}
