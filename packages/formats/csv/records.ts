import { quote } from "#network";
import type { Place } from "../assembly.js";
import type { Fields } from "../columns/fields.js";
import { columnFor, columnsFor } from "../columns/headers.js";
import { type DecimalMark, markShownBy } from "../columns/numbers.js";
import { unitOf } from "../columns/units.js";
import { ValueReader, type Values } from "../columns/values.js";
import { invalidLine, within } from "../errors.js";
import { counted, listed, noticeIf } from "../notices.js";
import type { ReadOptions } from "../options.js";
import { findTable, type Row, type Table } from "./rows.js";

/** The line under the header of a Markdown table. */
const RULE = /^(?::?-{3,}:?)?$/;
export const TOTAL = /^(?:grand |sub-?)?(?:totals?|sum)\b/i;

/** A reader that takes the decimal mark from the unambiguous numbers, or else guesses it from the delimiter. */
export function readerFor({ delimiter }: Table, numbers: Iterable<string>, options: ReadOptions): ValueReader {
  const shown = options.decimal ?? markShownBy(numbers);
  const guess = (cell: string): DecimalMark | undefined => {
    if (shown === "both") return undefined;
    if (delimiter === ";") return cell.includes(",") ? "comma" : undefined;
    return delimiter === "," || cell.includes(".") ? "point" : undefined;
  };
  return new ValueReader(options, shown === "both" ? undefined : shown, guess);
}

/** A table with a row for each entry. Undefined unless some row near its top has the `required` columns. */
export function readRecords<Known extends Fields, Key extends keyof Known & string>(
  text: string,
  fields: Known,
  required: readonly Key[],
  options: ReadOptions,
) {
  const isHeader = ({ cells, line }: Row) => {
    const keys = cells.slice(0, 200).map((cell) => atLine(line, () => columnFor(fields, cell))?.key);
    return required.every((key) => keys.includes(key)) && keys.filter(Boolean).length > 1;
  };
  const table = findTable(text, isHeader);
  if (!table) return undefined;
  const { header, rows: body } = withUnitsRow(table);
  const columns = atLine(header.line, () => columnsFor(fields, header.cells));
  const numeric = columns.flatMap((column, at) =>
    column && !["text", "list", "blocks", "area"].includes(column.kind) ? [at] : [],
  );
  const requiredAt = required.map((key) => columns.findIndex((column) => column?.key === key));
  const isSkipped = ({ cells }: Row) => {
    const first = cells.find(Boolean) ?? "";
    if (requiredAt.some((at) => !cells[at]) && (first.startsWith("#") || TOTAL.test(first))) return true;
    return cells.every((cell, at) => cell === header.cells[at]) || cells.every((cell) => RULE.test(cell));
  };
  const rows = body.filter((row) => !isSkipped(row));
  const reader = readerFor(
    table,
    rows.flatMap(({ cells }) => numeric.map((at) => cells[at] ?? "")),
    options,
  );
  const records = rows.map(({ line, cells }) => {
    if (cells.length > header.cells.length) {
      throw invalidLine(
        line,
        `has ${cells.length} cells, but the header has ${header.cells.length}; put a cell that holds ${quote(table.delimiter)} in quotes`,
      );
    }
    const place: Place = () => `line ${line}`;
    const values = reader.row<Known>(columns, cells, place);
    const missing = required.findIndex((key) => values[key] === undefined);
    if (missing >= 0) throw invalidLine(line, `${header.cells[requiredAt[missing]]}: has no value`);
    return { values: values as Values<Known> & Required<Pick<Values<Known>, Key>>, place };
  });
  const unused = header.cells.flatMap((name, at) =>
    columns[at] || !(name || rows.some(({ cells }) => cells[at])) ? [] : [name || `column ${at + 1}`],
  );
  const skipped = body.length - rows.length;
  const notices = [
    ...noticeIf(unused.length, `columns that are not used: ${listed(unused)}`),
    ...noticeIf(skipped, `${counted(skipped, "row")} of comments, totals or repeated headers skipped`),
    ...noticeIf(table.title.length, `the header is on line ${header.line}, and what is above it is skipped`),
  ];
  return { records, reader, notices, header, keys: columns.map((column) => column?.key) };
}

/** Units in a row of their own, under the header, become part of it. */
function withUnitsRow({ header, rows }: Table): Pick<Table, "header" | "rows"> {
  const units = rows[0]?.cells.map((cell) => cell.replace(/^[([](.*)[)\]]$/, "$1")) ?? [];
  const isUnit = (cell: string) =>
    cell.length > 1 && (["rate", "time", "length"] as const).some((dimension) => unitOf(dimension, cell));
  if (!units.some(isUnit) || !units.every((cell) => isUnit(cell) || /^-?$/.test(cell)) || isUnit(units[0]))
    return { header, rows };
  const cells = header.cells.map((name, at) =>
    isUnit(units[at] ?? "") && !/[([]/.test(name) ? `${name} (${units[at]})` : name,
  );
  return { header: { ...header, cells }, rows: rows.slice(1) };
}

function atLine<Result>(line: number, read: () => Result): Result {
  try {
    return read();
  } catch (caught) {
    throw within(`line ${line}`, caught);
  }
}
