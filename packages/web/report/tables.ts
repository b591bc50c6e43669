import { isAdjacency, linkOf, type SegmentList } from "#network";
import type { Column, Highlight, Table, Value, View } from "./data.js";
import type { ReportInput } from "./report-input.js";

export interface Row {
  readonly cells: readonly Value[];
  readonly highlight: Highlight;
}

/** A page with more rows takes many seconds to open. */
const MAX_ROWS = 100_000;

export function tableOf<Item>(
  title: string,
  columns: readonly Column[],
  items: readonly Item[],
  rowOf: (item: Item) => Row,
): Table {
  const rows = items.slice(0, MAX_ROWS).map(rowOf);
  return {
    title,
    columns,
    rows: rows.map(({ cells }) => cells),
    highlights: rows.map(({ highlight }) => highlight),
    total: items.length,
  };
}

/** Every link, with its utilization in each view. The busiest in the last view comes first. */
export function linkTable({ network: { graph, nodes, links } }: ReportInput, views: readonly View[]): Table {
  const viewsWithLoads = views.filter(({ utilization }) => utilization);
  const lastUtilization = viewsWithLoads.at(-1)?.utilization ?? [];
  const columns: Column[] = [
    ["Link", "text"],
    ["From", "text"],
    ["To", "text"],
    ["Cost", "number"],
    ["Delay", "delay"],
    ["Capacity", "rate"],
    ...viewsWithLoads.map(({ name }): Column => [name, "percent"]),
  ];
  const busiestFirst = [...graph.up.keys()].sort((a, b) => (lastUtilization[b] ?? 0) - (lastUtilization[a] ?? 0));
  return tableOf("Links", columns, busiestFirst, (link) => ({
    cells: [
      links.names[link],
      nodes.names[graph.from[link]],
      nodes.names[graph.to[link]],
      graph.cost[link],
      graph.delayUs[link],
      graph.capacityMbps[link],
      ...viewsWithLoads.map(({ utilization }) => utilization?.[link] ?? null),
    ],
    highlight: { linkGroups: [[link]] },
  }));
}

/** The columns that `demandCells` fills. */
export const DEMAND_COLUMNS: readonly Column[] = [
  ["Demand", "text"],
  ["From", "text"],
  ["To", "text"],
];

export function demandCells({ network: { nodes }, demands: { names, traffic } }: ReportInput, demand: number): Value[] {
  return [names.names[demand], nodes.names[traffic.source[demand]], nodes.names[traffic.destination[demand]]];
}

/** All demands, largest first. Those for which `goesFirst` holds come before the rest. */
export function demandsInOrder(
  { demands: { traffic } }: ReportInput,
  goesFirst: (demand: number) => boolean = () => false,
): number[] {
  const { bandwidthMbps } = traffic;
  return [...bandwidthMbps.keys()].sort(
    (a, b) => Number(goesFirst(b)) - Number(goesFirst(a)) || bandwidthMbps[b] - bandwidthMbps[a],
  );
}

export function segmentListText({ network: { nodes, links } }: ReportInput, list: SegmentList): string {
  return list
    .map((segment) => (isAdjacency(segment) ? `link ${links.names[linkOf(segment)]}` : nodes.names[segment]))
    .join(" > ");
}
