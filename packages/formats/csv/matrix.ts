import { checkCount, type DemandSpec, type NameIndex, quote } from "#network";
import { assembleDemands, type DemandEntry } from "../assembly.js";
import type { DEMAND_FIELDS } from "../columns/fields.js";
import { unitIn } from "../columns/headers.js";
import { rateUnitProblem } from "../columns/units.js";
import { invalid, invalidLine } from "../errors.js";
import type { Parsed } from "../format.js";
import { normalized } from "../lookalikes.js";
import { counted, listed, noticeIf } from "../notices.js";
import type { ReadOptions } from "../options.js";
import { readerFor, TOTAL } from "./records.js";
import { findTable, type Row } from "./rows.js";

/** A corner such as "Destination \ Source" names the side first. */
const DESTINATIONS_DOWN = /^\W*(?:to|dest\w*|dst|egress)\W*[\\/]\W*(?:from|source|src|origin|ingress)/i;

/** Head-ends down the side and destinations along the top. Undefined if the text has no such header. */
export function readMatrix(
  text: string,
  nodes: NameIndex | undefined,
  options: ReadOptions,
): Parsed<DemandSpec[]> | undefined {
  const isHeader = ({ cells }: Row, below: readonly Row[]) => {
    const sides = new Set(below.map((row) => normalized(row.cells[0])));
    const known = cells.filter(
      (name) => (name !== "" && sides.has(normalized(name))) || nodes?.find(name) !== undefined,
    ).length;
    return known >= Math.max(2, Math.min(below.length, cells.length - 1) / 2);
  };
  const table = findTable(text, isHeader);
  if (!table) return undefined;
  const { header, title } = table;
  const isTotal = (name: string) => TOTAL.test(name) && nodes?.find(name) === undefined;
  const rows = table.rows.filter(({ cells }) => !isTotal(cells[0]));
  // Some programs write no corner cell.
  const names =
    rows.some(({ cells }) => cells[0] === header.cells[0]) && !header.cells.includes(header.cells[0], 1)
      ? ["", ...header.cells]
      : header.cells;
  const caption = [names[0], ...title.flatMap(({ cells }) => cells)].find((each) =>
    unitIn("rate", each.replace(/^.$/, "")),
  );
  const [unitText, problem] = [caption ?? names[0], rateUnitProblem(caption ?? names[0])];
  if (problem) throw invalidLine(header.line, `${quote(unitText)} ${problem}`);
  const isTransposed = DESTINATIONS_DOWN.test(names[0]);
  checkCount(
    "demands",
    rows.reduce((sum, { cells }) => sum + cells.length - 1, 0),
  );
  const reader = readerFor(
    table,
    rows.flatMap(({ cells }) => cells.slice(1)),
    options,
  );
  const columns = [
    {
      header: "traffic",
      key: "bandwidthMbps",
      kind: "rate" as const,
      unit: caption ? unitIn("rate", caption) : undefined,
      rank: 0,
    },
  ];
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
  const own = entries.filter(({ from, to }) => normalized(from) === normalized(to));
  if (own.length > 0 && rows.every(({ cells }) => cells.length === names.length - 1))
    throw invalid(`${own[0].place()}: every row is a cell short; keep an empty cell where a node meets itself`);
  const hasTotals = rows.length < table.rows.length || names.slice(1).some(isTotal);
  return assembleDemands(entries, [
    ...reader.notices,
    ...noticeIf(Number(isTransposed), "as the corner says, the rows are destinations"),
    ...noticeIf(Number(hasTotals), "totals are skipped"),
    ...noticeIf(remarks.size, `columns that are not used: ${listed(remarks)}`),
    ...noticeIf(unknown, `${counted(unknown, "cell")} without a number taken for no traffic`),
  ]);
}
