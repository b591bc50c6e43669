import { AreaState, type AreaStatus, type AreaSummary, GetSummaryResponse, ListAreasResponse } from "#api";
import { describeRevision } from "../../output/describe.js";
import { count, decimal, delay, moreRows, SHOWN_ROWS, table } from "../../output/display.js";
import { printResponse } from "../../output/terminal.js";
import { callOnce } from "../../session/session.js";
import type { AreaFlags } from "./flags.js";

export async function listAreas(flags: AreaFlags): Promise<undefined> {
  const response = await callOnce(flags, (client, options) =>
    client.area.listAreas({ network: flags.network }, options),
  );
  await printResponse(flags, ListAreasResponse, response, ({ network, areas }) => [
    ...describeRevision(network),
    ...describeAreas(areas),
  ]);
}

export async function getSummary(area: number, flags: AreaFlags): Promise<undefined> {
  const response = await callOnce(flags, (client, options) =>
    client.area.getSummary({ network: flags.network, area }, options),
  );
  await printResponse(flags, GetSummaryResponse, response, ({ status, summary }) =>
    status && summary ? [...describeAreas([status]), "", ...describeSummary(summary)] : [],
  );
}

function describeAreas(areas: readonly AreaStatus[]): string[] {
  const rows = areas.map(({ area, state, hasAgent, version, summaryBytes, borders }) => [
    `${area}`,
    AreaState[state].replace("AREA_STATE_", "").toLowerCase(),
    hasAgent ? "running" : "gone",
    `${version}`,
    decimal(summaryBytes),
    borders.join(" "),
  ]);
  return table("rllrrl", [["AREA", "SUMMARY", "AGENT", "VERSION", "BYTES", "BORDER ROUTERS"], ...rows]);
}

function describeSummary({ nodes, borders, doors: entries }: AreaSummary): string[] {
  const pathCount = entries.reduce((sum, { node }) => sum + node.length, 0);
  const fromEachAbr = (node: number) =>
    borders.map(({ inward }) =>
      inward && inward.cost[node] < Infinity ? `cost ${inward.cost[node]}, ${delay(inward.delayUs[node])}` : "-",
    );
  const header = ["ROUTER", ...borders.map(({ node }) => `FROM ${nodes[node].name}`)];
  const rows = nodes.slice(0, SHOWN_ROWS).map(({ name }, node) => [name, ...fromEachAbr(node)]);
  return [
    `${count(nodes.length, "router")}, ${count(pathCount, "intra-area path")}, ${count(entries.length, "entry point")}`,
    ...table("l".repeat(header.length), [header, ...rows]),
    ...moreRows(nodes.length, "--json has it all"),
  ];
}
