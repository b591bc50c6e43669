import type { Path, Segment } from "#api";
import { adjacencySegment, type Network } from "#network";
import type { Chart, Column, Highlight, PageData, Point, Table } from "./data.js";
import type { ReportInput } from "./report-input.js";
import { tableOf } from "./tables.js";
import { viewOf } from "./views.js";

export interface PathDetails {
  readonly notices: readonly string[];
  /** Whether the paths were computed as if the network had no areas. */
  readonly isFlat: boolean;
}

const POINTS_CHARTED = 2_000;

/** The report of `srte path`. A path that has a delay segment must list its links. */
export function pathPage(input: ReportInput, paths: readonly Path[], { notices, isFlat }: PathDetails): PageData {
  const { network } = input;
  const least = (figure: (path: Path) => number | undefined) =>
    paths.reduce((found, path) => Math.min(found, figure(path) ?? Infinity), Infinity);
  const isOnePair = paths.length > 0 && paths.every(({ from, to }) => from === paths[0].from && to === paths[0].to);
  const chart = costDelayChart(isOnePair ? "The Pareto front" : "Cost against delay", paths);
  return {
    ...input.page,
    title: isOnePair ? `Paths from ${paths[0].from} to ${paths[0].to}` : "Paths",
    figures: [
      ["Paths", paths.length, "number"],
      ["Least cost", least(({ cost }) => cost), "number"],
      ["Least delay", least(({ delayUs }) => delayUs), "delay"],
      ["Fewest segments", least(({ segments }) => segments.length), "number"],
    ],
    notices,
    ignoresAreas: isFlat,
    views: [viewOf(input, "Network")],
    startsSelected: paths.length > 0,
    charts: chart.points.length > 0 ? [chart] : [],
    tables: [pathTable(network, paths)],
  };
}

function costDelayChart(title: string, paths: readonly Path[]): Chart {
  const points: Point[] = [];
  for (const [row, { delayUs, cost, segments }] of paths.slice(0, POINTS_CHARTED).entries()) {
    if (delayUs === undefined) continue;
    const series = `${segments.length} segment${segments.length === 1 ? "" : "s"}`;
    points.push({ x: delayUs / 1000, y: cost, series, row });
  }
  return { title, kind: "front", x: ["Delay (ms)", "number"], y: ["IGP cost", "number"], points };
}

function pathTable(network: Network, paths: readonly Path[]): Table {
  const columns: Column[] = [
    ["From", "text"],
    ["To", "text"],
    ["Cost", "number"],
    ["Delay", "delay"],
    ["Segments", "text"],
    ["Labels", "text"],
  ];
  return tableOf("Paths", columns, paths, (path) => {
    const segments = expandBindingSids(path.segments);
    const labels = path.segments.map(({ label }) => label);
    const labelStack = labels.includes(undefined) ? null : labels.join(" ");
    return {
      cells: [path.from, path.to, path.cost, path.delayUs ?? null, segments.map(segmentText).join(" > "), labelStack],
      highlight: highlightOf(network, path, segments),
    };
  });
}

/** The browser can follow node and adjacency segments. For any other path it is given the links. */
function highlightOf({ graph, nodes, links }: Network, path: Path, segments: readonly Segment[]): Highlight {
  const source = nodes.find(path.from) ?? 0;
  const segmentEnds = segments.map(
    ({ node, delayNode, link = "" }) => nodes.find(node ?? delayNode ?? "") ?? graph.to[links.find(link) ?? 0],
  );
  if (segments.some(({ delayNode }) => delayNode)) {
    return { source, segmentEnds, linkGroups: [path.links.flatMap((name) => links.find(name) ?? [])] };
  }
  const list = segments.map(({ link }, at) => (link ? adjacencySegment(links.find(link) ?? 0) : segmentEnds[at]));
  return { source, lists: [list] };
}

function segmentText({ node, link, delayNode }: Segment): string {
  return node ?? (link ? `link ${link}` : `fastest to ${delayNode}`);
}

/** Replaces each BSID by the segments that it stands for. */
function expandBindingSids(segments: readonly Segment[]): Segment[] {
  return segments.flatMap((segment) => (segment.binding ? expandBindingSids(segment.binding.segments) : segment));
}
