import { ascending, range, type Selection } from "d3";
import { csvText } from "#network";
import type { Format, Highlight, Table, Value } from "../report/data.js";
import type { Container } from "./dom.js";
import { formatValue } from "./format.js";

/** `isFromTable` is whether the user chose the row in the table itself, and not through a chart or the map. */
export type SelectionListener = (highlight: Highlight | undefined, isFromTable: boolean) => void;

interface SortOrder {
  readonly column: number;
  readonly direction: "ascending" | "descending";
}

const MAX_ROWS_SHOWN = 200;
/** A CSV file has the raw values, so its header names their units. */
const CSV_UNITS: Partial<Record<Format, string>> = { rate: " (Mbps)", delay: " (us)" };
/** Excel reads a file as UTF-8 only if it starts with this. */
const BYTE_ORDER_MARK = "\ufeff";

/** The report's tables, one at a time under tabs. The user can filter, sort and export them, and select a row. */
export class TablePanel {
  private readonly tables: readonly Table[];
  private readonly onSelect: SelectionListener;
  private readonly tabs: Selection<HTMLButtonElement, Table, HTMLElement, unknown>;
  private readonly status: Container;
  private readonly filter: Container;
  private readonly headerRow: Container;
  private readonly body: Container;
  private table: Table;
  private selectedRow: number | undefined;
  private order: SortOrder | undefined;

  constructor(container: Container, tables: readonly Table[], onSelect: SelectionListener) {
    this.tables = tables;
    this.onSelect = onSelect;
    this.table = tables[0];

    const toolbar = container.append("div").attr("class", "toolbar");
    this.tabs = toolbar
      .append<HTMLElement>("div")
      .attr("class", "buttons")
      .selectAll<HTMLButtonElement, Table>("button")
      .data(tables)
      .join("button")
      .text(({ title }) => title)
      .on("click", (_, table) => {
        this.switchTo(table);
        this.select(undefined, false);
      });
    this.status = toolbar.append<HTMLElement>("span").attr("class", "status");
    this.filter = toolbar
      .append<HTMLElement>("input")
      .attr("type", "search")
      .attr("placeholder", "Filter")
      .attr("aria-label", "Filter the rows")
      .on("input", () => this.render());
    toolbar
      .append("button")
      .text("Export CSV")
      .on("click", () => downloadCsv(this.table));

    const element = container.append("div").attr("class", "scroll").append("table");
    this.headerRow = element.append("thead").append<HTMLElement>("tr");
    this.body = element.append<HTMLElement>("tbody");
    this.render();
  }

  selectInFirstTable(row: number): void {
    if (this.table !== this.tables[0]) this.switchTo(this.tables[0]);
    this.select(row, false);
  }

  clearSelection(): void {
    this.select(undefined, false);
  }

  private switchTo(table: Table): void {
    this.table = table;
    this.order = undefined;
  }

  private select(row: number | undefined, isFromTable: boolean): void {
    this.selectedRow = row;
    this.render();
    this.onSelect(row === undefined ? undefined : this.table.highlights?.[row], isFromTable);
  }

  private toggleRow(row: number): void {
    if (this.table.highlights) this.select(row === this.selectedRow ? undefined : row, true);
  }

  /** Text starts in ascending order and numbers in descending order. Sorting by the same column again reverses that. */
  private sortBy(column: number): void {
    const isAscending = this.order?.column === column ? this.order.direction === "descending" : this.isText(column);
    this.order = { column, direction: isAscending ? "ascending" : "descending" };
    this.render();
  }

  private isText(column: number): boolean {
    const [, format] = this.table.columns[column];
    return format === "text";
  }

  private render(): void {
    const { table, order } = this;
    const { columns, rows, highlights } = table;
    const matching = matchingRows(table, `${this.filter.property("value")}`);
    if (order) matching.sort((a, b) => compareCells(rows[a][order.column], rows[b][order.column], order));
    const cellClass = (column: number) => (this.isText(column) ? null : "numeric");

    this.status.text(statusText(table, matching.length));
    this.tabs.attr("aria-pressed", (tab) => tab === table);
    this.headerRow
      .selectAll("th")
      .data(range(columns.length))
      .join("th")
      .attr("class", cellClass)
      .text((column) => columns[column][0])
      .attr("aria-sort", (column) => (order?.column === column ? order.direction : null))
      .on("click", (_, column) => this.sortBy(column));
    this.body
      .selectAll("tr")
      .data(matching.slice(0, MAX_ROWS_SHOWN))
      .join("tr")
      .attr("tabindex", highlights ? 0 : null)
      .classed("selected", (row) => row === this.selectedRow)
      .on("click", (_, row) => this.toggleRow(row))
      .on("keydown", (event: KeyboardEvent, row) => {
        if (event.key === "Enter") this.toggleRow(row);
      })
      .selectAll("td")
      .data((row) => rows[row])
      .join("td")
      .attr("class", (_, column) => cellClass(column))
      .text((cell, column) => formatValue(cell, columns[column][1]));
  }
}

/** The rows that have the filter in one of their texts, in any case. */
function matchingRows({ rows }: Table, filter: string): number[] {
  if (filter === "") return range(rows.length);
  const wanted = filter.toLowerCase();
  return range(rows.length).filter((row) =>
    rows[row].some((cell) => typeof cell === "string" && cell.toLowerCase().includes(wanted)),
  );
}

/** Empty cells go last in both directions. */
function compareCells(a: Value, b: Value, { direction }: SortOrder): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return direction === "ascending" ? ascending(a, b) : ascending(b, a);
}

function statusText({ rows, highlights, total = rows.length }: Table, matchCount: number): string {
  const parts: string[] = [];
  if (matchCount > MAX_ROWS_SHOWN) parts.push(`${MAX_ROWS_SHOWN} of ${formatValue(matchCount, "number")} rows`);
  else parts.push(matchCount === 1 ? "1 row" : `${matchCount} rows`);
  if (total > rows.length) parts.push(`${formatValue(total - rows.length, "number")} more are only in --json`);
  if (highlights) parts.push("click one to draw it");
  return parts.join("; ");
}

function downloadCsv({ title, columns, rows }: Table): void {
  const header = columns.map(([name, format]) => name + (CSV_UNITS[format] ?? ""));
  const text = BYTE_ORDER_MARK + csvText([header, ...rows.map((row) => row.map((cell) => cell ?? undefined))]);
  const anchor = document.createElement("a");
  anchor.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  anchor.download = `${title.toLowerCase().replaceAll(/\W+/g, "-")}.csv`;
  anchor.click();
}
