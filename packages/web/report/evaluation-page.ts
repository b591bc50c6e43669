import type { EvaluateResponse, SweepFailuresResponse } from "#api";
import { numberRoutes, type RouteSpec } from "#network";
import type { Chart, PageData, Table } from "./data.js";
import {
  DEMAND_COLUMNS,
  demandCells,
  demandsInOrder,
  linkTable,
  listText,
  loadChart,
  type ReportInput,
  tableOf,
  viewOf,
} from "./report-input.js";

export interface WhatIf {
  readonly routes: readonly RouteSpec[];
  readonly growth: number | undefined;
  readonly sweep: SweepFailuresResponse | undefined;
}

/** By FailureKind. */
const KINDS = ["", "link", "node", "risk group"];
const FAILURES_CHARTED = 10;

export function evaluationPage(input: ReportInput, result: EvaluateResponse, whatIf: WhatIf): PageData {
  const { sweep } = whatIf;
  const isWhatIf = result.linksBefore.length > 0;
  const views = isWhatIf
    ? [viewOf(input, "Before", result.linksBefore), viewOf(input, "What if", result.links)]
    : [viewOf(input, "Utilization", result.links)];
  const demands = demandTable(input, result, whatIf);
  const onHotLinks = result.hottestLinks.flatMap(({ link, utilization, demands: parts }) =>
    parts.map((part) => ({ link, utilization, ...part })),
  );
  const rowOf = new Map(demands.rows.map(([name], row) => [name, row]));
  return {
    ...input.page,
    title: sweep ? "Every single failure" : isWhatIf ? "What if" : "Link loads",
    figures: [
      ...(isWhatIf ? [["Busiest link before", result.maxUtilizationBefore, "percent"] as const] : []),
      ["Busiest link", result.maxUtilization, "percent"],
      ...(sweep?.failures.length
        ? ([
            ["After the worst failure", sweep.failures[0].maxUtilizationBefore, "percent"],
            [
              "The worst, re-optimized",
              sweep.failures.find(({ rank }) => rank === 1)?.maxUtilization ?? null,
              "percent",
            ],
          ] as const)
        : ([
            ["Overloaded links", result.links.filter(({ utilization }) => utilization > 1).length, "number"],
            ["Traffic lost", result.lostMbps, "rate"],
            ["Delay bounds broken", result.lateDemands.length, "number"],
          ] as const)),
    ],
    notices: (sweep ?? result).notices,
    views,
    charts: [...(sweep ? [failureChart(sweep)] : []), loadChart(views)],
    tables: [
      ...(sweep ? [failureTable(input, sweep)] : []),
      tableOf(
        "On the hottest links",
        [
          ["Demand", "text"],
          ["Link", "text"],
          ["Its utilization", "percent"],
          ["The demand's part", "rate"],
        ],
        onHotLinks,
        ({ link, utilization, demand, loadMbps }) => [
          [demand, link, utilization, loadMbps],
          demands.highlights?.[rowOf.get(demand) ?? -1] ?? {},
        ],
      ),
      demands,
      linkTable(input, views),
    ],
  };
}

function demandTable(input: ReportInput, result: EvaluateResponse, { routes, growth = 1 }: WhatIf): Table {
  const { names, traffic } = input.demands;
  const plan = numberRoutes("routes", routes, input.network, names).byDemand;
  const broken = new Set(result.brokenRoutes);
  const trouble = new Map([
    ...result.brokenRoutes.map((name) => [name, "back on the IGP"] as const),
    ...result.lateDemands.map(({ demand, delayUs }) => [demand, `too slow: ${delayUs / 1000} ms`] as const),
    ...result.unroutableDemands.map((name) => [name, "lost"] as const),
  ]);
  const columns: Table["columns"] = [
    ...DEMAND_COLUMNS,
    ["Traffic", "rate"],
    ["Segments", "text"],
    ["Delay bound", "delay"],
    ["Trouble", "text"],
  ];
  return tableOf(
    "Demands",
    columns,
    demandsInOrder(input, (demand) => trouble.has(names.names[demand])),
    (demand) => {
      const igp = [traffic.destination[demand]];
      const planned = plan.get(demand)?.length ? (plan.get(demand) ?? igp) : igp;
      const list = broken.has(names.names[demand]) ? igp : planned;
      const cells = [
        growth * traffic.bandwidthMbps[demand],
        listText(input, list),
        traffic.maxDelayUs[demand],
        trouble.get(names.names[demand]) ?? null,
      ];
      return [
        [...demandCells(input, demand), ...cells],
        { source: traffic.source[demand], lists: result.linksBefore.length > 0 ? [planned, list] : [list] },
      ];
    },
  );
}

function failureTable({ network }: ReportInput, { failures }: SweepFailuresResponse): Table {
  const columns: Table["columns"] = [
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
  ];
  return tableOf("Failures", columns, failures, (each) => [
    [
      each.name,
      KINDS[each.kind],
      each.maxUtilizationBefore,
      each.maxUtilization,
      each.lowerBound,
      each.rank,
      each.changedDemands,
      each.lostMbps,
      each.lateDemandsBefore,
      each.lateDemands,
    ],
    { legs: [each.links.flatMap((name) => network.links.find(name) ?? [])] },
  ]);
}

function failureChart({ failures }: SweepFailuresResponse): Chart {
  const points = failures
    .slice(0, FAILURES_CHARTED)
    .flatMap(({ kind, name, maxUtilizationBefore, maxUtilization }, row) => [
      { x: `${KINDS[kind]} ${name}`, y: maxUtilizationBefore, series: "As routed", row },
      { x: `${KINDS[kind]} ${name}`, y: maxUtilization, series: "Re-optimized", row },
    ]);
  return { title: "The worst failures", kind: "bars", x: ["", "text"], y: ["Busiest link", "percent"], points };
}
