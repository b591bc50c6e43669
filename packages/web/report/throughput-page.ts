import type { FindThroughputResponse } from "#api";
import { numberRoutes } from "#network";
import type { Splitting } from "#routing";
import type { Chart, Column, PageData, Point, Table } from "./data.js";
import type { ReportInput } from "./report-input.js";
import { DEMAND_COLUMNS, demandCells, linkTable, segmentListText, tableOf } from "./tables.js";
import { igpView, loadChart, viewOf } from "./views.js";

const BOTTLENECKS_CHARTED = 10;

/** The report of `srte throughput`: how far the traffic can grow, and which links limit it. */
export function throughputPage(
  input: ReportInput,
  result: FindThroughputResponse,
  splitting: Splitting | undefined,
): PageData {
  const views = [igpView(input, "IGP, today"), viewOf(input, "Split, grown", result.links)];
  return {
    ...input.page,
    title: "Room to grow",
    figures: [
      ["Traffic can grow to", result.throughput, "factor"],
      ["Upper bound", result.upperBound, "factor"],
      ["Segment lists", result.flows.length, "number"],
      ["Bottleneck links", result.bottlenecks.length, "number"],
    ],
    notices: result.notices,
    views,
    splitting,
    charts: [result.sweep.length > 0 ? segmentLimitChart(result) : loadChart(views), bottleneckChart(result)],
    tables: [flowTable(input, result), linkTable(input, views)],
  };
}

function segmentLimitChart({ sweep }: FindThroughputResponse): Chart {
  const points: Point[] = [];
  for (const { maxSegments, throughput, upperBound } of sweep) {
    points.push({ x: maxSegments, y: throughput, series: "Reached" });
    if (upperBound < Infinity) points.push({ x: maxSegments, y: upperBound, series: "Upper bound" });
  }
  return {
    title: "What depth buys",
    kind: "lines",
    x: ["Segments (Q)", "number"],
    y: ["Throughput (λ)", "factor"],
    points,
  };
}

function bottleneckChart({ bottlenecks }: FindThroughputResponse): Chart {
  return {
    title: "Where capacity pays most",
    kind: "bars",
    x: ["", "text"],
    y: ["Part in the bound", "percent"],
    points: bottlenecks
      .slice(0, BOTTLENECKS_CHARTED)
      .map(({ link, weight }) => ({ x: link, y: weight, series: "Weight" })),
  };
}

/** The flows of split demands come first, and the largest first among those. */
function flowTable(input: ReportInput, result: FindThroughputResponse): Table {
  const { names, traffic } = input.demands;
  const columns: Column[] = [...DEMAND_COLUMNS, ["Share", "percent"], ["Traffic, grown", "rate"], ["Segments", "text"]];
  const flows = result.flows.toSorted(
    (a, b) => Number(b.share < 1) - Number(a.share < 1) || b.bandwidthMbps - a.bandwidthMbps,
  );
  return tableOf("Flows", columns, flows, (flow) => {
    const [[demand, list]] = numberRoutes("flows", [flow], input.network, names).byDemand;
    const igp = [traffic.destination[demand]];
    return {
      cells: [...demandCells(input, demand), flow.share, flow.bandwidthMbps, segmentListText(input, list)],
      highlight: { source: traffic.source[demand], lists: [igp, list] },
    };
  });
}
