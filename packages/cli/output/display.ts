import { printable } from "./terminal.js";

/** Pads cells into columns. `alignment` has an "l" or an "r" for each. */
export function table(alignment: string, rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = [...alignment].map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].length), 0));
  const pad = (cell: string, column: number) =>
    alignment[column] === "r" ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return cells.map((row) => row.map(pad).join("  ").trimEnd());
}

/** A table under its header, or nothing if it has no rows. */
export function tableIfAny(
  alignment: string,
  header: readonly string[],
  rows: readonly (readonly string[])[],
): string[] {
  return rows.length > 0 ? table(alignment, [header, ...rows]) : [];
}

/** Rows that a table shows of a list that may be long. */
export const SHOWN_ROWS = 20;

/** The line under a table that left rows out, if it did. */
export function moreRows(total: number, where: string): string[] {
  return total > SHOWN_ROWS ? [`… and ${decimal(total - SHOWN_ROWS)} more; ${where}`] : [];
}

/** Groups the digits with commas. It avoids toLocaleString, whose first call takes longer than a small search. */
export function decimal(value: number, mostDecimals = 0): string {
  return String(Number(value.toFixed(mostDecimals))).replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

export function count(amount: number, noun: string): string {
  return `${decimal(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(2)}%`;
}

export function rate(mbps: number | undefined): string {
  if (mbps === undefined) return "-";
  if (mbps >= 1e6) return `${decimal(mbps / 1e6, 3)} Tbps`;
  return mbps >= 1e3 ? `${decimal(mbps / 1e3, 3)} Gbps` : `${decimal(mbps, 6)} Mbps`;
}

export function delay(us: number | undefined): string {
  return us === undefined ? "-" : `${decimal(us / 1000, 3)} ms`;
}
