import type { DemandLoad, EvaluateResponse, FailureResult, SweepFailuresResponse } from "#api";
import { FailureKind } from "#api";
import { paragraphs, segmentText, storedRows, unroutableWarning, warningAbout } from "../../output/describe.js";
import { count, decimal, delay, moreRows, percent, rate, SHOWN_ROWS, table, tableIfAny } from "../../output/display.js";

const DEMANDS_SHOWN = 3;
const KIND_LABELS: Readonly<Record<FailureKind, string>> = {
  [FailureKind.FAILURE_KIND_UNSPECIFIED]: "",
  [FailureKind.FAILURE_KIND_LINK]: "link",
  [FailureKind.FAILURE_KIND_NODE]: "node",
  [FailureKind.FAILURE_KIND_RISK_GROUP]: "risk group",
};

export function describeEvaluation(result: EvaluateResponse): string[] {
  const { links, hottestLinks, lateDemands, ruleViolations, failedLinks, pinnedDemands } = result;
  const before = result.linksBefore.length > 0 ? `, from ${percent(result.maxUtilizationBefore)}` : "";
  const summary = [
    ...storedRows(result),
    ["Busiest link", `${percent(result.maxUtilization)}${before}`],
    [
      "Overloaded",
      `${decimal(links.filter(({ utilization }) => utilization > 1).length)} of ${count(links.length, "link")}`,
    ],
    ...(failedLinks.length > 0 ? [["Failed", count(failedLinks.length, "link")]] : []),
    ["Lost", `${count(result.unroutableDemands.length, "demand")}, ${rate(result.lostMbps)}`],
    ["Too slow", count(lateDemands.length, "demand")],
    ...(ruleViolations.length > 0 ? [["Against rules", count(ruleViolations.length, "demand")]] : []),
  ];
  const hot = hottestLinks.map(({ link, utilization, loadMbps, demandCount, demands }) => [
    link,
    percent(utilization),
    rate(loadMbps),
    decimal(demandCount),
    [...demands, ...reservedPart(result, link)]
      .sort((a, b) => b.loadMbps - a.loadMbps)
      .slice(0, DEMANDS_SHOWN)
      .map((each) => `${each.demand} (${decimal((100 * each.loadMbps) / loadMbps)}%)`)
      .join(", "),
  ]);
  const late = lateDemands
    .slice(0, SHOWN_ROWS)
    .map(({ demand, delayUs, maxDelayUs }) => [demand, delay(delayUs), delay(maxDelayUs)]);
  const pinned = pinnedDemands
    .slice(0, SHOWN_ROWS)
    .map(({ demand, segments, reason }) => [demand, segmentText(segments), reason]);
  const violations = ruleViolations.slice(0, SHOWN_ROWS).map(({ demand, reason }) => [demand, reason]);
  return paragraphs(
    table("ll", summary),
    tableIfAny("lrrrl", ["HOTTEST LINKS", "UTILIZATION", "LOAD", "DEMANDS", "THE LARGEST"], hot),
    [...tableIfAny("lll", ["PINNED", "SEGMENTS", "BY"], pinned), ...moreRows(pinnedDemands.length, "--json lists all")],
    [...tableIfAny("lrr", ["TOO SLOW", "DELAY", "BOUND"], late), ...moreRows(lateDemands.length, "--json lists all")],
    [
      ...tableIfAny("ll", ["AGAINST ITS RULES", "THE ROUTE"], violations),
      ...moreRows(ruleViolations.length, "--json lists all"),
    ],
  );
}

function reservedPart({ reservedLinks }: EvaluateResponse, link: string): DemandLoad[] {
  return reservedLinks
    .filter((each) => each.link === link)
    .map(({ loadMbps }) => ({ demand: "reservations", loadMbps }));
}

export function describeWarnings(result: EvaluateResponse): string[] {
  const { unroutableDemands, brokenRoutes, unmatchedRoutes, impliedRoutes } = result;
  return [
    unroutableWarning(unroutableDemands),
    warningAbout(
      brokenRoutes,
      "route",
      "cannot be deployed or followed, and that traffic takes the IGP path",
      "brokenRoutes",
    ),
    warningAbout(unmatchedRoutes, "route", "matched no demand", "unmatchedRoutes"),
    warningAbout(
      impliedRoutes.map(({ demand }) => demand),
      "demand",
      "joined the colour of a deployed policy, and that traffic takes the policy's list",
      "impliedRoutes",
    ),
  ].flat();
}

export function describeSweep(sweep: SweepFailuresResponse): string[] {
  const { failures } = sweep;
  const overloading = (field: "maxUtilization" | "maxUtilizationBefore") =>
    decimal(failures.filter((failure) => failure[field] > 1 + 1e-9).length);
  const summary = [
    ...storedRows(sweep),
    ["No failure", `${percent(sweep.maxUtilization)} on the busiest link`],
    [
      "Failures",
      `${decimal(failures.length)}; ${overloading("maxUtilizationBefore")} overload a link, and ${overloading("maxUtilization")} still do after re-optimizing`,
    ],
  ];
  const rows = failures
    .slice(0, SHOWN_ROWS)
    .map((each) => [
      failureText(each),
      percent(each.maxUtilizationBefore),
      percent(each.maxUtilization),
      percent(each.lowerBound),
      `${each.rank}`,
      decimal(each.changedDemands),
      rate(each.lostMbps),
      `${each.lateDemandsBefore} > ${each.lateDemands}`,
    ]);
  const header = ["WORST FAILURES", "BEFORE", "AFTER", "BOUND", "RANK AFTER", "CHANGES", "LOST", "TOO SLOW"];
  return paragraphs(
    table("ll", summary),
    [...table("lrrrrrrr", [header, ...rows]), ...moreRows(failures.length, "--json lists all")],
    blockedTable(failures),
  );
}

/** A table of its own, since a failure that breaks a rule need not be among the worst by utilization. */
function blockedTable(failures: readonly FailureResult[]): string[] {
  const blocking = failures
    .filter(({ blockedDemandCount }) => blockedDemandCount > 0)
    .sort((a, b) => b.blockedDemandCount - a.blockedDemandCount);
  const rows = blocking.slice(0, SHOWN_ROWS).map((each) => {
    const rest = each.blockedDemandCount > DEMANDS_SHOWN ? ", …" : "";
    return [
      failureText(each),
      decimal(each.blockedDemandCount),
      each.blockedDemands.slice(0, DEMANDS_SHOWN).join(", ") + rest,
    ];
  });
  return [
    ...tableIfAny("lrl", ["FAILURES THAT BREAK RULES", "BLOCKED", "DEMANDS"], rows),
    ...moreRows(blocking.length, "--json lists all"),
  ];
}

function failureText({ kind, name }: FailureResult): string {
  return `${KIND_LABELS[kind]} ${name}`;
}

export function describeSweepWarnings({ ruleViolations }: EvaluateResponse, sweep: SweepFailuresResponse): string[] {
  const violating = ruleViolations.map(({ demand }) => demand);
  return [
    ...warningAbout(
      violating,
      "demand",
      "on a route against the rules before any failure",
      "ruleViolations, without --sweep",
    ),
    ...warningAbout(
      sweep.blockedDemands,
      "demand",
      "cannot keep to the rules after some failure, and will follow the IGP",
      "blockedDemands",
    ),
    ...warningAbout(sweep.lateDemands, "demand", "too slow on every allowed list after some failure", "lateDemands"),
  ];
}
