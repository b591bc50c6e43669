import type { EvaluateResponse, SweepFailuresResponse } from "#api";
import { paragraphs, storedRows, warningAbout } from "../../output/describe.js";
import { count, decimal, delay, moreRows, percent, rate, SHOWN_ROWS, table } from "../../output/display.js";

const DEMANDS_SHOWN = 3;
/** By FailureKind. */
const KINDS = ["", "link", "node", "risk group"];

export function describeEvaluation(result: EvaluateResponse): string[] {
  const { links, hottestLinks, lateDemands, failedLinks } = result;
  const summary = [
    ...storedRows(result),
    [
      "Busiest link",
      `${percent(result.maxUtilization)}${result.linksBefore.length > 0 ? `, from ${percent(result.maxUtilizationBefore)}` : ""}`,
    ],
    [
      "Overloaded",
      `${decimal(links.filter(({ utilization }) => utilization > 1).length)} of ${count(links.length, "link")}`,
    ],
    ...(failedLinks.length > 0 ? [["Failed", count(failedLinks.length, "link")]] : []),
    ["Lost", `${count(result.unroutableDemands.length, "demand")}, ${rate(result.lostMbps)}`],
    ["Too slow", count(lateDemands.length, "demand")],
  ];
  const hot = hottestLinks.map(({ link, utilization, loadMbps, demandCount, demands }) => [
    ...[link, percent(utilization), rate(loadMbps), decimal(demandCount)],
    demands
      .slice(0, DEMANDS_SHOWN)
      .map((each) => `${each.demand} (${decimal((100 * each.loadMbps) / loadMbps)}%)`)
      .join(", "),
  ]);
  const late = lateDemands
    .slice(0, SHOWN_ROWS)
    .map(({ demand, delayUs, maxDelayUs }) => [demand, delay(delayUs), delay(maxDelayUs)]);
  return paragraphs(
    table("ll", summary),
    hot.length > 0 ? table("lrrrl", [["HOTTEST LINKS", "UTILIZATION", "LOAD", "DEMANDS", "THE LARGEST"], ...hot]) : [],
    late.length > 0
      ? [
          ...table("lrr", [["TOO SLOW", "DELAY", "BOUND"], ...late]),
          ...moreRows(lateDemands.length, "--json lists all"),
        ]
      : [],
  );
}

export function describeWarnings({ unroutableDemands, brokenRoutes, unmatchedRoutes }: EvaluateResponse): string[] {
  return [
    warningAbout(unroutableDemands, "demand", "cannot be routed, so no link carries that traffic", "unroutableDemands"),
    warningAbout(brokenRoutes, "route", "cannot be followed, and that traffic takes the IGP path", "brokenRoutes"),
    warningAbout(unmatchedRoutes, "route", "matched no demand", "unmatchedRoutes"),
  ].flat();
}

export function describeSweep(sweep: SweepFailuresResponse): string[] {
  const { failures } = sweep;
  const over = (field: "maxUtilization" | "maxUtilizationBefore") =>
    decimal(failures.filter((failure) => failure[field] > 1 + 1e-9).length);
  const summary = [
    ...storedRows(sweep),
    ["No failure", `${percent(sweep.maxUtilization)} on the busiest link`],
    [
      "Failures",
      `${decimal(failures.length)}; ${over("maxUtilizationBefore")} overload a link, and ${over("maxUtilization")} still do after re-optimizing`,
    ],
  ];
  const rows = failures
    .slice(0, SHOWN_ROWS)
    .map((each) => [
      ...[
        `${KINDS[each.kind]} ${each.name}`,
        percent(each.maxUtilizationBefore),
        percent(each.maxUtilization),
        percent(each.lowerBound),
      ],
      ...[
        `${each.rank}`,
        decimal(each.changedDemands),
        rate(each.lostMbps),
        `${each.lateDemandsBefore} > ${each.lateDemands}`,
      ],
    ]);
  const header = ["WORST FAILURES", "BEFORE", "AFTER", "BOUND", "RANK AFTER", "CHANGES", "LOST", "TOO SLOW"];
  return paragraphs(table("ll", summary), [
    ...table("lrrrrrrr", [header, ...rows]),
    ...moreRows(failures.length, "--json lists all"),
  ]);
}
