import * as Plot from "@observablehq/plot";
import { select } from "d3";
import type { Chart, Point } from "../report/data.js";
import type { Container } from "./dom.js";
import { formatValue, truncate } from "./format.js";
import { SERIES_COLOURS, TEXT_COLOUR } from "./palette.js";

const MAX_BAR_NAME_LENGTH = 24;
/** In pixels. */
const CARD_PADDING = 32;
const LEGEND_HEIGHT = 33;
const LOG_TICKS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6];
/** The class of the marks, dots or bars, that stand for one point each. */
const POINTS_CLASS = "points";

/** `onSelectRow` is called when the user clicks a point that belongs to a row of the first table. */
export function addChart(container: Container, chart: Chart, height: number, onSelectRow: (row: number) => void): void {
  container.append("h2").text(chart.title);
  const series = [...new Set(chart.points.map((point) => point.series))];
  // A front's series are named by their number of segments.
  if (chart.kind === "front") series.sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10));
  const figure = Plot.plot({
    width: (container.node()?.clientWidth ?? 400) - CARD_PADDING,
    height: height - (series.length > 1 ? LEGEND_HEIGHT : 0),
    style: { fontSize: "11px", fontFamily: "inherit" },
    color: { domain: series, range: SERIES_COLOURS, legend: series.length > 1 && chart.kind !== "front" },
    ...plotOptions(chart, series),
  });
  container.node()?.append(figure);
  // Plot binds each mark's element to the index of its point.
  select(figure)
    .selectAll<Element, number>(`.${POINTS_CLASS} > *`)
    .filter((at) => chart.points[at].row !== undefined)
    .style("cursor", "pointer")
    .on("click", (_, at) => onSelectRow(chart.points[at].row ?? 0));
}

function plotOptions(chart: Chart, series: string[]): Plot.PlotOptions {
  const { points } = chart;
  switch (chart.kind) {
    case "bars":
      return barOptions(chart, series);
    case "steps":
      return { ...axisOptions(chart), marks: lineMarks(points, "step-after") };
    case "lines": {
      const axes = axisOptions(chart, [...new Set(points.map(({ x }) => x))]);
      return { ...axes, marks: [lineMarks(points, "linear"), dotMark(chart, { r: 3.5 })] };
    }
    case "front": {
      const axes = axisOptions(chart);
      return {
        ...axes,
        x: { ...axes.x, nice: true },
        y: { ...axes.y, insetBottom: 8 },
        symbol: { domain: series, legend: true },
        marks: [dotMark(chart, { r: 5.5, symbol: "series" })],
      };
    }
  }
}

/** `xTicks` are the ticks of a linear axis, or about how many it should have. */
function axisOptions(chart: Chart, xTicks: number | Point["x"][] = 4): Plot.PlotOptions {
  const [xLabel, xFormat] = chart.x;
  const [yLabel] = chart.y;
  const x: Plot.ScaleOptions = {
    label: xLabel,
    nice: false,
    inset: 8,
    ticks: xTicks,
    tickFormat: (value: number) => formatValue(value, xFormat),
  };
  if (chart.isLogX) {
    x.type = "log";
    x.ticks = LOG_TICKS.filter((tick) => chart.points.some((point) => Number(point.x) >= tick));
  }
  return {
    marginLeft: 52,
    marginTop: 26,
    marginBottom: 36,
    x,
    y: { label: yLabel, grid: true, nice: true, ticks: 5, tickFormat: valueTickFormat(chart), insetTop: 6 },
  };
}

/** A series with "bound" in its name is dashed. */
function lineMarks(points: readonly Point[], curve: "step-after" | "linear"): Plot.Markish[] {
  const isBound = (point: Point) => /bound/i.test(point.series);
  const bounds = points.filter(isBound);
  const others = points.filter((point) => !isBound(point));
  const options = { x: "x", y: "y", stroke: "series", strokeWidth: 2.2, curve };
  return [Plot.line(others, options), Plot.line(bounds, { ...options, strokeDasharray: "5 4" })];
}

function dotMark(chart: Chart, options: Plot.DotOptions): Plot.Markish {
  const title = pointTitle(chart);
  return Plot.dot(chart.points, { x: "x", y: "y", fill: "series", title, className: POINTS_CLASS, ...options });
}

/** The bars are horizontal, so a point's `y` goes on the plot's x axis. Each name is a facet, with a bar per series. */
function barOptions(chart: Chart, series: string[]): Plot.PlotOptions {
  const { points } = chart;
  const [valueLabel] = chart.y;
  const names = [...new Set(points.map(({ x }) => `${x}`))];
  const shorten = (name: string) => truncate(name, MAX_BAR_NAME_LENGTH);
  const x: Plot.ScaleOptions = {
    label: valueLabel,
    grid: true,
    ticks: 5,
    tickFormat: valueTickFormat(chart),
    nice: true,
  };
  if (points.every(({ y }) => y === 0)) {
    x.domain = [0, 1];
    x.ticks = [0, 1];
  }
  const bars = Plot.barX(points, {
    fy: "x",
    y: "series",
    x: "y",
    fill: "series",
    title: pointTitle(chart),
    className: POINTS_CLASS,
  });
  const errorBars = Plot.ruleY(
    points.filter(({ deviation }) => deviation),
    {
      fy: "x",
      y: "series",
      x1: ({ y, deviation = 0 }: Point) => Math.max(0, y - deviation),
      x2: ({ y, deviation = 0 }: Point) => y + deviation,
      stroke: TEXT_COLOUR,
      strokeWidth: 1.5,
    },
  );
  return {
    marginLeft: 14 + 7 * Math.max(0, ...names.map((name) => shorten(name).length)),
    marginRight: 20,
    marginTop: 4,
    marginBottom: 36,
    fy: { domain: names, label: null, axis: "left", tickFormat: shorten, padding: 0.25 },
    y: { domain: series, axis: null, padding: 0 },
    x,
    marks: [bars, errorBars],
  };
}

function valueTickFormat({ y: [, format] }: Chart): (value: number) => string {
  return (value) => formatValue(value, format).replace(".0%", "%");
}

function pointTitle({ x: [, xFormat], y: [, yFormat] }: Chart): (point: Point) => string {
  return ({ x, y, series }) => `${series}\n${formatValue(x, xFormat)}: ${formatValue(y, yFormat)}`;
}
