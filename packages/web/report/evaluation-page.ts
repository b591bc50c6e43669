import { type EvaluateResponse, FailureKind, type FailureResult, type SweepFailuresResponse } from "#api";
import { numberRoutes, type RouteSpec } from "#network";
import type { Chart, Column, Figure, PageData, Table } from "./data.js";
import type { ReportInput } from "./report-input.js";
import { DEMAND_COLUMNS, demandCells, demandsInOrder, linkTable, segmentListText, tableOf } from "./tables.js";
import { loadChart, viewOf } from "./views.js";

export interface EvaluationDetails {
  /** The plan that was evaluated. */
  readonly routes: readonly RouteSpec[];
  readonly growth: number | undefined;
  readonly sweep: SweepFailuresResponse | undefined;
}

const FAILURE_KIND_NAMES: Partial<Record<FailureKind, string>> = {
  [FailureKind.FAILURE_KIND_LINK]: "link",
  [FailureKind.FAILURE_KIND_NODE]: "node",
  [FailureKind.FAILURE_KIND_RISK_GROUP]: "risk group",
};
const FAILURES_CHARTED = 10;

/** The report of `srte evaluate`: the link loads, a what-if, or a sweep of all single failures. */
export function evaluationPage(input: ReportInput, result: EvaluateResponse, details: EvaluationDetails): PageData {
  const { sweep } = details;
  const views = isWhatIf(result)
    ? [viewOf(input, "Before", result.linksBefore), viewOf(input, "What if", result.links)]
    : [viewOf(input, "Utilization", result.links)];
  const demands = demandTable(input, result, details);
  const page: PageData = {
    ...input.page,
    title: isWhatIf(result) ? "What if" : "Link loads",
    figures: figuresOf(result, sweep),
    notices: result.notices,
    views,
    charts: [loadChart(views)],
    tables: [hottestLinksTable(result, demands), demands, linkTable(input, views)],
  };
  if (!sweep) return page;
  return {
    ...page,
    title: "Every single failure",
    notices: sweep.notices,
    charts: [failureChart(sweep), ...page.charts],
    tables: [failureTable(input, sweep), ...page.tables],
  };
}

function isWhatIf({ linksBefore }: EvaluateResponse): boolean {
  return linksBefore.length > 0;
}

function figuresOf(result: EvaluateResponse, sweep: SweepFailuresResponse | undefined): Figure[] {
  const figures: Figure[] = [];
  if (isWhatIf(result)) figures.push(["Busiest link before", result.maxUtilizationBefore, "percent"]);
  figures.push(["Busiest link", result.maxUtilization, "percent"]);
  if (sweep && sweep.failures.length > 0) {
    const worstReoptimized = sweep.failures.find(({ rank }) => rank === 1);
    figures.push(
      ["After the worst failure", sweep.failures[0].maxUtilizationBefore, "percent"],
      ["The worst, re-optimized", worstReoptimized?.maxUtilization ?? null, "percent"],
    );
  } else {
    figures.push(
      ["Overloaded links", result.links.filter(({ utilization }) => utilization > 1).length, "number"],
      ["Traffic lost", result.lostMbps, "rate"],
      ["Delay bounds broken", result.lateDemands.length, "number"],
    );
  }
  if (result.ruleViolations.length > 0)
    figures.push(["Demands against their rules", result.ruleViolations.length, "number"]);
  if (sweep?.blockedDemands.length)
    figures.push(["Demands that a failure blocks", sweep.blockedDemands.length, "number"]);
  return figures;
}

/** A row for each demand on each of the hottest links. It highlights what the demand's row in `demands` does. */
function hottestLinksTable({ hottestLinks }: EvaluateResponse, demands: Table): Table {
  const highlightByDemand = new Map(demands.rows.map(([name], row) => [name, demands.highlights?.[row]]));
  const columns: Column[] = [
    ["Demand", "text"],
    ["Link", "text"],
    ["Its utilization", "percent"],
    ["The demand's part", "rate"],
  ];
  const items = hottestLinks.flatMap((hotLink) => hotLink.demands.map((part) => ({ hotLink, part })));
  return tableOf("On the hottest links", columns, items, ({ hotLink, part }) => ({
    cells: [part.demand, hotLink.link, hotLink.utilization, part.loadMbps],
    highlight: highlightByDemand.get(part.demand) ?? {},
  }));
}

function demandTable(input: ReportInput, result: EvaluateResponse, { routes, growth = 1 }: EvaluationDetails): Table {
  const { names, traffic } = input.demands;
  const numbered = (lists: readonly RouteSpec[]) => numberRoutes("routes", lists, input.network, names).byDemand;
  const plan = new Map([...numbered(routes), ...numbered(result.impliedRoutes), ...numbered(result.pinnedDemands)]);
  const broken = new Set(result.brokenRoutes);
  // A demand with several problems shows the gravest, which is set last.
  const problems = new Map<string, string>();
  for (const { demand, reason } of result.pinnedDemands) problems.set(demand, `pinned by ${reason}`);
  for (const name of result.brokenRoutes) problems.set(name, "back on the IGP");
  for (const { demand, delayUs } of result.lateDemands) problems.set(demand, `too slow: ${delayUs / 1000} ms`);
  for (const { demand, reason } of result.ruleViolations) problems.set(demand, `against its rules: ${reason}`);
  for (const name of result.unroutableDemands) problems.set(name, "lost");

  const columns: Column[] = [
    ...DEMAND_COLUMNS,
    ["Traffic", "rate"],
    ["Segments", "text"],
    ["Delay bound", "delay"],
    ["Trouble", "text"],
  ];
  const demands = demandsInOrder(input, (demand) => problems.has(names.names[demand]));
  return tableOf("Demands", columns, demands, (demand) => {
    const name = names.names[demand];
    const igp = [traffic.destination[demand]];
    const listInPlan = plan.get(demand) ?? [];
    const planned = listInPlan.length > 0 ? listInPlan : igp;
    const followed = broken.has(name) ? igp : planned;
    return {
      cells: [
        ...demandCells(input, demand),
        growth * traffic.bandwidthMbps[demand],
        segmentListText(input, followed),
        traffic.maxDelayUs[demand],
        problems.get(name) ?? null,
      ],
      highlight: { source: traffic.source[demand], lists: isWhatIf(result) ? [planned, followed] : [followed] },
    };
  });
}

function failureTable({ network }: ReportInput, { failures }: SweepFailuresResponse): Table {
  const columns: Column[] = [
    ["Failure", "text"],
    ["Kind", "text"],
    ["Busiest link", "percent"],
    ["Re-optimized", "percent"],
    ["Lower bound", "percent"],
    ["Rank after", "number"],
    ["Changes", "number"],
    ["Lost", "rate"],
    ["Too slow", "number"],
    ["Too slow after", "number"],
    ["Blocked by the rules", "text"],
  ];
  return tableOf("Failures", columns, failures, (failure) => ({
    cells: [
      failure.name,
      failureKindName(failure.kind),
      failure.maxUtilizationBefore,
      failure.maxUtilization,
      failure.lowerBound,
      failure.rank,
      failure.changedDemands,
      failure.lostMbps,
      failure.lateDemandsBefore,
      failure.lateDemands,
      blockedText(failure),
    ],
    highlight: { linkGroups: [failure.links.flatMap((name) => network.links.find(name) ?? [])] },
  }));
}

function blockedText({ blockedDemands, blockedDemandCount }: FailureResult): string | null {
  if (blockedDemandCount === 0) return null;
  const unnamed = blockedDemandCount - blockedDemands.length;
  return blockedDemands.join(", ") + (unnamed > 0 ? ` and ${unnamed} more` : "");
}

function failureChart({ failures }: SweepFailuresResponse): Chart {
  const points = failures.slice(0, FAILURES_CHARTED).flatMap((failure, row) => {
    const x = `${failureKindName(failure.kind)} ${failure.name}`;
    return [
      { x, y: failure.maxUtilizationBefore, series: "As routed", row },
      { x, y: failure.maxUtilization, series: "Re-optimized", row },
    ];
  });
  return { title: "The worst failures", kind: "bars", x: ["", "text"], y: ["Busiest link", "percent"], points };
}

function failureKindName(kind: FailureKind): string {
  return FAILURE_KIND_NAMES[kind] ?? "";
}
