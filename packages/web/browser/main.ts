// The report's script: it builds the whole page from the JSON that the page embeds. Names come from users, so every
// text goes in through d3's `text`, never as markup.
import { select } from "d3";
import type { PageData } from "../report/data.js";
import { addChart } from "./charts.js";
import type { Container } from "./dom.js";
import { formatValue } from "./format.js";
import { NetworkMap } from "./map.js";
import { TablePanel } from "./tables.js";

/** The pixels that a chart's card needs for its heading and margins. */
const CHART_FRAME_HEIGHT = 62;
const FOOTER =
  "Made with srte. Each half of a line shows the direction that leaves its router. Coastlines and borders: Natural Earth.";

function buildPage(data: PageData): void {
  document.title = `${data.title} · srte`;
  const main = select("body").append<HTMLElement>("main");
  addHeader(main, data);

  const overview = main.append<HTMLElement>("div").attr("class", "overview");
  const mapCard = addCard(overview, "map");
  // This column must exist before the map measures its own width.
  const chartColumn = data.charts.length > 0 ? overview.append<HTMLElement>("div").attr("class", "charts") : undefined;
  const tables = new TablePanel(addCard(main, "tables"), data.tables, (highlight, isFromTable) => {
    map.setHighlight(highlight);
    if (isFromTable) mapCard.node()?.scrollIntoView({ block: "nearest" });
  });
  const map = new NetworkMap(mapCard, data, () => tables.clearSelection());
  if (chartColumn) {
    const height = (mapCard.node()?.clientHeight ?? 0) / data.charts.length - CHART_FRAME_HEIGHT;
    for (const chart of data.charts) {
      addChart(addCard(chartColumn, "chart"), chart, height, (row) => tables.selectInFirstTable(row));
    }
  }
  if (data.startsSelected) tables.selectInFirstTable(0);
  main.append("footer").text(FOOTER);
}

function addHeader(main: Container, { title, subtitle, figures, notices }: PageData): void {
  const header = main.append("header");
  const titles = header.append("div");
  titles.append("h1").text(title);
  titles.append("p").text(subtitle);
  const entries = header.append("dl").selectAll("div").data(figures).join("div");
  entries.append("dt").text(([label]) => label);
  entries.append("dd").text(([, value, format]) => formatValue(value, format));
  for (const notice of notices) {
    main
      .append("p")
      .attr("class", "notice")
      .text(notice[0].toUpperCase() + notice.slice(1));
  }
}

function addCard(parent: Container, kind: string): Container {
  return parent.append<HTMLElement>("section").attr("class", `card ${kind}`);
}

buildPage(JSON.parse(select("#data").text()));
