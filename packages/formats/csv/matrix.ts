import { checkCount, type DemandSpec, type NameIndex, quote } from "#network";
import { assembleDemands, type DemandEntry } from "../assembly.js";
import type { DEMAND_FIELDS } from "../columns/fields.js";
import { type Column, unitIn } from "../columns/headers.js";
import { rateUnitProblem } from "../columns/units.js";
import { invalid, invalidLine } from "../errors.js";
import type { Parsed } from "../format.js";
import { normalized } from "../lookalikes.js";
import { counted, listed, noticeIf } from "../notices.js";
import type { ReadOptions } from "../options.js";
import { readerFor, TOTAL } from "./records.js";
import { findTable, type Row, type Table } from "./rows.js";

/** A corner cell such as "Destination \ Source", which says that the rows are destinations. */
const DESTINATIONS_DOWN = /^\W*(?:to|dest\w*|dst|egress)\W*[\\/]\W*(?:from|source|src|origin|ingress)/i;

/** Head-ends down the side and destinations along the top. Undefined if the text has no such header. */
export function readMatrix(
  text: string,
  nodes: NameIndex | undefined,
  options: ReadOptions,
): Parsed<DemandSpec[]> | undefined {
  const table = findTable(text, (row, below) => isMatrixHeader(row, below, nodes));
  if (!table) return undefined;
  const isTotal = (name: string) => TOTAL.test(name) && nodes?.find(name) === undefined;
  const rows = table.rows.filter(({ cells }) => !isTotal(cells[0]));
  const names = withCorner(table.header, rows);
  const columns = [trafficColumn(table, names[0])];
  const isTransposed = DESTINATIONS_DOWN.test(names[0]);
  const cellCount = rows.reduce((sum, { cells }) => sum + cells.length - 1, 0);
  checkCount("demands", cellCount);
  const numbers = rows.flatMap(({ cells }) => cells.slice(1));
  const reader = readerFor(table, numbers, options);
  const entries: DemandEntry[] = [];
  const isRemarks = (name: string, at: number) =>
    at > 0 &&
    nodes?.find(name) === undefined &&
    !rows.some(({ cells }) => /\d/.test(cells[at] ?? "") || normalized(cells[0]) === normalized(name));
  const remarks = new Set(names.filter(isRemarks));
  let unknown = 0;
  for (const { line, cells } of rows) {
    const from = cells[0];
    if (cells.length > names.length)
      throw invalidLine(line, `has ${cells.length} cells, but the header has ${names.length}`);
    for (let at = 1; at < cells.length; at++) {
      const to = names[at];
      if (isTotal(to) || remarks.has(to) || (!/\d/.test(cells[at]) && normalized(from) === normalized(to))) continue;
      const place = () => `line ${line}, under ${quote(to)}`;
      const { bandwidthMbps } = reader.row<typeof DEMAND_FIELDS>(columns, [cells[at]], place);
      if (bandwidthMbps === undefined && cells[at].length > 1) unknown++;
      if (bandwidthMbps)
        entries.push({ ...(isTransposed ? { from: to, to: from } : { from, to }), bandwidthMbps, place });
    }
  }
  const diagonal = entries.filter(({ from, to }) => normalized(from) === normalized(to));
  if (diagonal.length > 0 && rows.every(({ cells }) => cells.length === names.length - 1))
    throw invalid(`${diagonal[0].place()}: every row is a cell short; keep an empty cell where a node meets itself`);
  const hasTotals = rows.length < table.rows.length || names.slice(1).some(isTotal);
  return assembleDemands(entries, [
    ...reader.notices,
    ...noticeIf(isTransposed, "as the corner says, the rows are destinations"),
    ...noticeIf(hasTotals, "totals are skipped"),
    ...noticeIf(remarks.size, `columns that are not used: ${listed(remarks)}`),
    ...noticeIf(unknown, `${counted(unknown, "cell")} without a number taken for no traffic`),
  ]);
}

/** A header names at least two nodes, and about half of those down the side. */
function isMatrixHeader({ cells }: Row, below: readonly Row[], nodes: NameIndex | undefined): boolean {
  const side = new Set(below.map((row) => normalized(row.cells[0])));
  const known = cells.filter((name) => (name !== "" && side.has(normalized(name))) || nodes?.find(name) !== undefined);
  return known.length >= Math.max(2, Math.min(below.length, cells.length - 1) / 2);
}

/** The header's cells, starting with the corner cell, which some programs leave out. */
function withCorner({ cells: names }: Row, rows: readonly Row[]): readonly string[] {
  const startsWithNode = rows.some(({ cells }) => cells[0] === names[0]) && !names.includes(names[0], 1);
  return startsWithNode ? ["", ...names] : names;
}

/** How to read every cell. The unit, if there is one, stands in the corner or in the title. */
function trafficColumn({ header, title }: Table, corner: string): Column {
  const captions = [corner, ...title.flatMap(({ cells }) => cells)];
  const caption = captions.find((each) => unitIn("rate", each.replace(/^.$/, "")));
  const problem = rateUnitProblem(caption ?? corner);
  if (problem) throw invalidLine(header.line, `${quote(caption ?? corner)} ${problem}`);
  const unit = caption ? unitIn("rate", caption) : undefined;
  return { header: "traffic", key: "bandwidthMbps", kind: "rate", unit, rank: 0 };
}
