import type { FindStrataResponse } from "#api";
import type { Network } from "#network";
import { workingLinks } from "#queries/path";
import type { Column, PageData, PageStratum, Table } from "./data.js";
import type { ReportInput } from "./report-input.js";
import { DEMAND_COLUMNS, demandCells, demandsInOrder, linkTable, tableOf } from "./tables.js";
import { igpView, loadChart, viewOf } from "./views.js";

const MAX_STRATA_IN_TABLE = 50;

/** The report of `srte strata`: the network under its IGP costs, and under the strata's metrics. */
export function strataPage(input: ReportInput, result: FindStrataResponse): PageData {
  const strata = strataOf(input.network, result);
  const views = [igpView(input, "Before"), { ...viewOf(input, "After", result.links), strata }];
  const notices = [...result.notices];
  if (strata.length > MAX_STRATA_IN_TABLE)
    notices.push(`the table of metrics has the first ${MAX_STRATA_IN_TABLE} strata; --metrics FILE writes all`);
  return {
    ...input.page,
    title: `${strata.length} ${strata.length === 1 ? "stratum" : "strata"}`,
    figures: [
      ["Objective before", result.objectiveBefore, "number"],
      ["After", result.objective, "number"],
      ["No routing goes below", result.lowerBound, "number"],
      ["Busiest link before", result.maxUtilizationBefore, "percent"],
      ["Busiest link after", result.maxUtilization, "percent"],
    ],
    notices,
    ignoresAreas: true,
    views,
    charts: [loadChart(views)],
    tables: [
      demandTable(input),
      linkTable(input, views),
      metricTable(input.network, strata.slice(0, MAX_STRATA_IN_TABLE)),
    ],
  };
}

/** The response has metrics only for the links that are up. The others keep their IGP cost. */
function strataOf(network: Network, { strata }: FindStrataResponse): PageStratum[] {
  const working = workingLinks(network);
  return strata.map(({ share, metrics }) => {
    const byLink = [...network.graph.cost];
    for (const [at, link] of working.entries()) byLink[link] = metrics[at];
    return { share, metrics: byLink };
  });
}

function demandTable(input: ReportInput): Table {
  const { source, destination, bandwidthMbps } = input.demands.traffic;
  return tableOf("Demands", [...DEMAND_COLUMNS, ["Traffic", "rate"]], demandsInOrder(input), (demand) => ({
    cells: [...demandCells(input, demand), bandwidthMbps[demand]],
    highlight: { source: source[demand], lists: [[destination[demand]]] },
  }));
}

function metricTable(network: Network, strata: readonly PageStratum[]): Table {
  const columns: Column[] = [["Link", "text"], ...strata.map((_, at): Column => [`Stratum ${at + 1}`, "number"])];
  return tableOf("Metrics", columns, workingLinks(network), (link) => ({
    cells: [network.links.names[link], ...strata.map(({ metrics }) => metrics[link])],
    highlight: { linkGroups: [[link]] },
  }));
}
