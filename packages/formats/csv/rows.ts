import { createRequire } from "node:module";
import type * as CsvParse from "csv-parse/sync";
import { SrteError, withoutFormulaGuard } from "#network";
import { invalidLine } from "../errors.js";

export interface Row {
  readonly line: number;
  /** Trimmed, and without the empty ones at the end. */
  readonly cells: readonly string[];
}

const DELIMITERS = [",", ";", "\t", "|"];
/** The header must start within this many rows. */
const PREAMBLE_ROWS = 50;
const PREAMBLE_LENGTH = 1_000_000;
/** These keep a table and what is made of it inside the default heap. */
const MAX_ROWS = 2_000_000;
const MAX_CELLS = 20_000_000;

/** Finds the delimiter and the row that `isHeader` accepts. Rows above it are a title. */
export function findTable(text: string, isHeader: (row: Row, below: readonly Row[]) => boolean) {
  for (const delimiter of DELIMITERS) {
    const start = rowsOf(text.slice(0, PREAMBLE_LENGTH), delimiter, PREAMBLE_ROWS);
    const at = start.findIndex((row, index) => isHeader(row, start.slice(index + 1)));
    if (at < 0) continue;
    checkSize(text, delimiter);
    const rows = rowsOf(text, delimiter);
    return { delimiter, title: rows.slice(0, at), header: rows[at], rows: rows.slice(at + 1) };
  }
  return undefined;
}

export type Table = NonNullable<ReturnType<typeof findTable>>;

export function hasDelimiter(text: string): boolean {
  return /[,;\t|]/.test(text.slice(0, PREAMBLE_LENGTH));
}

/** The rows that are not blank. With `count`, only that many are read to try a delimiter, and an error just ends them. */
function rowsOf(text: string, delimiter: string, count?: number): Row[] {
  const { parse }: typeof CsvParse = createRequire(import.meta.url)("csv-parse/sync");
  const rows: Row[] = [];
  let lastLine = 0;
  const keep = (record: string[], { lines }: { lines: number }) => {
    const cells = record.map((cell) => withoutFormulaGuard(cell.trim().replace(/^="(.*)"$/s, "$1")));
    while (cells.at(-1) === "") cells.pop();
    if (cells.length > 0) rows.push({ line: lines, cells });
    lastLine = lines;
    // Throwing stops the parser.
    if (rows.length === count) throw new RangeError();
    return null;
  };
  try {
    // An unquoted cell may hold quotes. Trimming would swallow tabs that are delimiters.
    parse(text, {
      delimiter,
      record_delimiter: "\n",
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      trim: delimiter !== "\t",
      on_record: keep,
    });
  } catch (caught) {
    const isOpen = (caught as { code?: string }).code === "CSV_QUOTE_NOT_CLOSED";
    if (count === undefined)
      throw invalidLine(lastLine + 1, isOpen ? "a quote is not closed" : "has text after a closing quote");
  }
  return rows;
}

function checkSize(text: string, delimiter: string): void {
  const code = delimiter.charCodeAt(0);
  let cells = 0;
  let lines = 0;
  for (let at = 0; at < text.length; at++) {
    if (text.charCodeAt(at) === code) cells++;
    else if (text.charCodeAt(at) === 10) lines++;
  }
  if (cells > MAX_CELLS || lines > MAX_ROWS)
    throw new SrteError("RESOURCE_EXHAUSTED", "the table is over the limit of 2 million rows or 20 million cells");
}
