import type { OptimizeResponse } from "#api";
import { type Conditions, Evaluation } from "#evaluate";
import { numberRoutes, type RouteSpec, withFailedLinks } from "#network";
import { writeLinkLoads } from "#queries/path";
import { routerLimits } from "#routing";
import type { Chart, Column, PageData, Point, Table } from "./data.js";
import {
  blockedDemandTable,
  changeTable,
  explanationFigures,
  linksOverTargetTable,
  orderOverloadTable,
} from "./plan-explanation.js";
import type { ReportInput } from "./report-input.js";
import { DEMAND_COLUMNS, demandCells, demandsInOrder, linkTable, segmentListText, tableOf } from "./tables.js";
import { loadChart, viewOf } from "./views.js";

export interface OptimizationDetails {
  /** The plan that the search started from. */
  readonly initialRoutes: readonly RouteSpec[];
  readonly ignoreSids: boolean;
  readonly failedLinks: readonly string[];
  readonly notices: readonly string[];
}

/** The report of `srte optimize`: the network before and after the plan. */
export function optimizationPage(input: ReportInput, plan: OptimizeResponse, details: OptimizationDetails): PageData {
  const { network, demands } = input;
  const failedLinks = details.failedLinks.flatMap((name) => network.links.find(name) ?? []);
  const graph = withFailedLinks(network.graph, failedLinks);
  const conditions = conditionsOf(input, plan, details.ignoreSids);
  const evaluate = (routes: readonly RouteSpec[]) =>
    new Evaluation(
      graph,
      demands.traffic,
      numberRoutes("routes", routes, network, demands.names).byDemand,
      undefined,
      conditions,
    );
  const before = evaluate([...details.initialRoutes, ...plan.impliedRoutes]);
  const after = evaluate(plan.routes);
  const views = [
    viewOf(input, "Before", writeLinkLoads({ ...network, graph }, before.loadMbps)),
    viewOf(input, "After", writeLinkLoads({ ...network, graph }, after.loadMbps)),
  ];
  const searchTimeUs = Math.round(plan.timing?.solveMs ?? 0) * 1000;
  return {
    ...input.page,
    title: "Clearing congestion",
    figures: [
      ["Busiest link before", plan.maxUtilizationBefore, "percent"],
      ["After", plan.maxUtilization, "percent"],
      ["No plan goes below", plan.lowerBound, "percent"],
      ["Demands rerouted", plan.changedDemands, "number"],
      ...explanationFigures(plan),
      ["Search time", searchTimeUs, "delay"],
    ],
    notices: details.notices,
    views,
    charts: [convergenceChart(plan), loadChart(views)],
    tables: [
      ...[
        changeTable(input, plan, before, after),
        orderOverloadTable(input, plan),
        linksOverTargetTable(input, plan),
        blockedDemandTable(input, plan),
      ].filter(({ rows }) => rows.length > 0),
      demandTable(input, plan, before, after),
      linkTable(input, views),
    ],
  };
}

/** What the search counted beside the routes. */
function conditionsOf({ network, demands }: ReportInput, plan: OptimizeResponse, ignoreSids: boolean): Conditions {
  const reservedMbps = new Map(plan.reservedLinks.map(({ link, loadMbps }) => [link, loadMbps]));
  return {
    ...routerLimits(network, ignoreSids),
    colors: demands.colors,
    pinned: numberRoutes("pinnedDemands", plan.pinnedDemands, network, demands.names).byDemand,
    backgroundMbps: Float64Array.from(network.links.names, (link) => reservedMbps.get(link) ?? 0),
  };
}

function convergenceChart(plan: OptimizeResponse): Chart {
  const final = { ...plan, solveMs: plan.timing?.solveMs ?? 0 };
  const points: Point[] = [{ x: 0, y: plan.maxUtilizationBefore, series: "Busiest link" }];
  for (const { solveMs, maxUtilization, lowerBound } of [...plan.history, final]) {
    points.push({ x: solveMs, y: maxUtilization, series: "Busiest link" });
    if (lowerBound > 0) points.push({ x: solveMs, y: lowerBound, series: "Lower bound" });
  }
  return {
    title: "Convergence",
    kind: "steps",
    x: ["Search time (ms)", "number"],
    y: ["Utilization", "percent"],
    points,
  };
}

function demandTable(input: ReportInput, plan: OptimizeResponse, before: Evaluation, after: Evaluation): Table {
  const { names, traffic } = input.demands;
  const changed = new Set(plan.changes.map(({ demand }) => names.find(demand)));
  const columns: Column[] = [
    ...DEMAND_COLUMNS,
    ["Traffic", "rate"],
    ["Changed", "text"],
    ["Segments", "text"],
    ["Delay before", "delay"],
    ["Delay after", "delay"],
    ["Bound", "delay"],
  ];
  const demands = demandsInOrder(input, (demand) => changed.has(demand));
  return tableOf("Demands", columns, demands, (demand) => {
    const igp = [traffic.destination[demand]];
    const listBefore = before.routes.get(demand) ?? igp;
    const listAfter = after.routes.get(demand) ?? igp;
    return {
      cells: [
        ...demandCells(input, demand),
        traffic.bandwidthMbps[demand],
        changed.has(demand) ? "yes" : "no",
        segmentListText(input, listAfter),
        before.delayUs[demand],
        after.delayUs[demand],
        traffic.maxDelayUs[demand],
      ],
      highlight: { source: traffic.source[demand], lists: [listBefore, listAfter] },
    };
  });
}
