import { ascending, range } from "d3";
import { csvText } from "#network";
import type { Format, Highlight, Table } from "../report/data.js";
import { show } from "./format.js";
import type { Container } from "./map.js";

const ROWS_SHOWN = 200;
const CSV_UNITS: Partial<Record<Format, string>> = { rate: " (Mbps)", delay: " (us)" };

/** Returns the function that selects a row of the first table, or none. */
export function addTables(
  box: Container,
  tables: readonly Table[],
  onSelect: (highlight: Highlight | undefined, byClick: boolean) => void,
): (row?: number) => void {
  const bar = box.append("div").attr("class", "bar");
  const tabs = bar
    .append("div")
    .attr("class", "buttons")
    .selectAll("button")
    .data(tables)
    .join("button")
    .text(({ title }) => title);
  const status = bar.append("span").attr("class", "status");
  const filter = bar
    .append("input")
    .attr("type", "search")
    .attr("placeholder", "Filter")
    .attr("aria-label", "Filter the rows");
  const element = box.append("div").attr("class", "scroll").append("table");
  const [head, body] = [element.append("thead").append("tr"), element.append("tbody")];
  let [table] = tables;
  let selected: number | undefined;
  let order: { column: number; sign: number } | undefined;

  function render(): void {
    const { columns, rows, highlights, total = rows.length } = table;
    const wanted = `${filter.property("value")}`.toLowerCase();
    const matching = range(rows.length).filter(
      (row) => !wanted || rows[row].some((cell) => typeof cell === "string" && cell.toLowerCase().includes(wanted)),
    );
    const { column = 0, sign = 0 } = order ?? {};
    if (order)
      matching.sort(
        (a, b) =>
          sign * ascending(rows[a][column] ?? undefined, rows[b][column] ?? undefined) ||
          Number(rows[a][column] === null) - Number(rows[b][column] === null),
      );
    const counts =
      matching.length > ROWS_SHOWN
        ? `${ROWS_SHOWN} of ${show(matching.length, "number")} rows`
        : `${matching.length} row${matching.length === 1 ? "" : "s"}`;
    status.text(
      [
        counts,
        total > rows.length && `${show(total - rows.length, "number")} more are only in --json`,
        highlights && "click one to draw it",
      ]
        .filter(Boolean)
        .join("; "),
    );
    tabs.attr("aria-pressed", (each) => each === table);
    const align = (at: number) => (columns[at][1] === "text" ? null : "numeric");
    head
      .selectAll("th")
      .data(range(columns.length))
      .join("th")
      .attr("class", align)
      .text((at) => columns[at][0])
      .attr("aria-sort", (at) => (order?.column === at ? (sign > 0 ? "ascending" : "descending") : null))
      .on("click", (_, at) => {
        order = { column: at, sign: order?.column === at ? -sign : align(at) ? -1 : 1 };
        render();
      });
    const lines = body
      .selectAll("tr")
      .data(matching.slice(0, ROWS_SHOWN))
      .join("tr")
      .attr("tabindex", highlights ? 0 : null)
      .classed("selected", (row) => row === selected);
    lines.on(
      "click keydown",
      (event: KeyboardEvent | PointerEvent, row) =>
        highlights && (!("key" in event) || event.key === "Enter") && choose(row === selected ? undefined : row, true),
    );
    lines
      .selectAll("td")
      .data((row) => rows[row])
      .join("td")
      .attr("class", (_, at) => align(at))
      .text((cell, at) => show(cell, columns[at][1]));
  }

  function choose(row: number | undefined, byClick = false): void {
    selected = row;
    render();
    onSelect(row === undefined ? undefined : table.highlights?.[row], byClick);
  }

  function download(): void {
    const header = table.columns.map(([name, format]) => name + (CSV_UNITS[format] ?? ""));
    // Excel needs the mark to read UTF-8.
    const text = `\ufeff${csvText([header, ...table.rows.map((row) => row.map((cell) => cell ?? undefined))])}`;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
    link.download = `${table.title.toLowerCase().replaceAll(/\W+/g, "-")}.csv`;
    link.click();
  }

  bar.append("button").text("Export CSV").on("click", download);
  filter.on("input", render);
  tabs.on("click", (_, next) => {
    [table, order] = [next, undefined];
    choose(undefined);
  });
  render();
  return (row) => {
    if (row !== undefined && table !== tables[0]) [table, order] = [tables[0], undefined];
    choose(row);
  };
}
