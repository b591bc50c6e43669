import type { OptimizeResponse } from "#api";
import { Evaluation } from "#evaluate";
import { numberRoutes, type RouteSpec, withFailedLinks } from "#network";
import { writeLinkLoads } from "#queries/path";
import type { PageData } from "./data.js";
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

export interface Search {
  readonly initialRoutes: readonly RouteSpec[];
  readonly failedLinks: readonly string[];
  readonly notices: readonly string[];
}

export function optimizationPage(input: ReportInput, plan: OptimizeResponse, search: Search): PageData {
  const { network, demands } = input;
  const { traffic } = demands;
  const graph = withFailedLinks(
    network.graph,
    search.failedLinks.flatMap((name) => network.links.find(name) ?? []),
  );
  const states = [search.initialRoutes, plan.routes].map(
    (routes) => new Evaluation(graph, traffic, numberRoutes("routes", routes, network, demands.names).byDemand),
  );
  const views = ["Before", "After"].map((name, at) =>
    viewOf(input, name, writeLinkLoads({ ...network, graph }, states[at].loadMbps)),
  );
  const changed = new Set(plan.changes.map(({ demand }) => demands.names.find(demand)));
  const history = [...plan.history, { ...plan, solveMs: plan.timing?.solveMs ?? 0 }].flatMap(
    ({ solveMs, maxUtilization, lowerBound }) => [
      { x: solveMs, y: maxUtilization, series: "Busiest link" },
      ...(lowerBound > 0 ? [{ x: solveMs, y: lowerBound, series: "Lower bound" }] : []),
    ],
  );
  return {
    ...input.page,
    title: "Clearing congestion",
    figures: [
      ["Busiest link before", plan.maxUtilizationBefore, "percent"],
      ["After", plan.maxUtilization, "percent"],
      ["No plan goes below", plan.lowerBound, "percent"],
      ["Demands rerouted", plan.changedDemands, "number"],
      ["Search time", Math.round(plan.timing?.solveMs ?? 0) * 1000, "delay"],
    ],
    notices: search.notices,
    views,
    charts: [
      {
        title: "Convergence",
        kind: "steps",
        x: ["Search time (ms)", "number"],
        y: ["Utilization", "percent"],
        points: [{ x: 0, y: plan.maxUtilizationBefore, series: "Busiest link" }, ...history],
      },
      loadChart(views),
    ],
    tables: [
      tableOf(
        "Demands",
        [
          ...DEMAND_COLUMNS,
          ["Traffic", "rate"],
          ["Changed", "text"],
          ["Segments", "text"],
          ["Delay before", "delay"],
          ["Delay after", "delay"],
          ["Bound", "delay"],
        ],
        demandsInOrder(input, (demand) => changed.has(demand)),
        (demand) => {
          const lists = states.map(({ routes }) => routes.get(demand) ?? [traffic.destination[demand]]);
          const cells = [
            traffic.bandwidthMbps[demand],
            changed.has(demand) ? "yes" : "no",
            listText(input, lists[1]),
            ...states.map(({ delayUs }) => delayUs[demand]),
            traffic.maxDelayUs[demand],
          ];
          return [[...demandCells(input, demand), ...cells], { source: traffic.source[demand], lists }];
        },
      ),
      linkTable(input, views),
    ],
  };
}
