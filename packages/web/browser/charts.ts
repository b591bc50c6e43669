import * as Plot from "@observablehq/plot";
import { select } from "d3";
import type { Chart, Point } from "../report/data.js";
import { show } from "./format.js";
import type { Container } from "./map.js";
import { SERIES } from "./palette.js";

const LONGEST_NAME = 24;

export function addChart(box: Container, chart: Chart, height: number, onPick: (row: number) => void): void {
  box.append("h2").text(chart.title);
  const series = [...new Set(chart.points.map((point) => point.series))];
  if (chart.kind === "front") series.sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10));
  const tick = (value: number) => show(value, chart.y[1]).replace(".0%", "%");
  const title = ({ x, y, series: name }: Point) => `${name}\n${show(x, chart.x[1])}: ${show(y, chart.y[1])}`;
  const shared = {
    width: (box.node()?.clientWidth ?? 400) - 32,
    height: height - (series.length > 1 ? 33 : 0),
    style: { fontSize: "11px", fontFamily: "inherit" },
  };
  const color = { domain: series, range: SERIES, legend: series.length > 1 && chart.kind !== "front" };
  const figure = Plot.plot({
    ...shared,
    color,
    ...(chart.kind === "bars" ? bars(chart, series, tick, title) : curves(chart, series, tick, title)),
  });
  box.node()?.append(figure);
  // Plot binds each mark's element to the position of its point.
  const marks = select(figure)
    .selectAll<Element, number>(".picks > *")
    .filter((at) => chart.points[at].row !== undefined);
  marks.style("cursor", "pointer").on("click", (_, at) => onPick(chart.points[at].row ?? 0));
}

function curves(
  { kind, x, y, points, isLogX }: Chart,
  series: string[],
  tickFormat: (value: number) => string,
  title: (point: Point) => string,
): Plot.PlotOptions {
  const isWhole = kind === "lines";
  const dots = Plot.dot(points, {
    x: "x",
    y: "y",
    fill: "series",
    r: kind === "front" ? 5.5 : 3.5,
    title,
    className: "picks",
    ...(kind === "front" && { symbol: "series" }),
  });
  const isDashed = (point: Point) => /bound/i.test(point.series);
  const line = (dashed: boolean) =>
    Plot.line(
      points.filter((point) => isDashed(point) === dashed),
      {
        x: "x",
        y: "y",
        stroke: "series",
        strokeWidth: 2.2,
        strokeDasharray: dashed ? "5 4" : undefined,
        curve: kind === "steps" ? "step-after" : "linear",
      },
    );
  return {
    marginLeft: 52,
    marginTop: 26,
    marginBottom: 36,
    x: {
      label: x[0],
      nice: kind === "front",
      inset: 8,
      ticks: isWhole ? [...new Set(points.map((point) => point.x))] : 4,
      tickFormat: (value: number) => show(value, x[1]),
      ...(isLogX && {
        type: "log",
        ticks: [1, 10, 100, 1e3, 1e4, 1e5, 1e6].filter((tick) => points.some((point) => Number(point.x) >= tick)),
      }),
    },
    y: {
      label: y[0],
      grid: true,
      nice: true,
      ticks: 5,
      tickFormat,
      insetTop: 6,
      insetBottom: kind === "front" ? 8 : 0,
    },
    ...(kind === "front" && { symbol: { domain: series, legend: true } }),
    marks: kind === "front" ? [dots] : [line(false), line(true), isWhole ? dots : null],
  };
}

function bars(
  { y, points }: Chart,
  series: string[],
  tickFormat: (value: number) => string,
  title: (point: Point) => string,
): Plot.PlotOptions {
  const names = [...new Set(points.map(({ x }) => `${x}`))];
  const short = (name: string) => (name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name);
  const within = { fy: "x", y: "series" };
  const reach =
    (sign: number) =>
    ({ y: mean, deviation = 0 }: Point) =>
      Math.max(0, mean + sign * deviation);
  return {
    marginLeft: 14 + 7 * Math.max(0, ...names.map((name) => short(name).length)),
    marginRight: 20,
    marginTop: 4,
    marginBottom: 36,
    fy: { domain: names, label: null, axis: "left", tickFormat: short, padding: 0.25 },
    y: { domain: series, axis: null, padding: 0 },
    x: {
      label: y[0],
      grid: true,
      ticks: 5,
      tickFormat,
      nice: true,
      ...(points.every((point) => point.y === 0) && { domain: [0, 1], ticks: [0, 1] }),
    },
    marks: [
      Plot.barX(points, { ...within, x: "y", fill: "series", title, className: "picks" }),
      Plot.ruleY(
        points.filter(({ deviation }) => deviation),
        { ...within, x1: reach(-1), x2: reach(1), stroke: "#1c2733", strokeWidth: 1.5 },
      ),
    ],
  };
}
