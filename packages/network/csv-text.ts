export type Cell = string | number | boolean | undefined;

/** Text that a spreadsheet would run as a formula. Leading apostrophes match too, which makes the guard reversible. */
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
