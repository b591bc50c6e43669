import type { LinkLoad } from "#api";
import {
  buildNetwork,
  buildTraffic,
  type DemandSpec,
  isAdjacency,
  linkOf,
  missingEnds,
  type NamedTraffic,
  type Network,
  type SegmentList,
  type TopologySpec,
} from "#network";
import type { Chart, Highlight, PageData, Table, Value, View } from "./data.js";

/** The network and traffic that a report is about. */
export interface ReportInput {
  readonly network: Network;
  readonly demands: NamedTraffic;
  readonly page: Pick<PageData, "subtitle" | "network">;
}

export type Row = readonly [cells: readonly Value[], highlight: Highlight];

/** A page with more takes many seconds to open. */
const MAX_ROWS = 100_000;
const MOST_LINKS_ON_EVEN_SCALE = 1_000;
const CURVE_POINTS = 400;

export function reportInputOf(name: string, topology: TopologySpec, demandSpecs: readonly DemandSpec[]): ReportInput {
  const network = buildNetwork({
    ...topology,
    nodes: [...topology.nodes, ...missingEnds(topology.nodes, demandSpecs)],
  });
  const { graph } = network;
  const sizes = Object.entries({
    nodes: graph.nodeCount,
    links: graph.linkCount,
    areas: network.areaCount > 1 ? network.areaCount : 0,
    demands: demandSpecs.length,
  });
  return {
    network,
    demands: buildTraffic(network, demandSpecs),
    page: {
      subtitle: [
        name,
        ...sizes.flatMap(([noun, size]) =>
          size > 0 ? `${size.toLocaleString("en-US")} ${size > 1 ? noun : noun.slice(0, -1)}` : [],
        ),
      ].join(" · "),
      network: {
        ...{
          nodes: network.nodes.names,
          links: network.links.names,
          from: [...graph.from],
          to: [...graph.to],
          cost: [...graph.cost],
        },
        ...{ capacityMbps: [...graph.capacityMbps], delayUs: [...graph.delayUs], areas: [...network.areas] },
        places: topology.nodes.map(({ longitude, latitude }) =>
          longitude === undefined || latitude === undefined ? null : [longitude, latitude],
        ),
      },
    },
  };
}

/** Links that `loads` leaves out are down. */
export function viewOf({ network }: ReportInput, name: string, loads?: readonly LinkLoad[]): View {
  const { graph, links } = network;
  const byName = loads && new Map(loads.map(({ link, utilization }) => [link, utilization]));
  const utilization = byName && links.names.map((link) => byName.get(link) ?? null);
  return {
    name,
    utilization,
    down: [...graph.up.keys()].filter((link) => !graph.up[link] || utilization?.[link] === null),
  };
}

export function tableOf<Item>(
  title: string,
  columns: Table["columns"],
  items: readonly Item[],
  rowOf: (item: Item) => Row,
): Table {
  const rows = items.slice(0, MAX_ROWS).map(rowOf);
  return {
    title,
    columns,
    rows: rows.map(([cells]) => cells),
    highlights: rows.map(([, highlight]) => highlight),
    total: items.length,
  };
}

/** Busiest first, in the last view. */
export function linkTable({ network: { graph, nodes, links } }: ReportInput, views: readonly View[]): Table {
  const loaded = views.filter(({ utilization }) => utilization);
  const last = loaded.at(-1)?.utilization ?? [];
  const columns: Table["columns"] = [
    ["Link", "text"],
    ["From", "text"],
    ["To", "text"],
    ["Cost", "number"],
    ["Delay", "delay"],
    ["Capacity", "rate"],
  ];
  return tableOf(
    "Links",
    [...columns, ...loaded.map(({ name }) => [name, "percent"] as const)],
    [...graph.up.keys()].sort((a, b) => (last[b] ?? 0) - (last[a] ?? 0)),
    (link) => [
      [
        links.names[link],
        nodes.names[graph.from[link]],
        nodes.names[graph.to[link]],
        graph.cost[link],
        graph.delayUs[link],
        graph.capacityMbps[link],
        ...loaded.map(({ utilization }) => utilization?.[link] ?? null),
      ],
      { legs: [[link]] },
    ],
  );
}

/** How the load is spread: each view's links from the busiest down. */
export function loadChart(views: readonly View[]): Chart {
  const points = views.flatMap(({ name, utilization = [] }) => {
    const sorted = utilization.filter((each) => each !== null).sort((a, b) => b - a);
    // Closer together among the busiest, which matter most.
    const ranks = Array.from({ length: CURVE_POINTS + 1 }, (_, at) => Math.round(sorted.length ** (at / CURVE_POINTS)));
    return [...new Set(ranks)]
      .filter((x) => x <= sorted.length && x > 0)
      .map((x) => ({ x, y: sorted[x - 1], series: name }));
  });
  return {
    title: "Links, from the busiest down",
    kind: "steps",
    x: ["Links", "number"],
    isLogX: points.some(({ x }) => x > MOST_LINKS_ON_EVEN_SCALE),
    y: ["Utilization", "percent"],
    points,
  };
}

export const DEMAND_COLUMNS: Table["columns"] = [
  ["Demand", "text"],
  ["From", "text"],
  ["To", "text"],
];

export function demandCells({ network: { nodes }, demands: { names, traffic } }: ReportInput, demand: number): Value[] {
  return [names.names[demand], nodes.names[traffic.source[demand]], nodes.names[traffic.destination[demand]]];
}

/** Those that `isFirst` picks, and then by size. */
export function demandsInOrder(
  { demands: { traffic } }: ReportInput,
  isFirst: (demand: number) => boolean = () => false,
): number[] {
  const { bandwidthMbps } = traffic;
  return [...bandwidthMbps.keys()].sort(
    (a, b) => Number(isFirst(b)) - Number(isFirst(a)) || bandwidthMbps[b] - bandwidthMbps[a],
  );
}

export function listText({ network: { nodes, links } }: ReportInput, list: SegmentList): string {
  return list
    .map((segment) => (isAdjacency(segment) ? `link ${links.names[linkOf(segment)]}` : nodes.names[segment]))
    .join(" > ");
}
