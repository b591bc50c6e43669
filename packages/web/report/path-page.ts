import type { Path, Segment } from "#api";
import { adjacencySegment, isAdjacency, linkOf } from "#network";
import { AreaRoutes } from "#solvers/areas";
import type { Highlight, PageData } from "./data.js";
import { type ReportInput, tableOf, viewOf } from "./report-input.js";

const POINTS_CHARTED = 2_000;
/** Across areas each path is traced here, at a millisecond or so for each segment. */
const AREA_PATHS = 1_000;

/** Paths with delay segments must list their links. */
export function pathPage(
  input: ReportInput,
  paths: readonly Path[],
  { notices, isFlat }: { notices: readonly string[]; isFlat: boolean },
): PageData {
  const { graph, nodes, links } = input.network;
  const endOf = ({ node, delayNode, link = "" }: Segment) =>
    nodes.find(node ?? delayNode ?? "") ?? graph.to[links.find(link) ?? 0];
  const areaRoutes = input.network.areaCount > 1 && !isFlat ? new AreaRoutes(input.network) : undefined;
  const shown = areaRoutes ? paths.slice(0, AREA_PATHS) : paths;
  const highlightOf = (path: Path, segments: readonly Segment[]): Highlight => {
    const [source, stops] = [nodes.find(path.from) ?? 0, segments.map(endOf)];
    if (segments.some(({ delayNode }) => delayNode))
      return { source, stops, legs: [path.links.flatMap((name) => links.find(name) ?? [])] };
    const list = segments.map(({ link }, at) => (link ? adjacencySegment(links.find(link) ?? 0) : stops[at]));
    if (!areaRoutes) return { source, lists: [list] };
    return {
      source,
      stops,
      legs: list.map((segment, at) =>
        isAdjacency(segment) ? [linkOf(segment)] : areaRoutes.linksCrossed(stops[at - 1] ?? source, segment),
      ),
    };
  };
  const least = (figure: (path: Path) => number | undefined) =>
    paths.reduce((found, path) => Math.min(found, figure(path) ?? Infinity), Infinity);
  const isOnePair = paths.length > 0 && paths.every(({ from, to }) => from === paths[0].from && to === paths[0].to);
  const points = shown
    .slice(0, POINTS_CHARTED)
    .flatMap(({ delayUs, cost, segments: { length } }, row) =>
      delayUs === undefined
        ? []
        : { x: delayUs / 1000, y: cost, series: `${length} segment${length === 1 ? "" : "s"}`, row },
    );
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
    views: [viewOf(input, "Network")],
    startsSelected: paths.length > 0,
    charts:
      points.length > 0
        ? [
            {
              title: isOnePair ? "The Pareto front" : "Cost against delay",
              kind: "front",
              x: ["Delay (ms)", "number"],
              y: ["IGP cost", "number"],
              points,
            },
          ]
        : [],
    tables: [
      {
        ...tableOf(
          "Paths",
          [
            ["From", "text"],
            ["To", "text"],
            ["Cost", "number"],
            ["Delay", "delay"],
            ["Segments", "text"],
            ["Labels", "text"],
          ],
          shown,
          (path) => {
            const segments = unbound(path.segments);
            const labels = path.segments.every(({ label }) => label !== undefined)
              ? path.segments.map(({ label }) => label).join(" ")
              : null;
            const names = segments.map(
              ({ node, link, delayNode }) => node ?? (link ? `link ${link}` : `fastest to ${delayNode}`),
            );
            return [
              [path.from, path.to, path.cost, path.delayUs ?? null, names.join(" > "), labels],
              highlightOf(path, segments),
            ];
          },
        ),
        total: paths.length,
      },
    ],
  };
}

function unbound(segments: readonly Segment[]): Segment[] {
  return segments.flatMap((segment) => (segment.binding ? unbound(segment.binding.segments) : segment));
}
