import { csvText, type DemandSpec, type LinkSpec, type TopologySpec } from "#network";
import { type Columns, DEMAND_COLUMNS, LINK_COLUMNS, NODE_COLUMNS } from "./cells.js";

/** Columns that are empty throughout are left out, but for the first `always`. */
function table<Entry>(columns: Columns<Entry>, always: number, entries: readonly Entry[]): string {
  const used = Object.entries(columns).filter(
    ([, cell], at) => at < always || entries.some((entry) => cell(entry) !== undefined),
  );
  return csvText([used.map(([header]) => header), ...entries.map((entry) => used.map(([, cell]) => cell(entry)))]);
}

/** A row for each direction. Where two nodes have more rows one way than the other, all are marked "oneWay". */
export function linksAsCsv({ links }: TopologySpec): string {
  const key = (from: string, to: string) => JSON.stringify([from, to]);
  const counts = new Map<string, number>();
  for (const { from, to } of links) counts.set(key(from, to), (counts.get(key(from, to)) ?? 0) + 1);
  const oneWay = ({ from, to }: LinkSpec) => counts.get(key(from, to)) !== counts.get(key(to, from)) || undefined;
  const { name, ...rest } = LINK_COLUMNS;
  return table<LinkSpec>({ name, from: ({ from }) => from, to: ({ to }) => to, ...rest, oneWay }, 4, links);
}

export function nodesAsCsv({ nodes }: TopologySpec): string {
  return table(NODE_COLUMNS, 3, nodes);
}

export function demandsAsCsv(demands: readonly DemandSpec[]): string {
  return table(DEMAND_COLUMNS, 4, demands);
}
