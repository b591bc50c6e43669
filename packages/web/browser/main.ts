import { select } from "d3";
import type { PageData } from "../report/data.js";
import { addChart } from "./charts.js";
import { show } from "./format.js";
import { addMap, type Container } from "./map.js";
import { addTables } from "./tables.js";

// Every text goes in through `text`, never as markup.

const data: PageData = JSON.parse(select("#data").text());
const main = select("body").append<HTMLElement>("main");
const card = (parent: Container, kind: string): Container =>
  parent.append<HTMLElement>("section").attr("class", `card ${kind}`);

document.title = `${data.title} · srte`;
const header = main.append("header");
header.append("div").call((titles) => {
  titles.append("h1").text(data.title);
  titles.append("p").text(data.subtitle);
});
const figures = header.append("dl").selectAll("div").data(data.figures).join("div");
figures.append("dt").text(([label]) => label);
figures.append("dd").text(([, value, format]) => show(value, format));
main
  .selectAll(".notice")
  .data(data.notices)
  .join("p")
  .attr("class", "notice")
  .text((notice) => notice[0].toUpperCase() + notice.slice(1));

const overview = main.append<HTMLElement>("div").attr("class", "overview");
const mapBox = card(overview, "map");
const chartBoxes = data.charts.length > 0 ? overview.append<HTMLElement>("div").attr("class", "charts") : undefined;
const selectRow = addTables(card(main, "tables"), data.tables, (highlight, byClick) => {
  drawHighlight(highlight);
  if (byClick) mapBox.node()?.scrollIntoView({ block: "nearest" });
});
const drawHighlight = addMap(mapBox, data, () => selectRow());
const chartHeight = (mapBox.node()?.clientHeight ?? 0) / data.charts.length - 62;
for (const chart of data.charts) if (chartBoxes) addChart(card(chartBoxes, "chart"), chart, chartHeight, selectRow);
if (data.startsSelected) selectRow(0);
main
  .append("footer")
  .text(
    "Made with srte. Each half of a line shows the direction that leaves its router. Coastlines and borders: Natural Earth.",
  );
