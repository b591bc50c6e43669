import type { FindStrataResponse, FindThroughputResponse, NodePair, SimulateAdmissionResponse } from "#api";
import { Evaluation } from "#evaluate";
import { numberRoutes } from "#network";
import { workingLinks, writeLinkLoads } from "#queries/path";
import type { Splitting } from "#routing";
import type { Chart, PageData, View } from "./data.js";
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

const BOTTLENECKS_CHARTED = 10;
const STRATA_TABLED = 50;

function igpView(input: ReportInput, name: string): View {
  const { network, demands } = input;
  return viewOf(
    input,
    name,
    writeLinkLoads(network, new Evaluation(network.graph, demands.traffic, new Map()).loadMbps),
  );
}

export function throughputPage(
  input: ReportInput,
  result: FindThroughputResponse,
  splitting: Splitting | undefined,
): PageData {
  const { network, demands } = input;
  const { traffic } = demands;
  const views = [igpView(input, "IGP, today"), viewOf(input, "Split, grown", result.links)];
  const byDepth: Chart = {
    ...{ title: "What depth buys", kind: "lines", x: ["Segments (Q)", "number"], y: ["Throughput (λ)", "factor"] },
    points: result.sweep.flatMap(({ maxSegments: x, throughput, upperBound }) => [
      { x, y: throughput, series: "Reached" },
      ...(upperBound < Infinity ? [{ x, y: upperBound, series: "Upper bound" }] : []),
    ]),
  };
  const bottlenecks: Chart = {
    ...{ title: "Where capacity pays most", kind: "bars", x: ["", "text"], y: ["Part in the bound", "percent"] },
    points: result.bottlenecks
      .slice(0, BOTTLENECKS_CHARTED)
      .map(({ link, weight }) => ({ x: link, y: weight, series: "Weight" })),
  };
  const flows = result.flows.toSorted(
    (a, b) => Number(b.share < 1) - Number(a.share < 1) || b.bandwidthMbps - a.bandwidthMbps,
  );
  return {
    ...input.page,
    title: "Room to grow",
    figures: [
      ["Traffic can grow to", result.throughput, "factor"],
      ["Upper bound", result.upperBound, "factor"],
      ["Segment lists", result.flows.length, "number"],
      ["Bottleneck links", result.bottlenecks.length, "number"],
    ],
    ...{ notices: result.notices, views, splitting },
    charts: [result.sweep.length > 0 ? byDepth : loadChart(views), bottlenecks],
    tables: [
      tableOf(
        "Flows",
        [...DEMAND_COLUMNS, ["Share", "percent"], ["Traffic, grown", "rate"], ["Segments", "text"]],
        flows,
        (flow) => {
          const [[demand, list]] = numberRoutes("flows", [flow], network, demands.names).byDemand;
          return [
            [...demandCells(input, demand), flow.share, flow.bandwidthMbps, listText(input, list)],
            { source: traffic.source[demand], lists: [[traffic.destination[demand]], list] },
          ];
        },
      ),
      linkTable(input, views),
    ],
  };
}

export function strataPage(input: ReportInput, result: FindStrataResponse): PageData {
  const {
    network,
    demands: { traffic },
  } = input;
  const working = workingLinks(network);
  const strata = result.strata.map(({ share, metrics }) => {
    const byLink = [...network.graph.cost];
    for (const [at, link] of working.entries()) byLink[link] = metrics[at];
    return { share, metrics: byLink };
  });
  const views = [igpView(input, "Before"), { ...viewOf(input, "After", result.links), strata }];
  const tabled = strata.slice(0, STRATA_TABLED);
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
    notices: [
      ...result.notices,
      ...(tabled.length < strata.length
        ? [`the table of metrics has the first ${STRATA_TABLED} strata; --metrics FILE writes all`]
        : []),
    ],
    views,
    charts: [loadChart(views)],
    tables: [
      tableOf("Demands", [...DEMAND_COLUMNS, ["Traffic", "rate"]], demandsInOrder(input), (demand) => [
        [...demandCells(input, demand), traffic.bandwidthMbps[demand]],
        { source: traffic.source[demand], lists: [[traffic.destination[demand]]] },
      ]),
      linkTable(input, views),
      tableOf(
        "Metrics",
        [["Link", "text"], ...tabled.map((_, at) => [`Stratum ${at + 1}`, "number"] as const)],
        working,
        (link) => [[network.links.names[link], ...tabled.map(({ metrics }) => metrics[link])], { legs: [[link]] }],
      ),
    ],
  };
}

export function simulationPage(
  input: ReportInput,
  result: SimulateAdmissionResponse,
  pairs: readonly NodePair[],
): PageData {
  const { nodes } = input.network;
  const { results } = result;
  const chart = (title: string, figure: "rejected" | "rerouted"): Chart => ({
    ...{
      title,
      kind: "bars",
      x: ["", "text"],
      y: [`In ${result.requests.toLocaleString("en-US")} requests`, "number"],
    },
    points: results.map((each) => ({
      x: each.policy,
      y: each[figure]?.mean ?? 0,
      deviation: each[figure]?.deviation,
      series: title,
    })),
  });
  const [best] = results.toSorted((a, b) => (a.rejected?.mean ?? 0) - (b.rejected?.mean ?? 0));
  const tied = results.filter(({ rejected }) => rejected?.mean === best.rejected?.mean).length;
  return {
    ...input.page,
    title: "Admission policies compared",
    figures: [
      ["Fewest rejections", tied > 1 ? `${tied} policies tie` : best.policy, "text"],
      ["Rejected", (best.rejected?.mean ?? 0) / result.requests, "percent"],
      ["Runs", result.runs, "number"],
      ["Load for each pair", result.load, "number"],
    ],
    notices: result.notices,
    views: results.map(({ policy, links }) => viewOf(input, policy, links)),
    charts: [chart("Rejections", "rejected"), chart("Reroutes", "rerouted")],
    tables: [
      {
        title: "Policies",
        columns: [
          ["Policy", "text"],
          ["Rejected", "number"],
          ["Its deviation", "number"],
          ["Rerouted", "number"],
          ["Its deviation", "number"],
          ["Peak", "percent"],
        ],
        rows: results.map(({ policy, rejected, rerouted, maxUtilization }) => [
          policy,
          ...[rejected, rerouted].flatMap((each) => [each?.mean ?? 0, each?.deviation ?? 0]),
          maxUtilization,
        ]),
      },
      tableOf(
        "Pairs, on their IGP paths",
        [
          ["From", "text"],
          ["To", "text"],
        ],
        pairs,
        ({ from, to }) => [[from, to], { source: nodes.find(from), lists: [[nodes.find(to) ?? 0]] }],
      ),
    ],
  };
}
