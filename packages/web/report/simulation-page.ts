import type { NodePair, SimulateAdmissionResponse } from "#api";
import type { Chart, Column, PageData, Table } from "./data.js";
import type { ReportInput } from "./report-input.js";
import { tableOf } from "./tables.js";
import { viewOf } from "./views.js";

/** The report of `srte simulate`: one view of the network for each admission policy. */
export function simulationPage(
  input: ReportInput,
  simulation: SimulateAdmissionResponse,
  pairs: readonly NodePair[],
): PageData {
  const { results } = simulation;
  const [best] = results.toSorted((a, b) => (a.rejected?.mean ?? 0) - (b.rejected?.mean ?? 0));
  const tiedCount = results.filter(({ rejected }) => rejected?.mean === best.rejected?.mean).length;
  return {
    ...input.page,
    title: "Admission policies compared",
    figures: [
      ["Fewest rejections", tiedCount > 1 ? `${tiedCount} policies tie` : best.policy, "text"],
      ["Rejected", (best.rejected?.mean ?? 0) / simulation.requests, "percent"],
      ["Runs", simulation.runs, "number"],
      ["Load for each pair", simulation.load, "number"],
    ],
    notices: simulation.notices,
    views: results.map((result) => viewOf(input, result.policy, result.links)),
    charts: [countChart(simulation, "Rejections", "rejected"), countChart(simulation, "Reroutes", "rerouted")],
    tables: [admissionPolicyTable(simulation), pairTable(input, pairs)],
  };
}

function countChart(
  { results, requests }: SimulateAdmissionResponse,
  title: string,
  count: "rejected" | "rerouted",
): Chart {
  return {
    title,
    kind: "bars",
    x: ["", "text"],
    y: [`In ${requests.toLocaleString("en-US")} requests`, "number"],
    points: results.map((result) => ({
      x: result.policy,
      y: result[count]?.mean ?? 0,
      deviation: result[count]?.deviation,
      series: title,
    })),
  };
}

function admissionPolicyTable({ results }: SimulateAdmissionResponse): Table {
  return {
    title: "Admission policies",
    columns: [
      ["Policy", "text"],
      ["Rejected", "number"],
      ["Its deviation", "number"],
      ["Rerouted", "number"],
      ["Its deviation", "number"],
      ["Peak", "percent"],
    ],
    rows: results.map(({ policy: name, rejected, rerouted, maxUtilization }) => [
      name,
      rejected?.mean ?? 0,
      rejected?.deviation ?? 0,
      rerouted?.mean ?? 0,
      rerouted?.deviation ?? 0,
      maxUtilization,
    ]),
  };
}

function pairTable({ network: { nodes } }: ReportInput, pairs: readonly NodePair[]): Table {
  const columns: Column[] = [
    ["From", "text"],
    ["To", "text"],
  ];
  return tableOf("Pairs, on their IGP paths", columns, pairs, ({ from, to }) => ({
    cells: [from, to],
    highlight: { source: nodes.find(from), lists: [[nodes.find(to) ?? 0]] },
  }));
}
