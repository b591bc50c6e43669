export type Cell = string | number | boolean | undefined;

/** A spreadsheet would run text that starts so. Apostrophes count too, so that the guard can be taken off again. */
const FORMULA = /^'*[=+\-@\t\r]/;

/** RFC 4180, with an apostrophe before text that a spreadsheet would take for a formula. */
export function csvText(rows: Iterable<readonly Cell[]>): string {
  return Array.from(rows, (row) => `${row.map(csvCell).join(",")}\r\n`).join("");
}

export function withoutFormulaGuard(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

function csvCell(cell: Cell): string {
  if (typeof cell !== "string") return `${cell ?? ""}`;
  const text = FORMULA.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]|^[\s#]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
