import type { LinkLoad } from "#api";
import { Evaluation } from "#evaluate";
import { writeLinkLoads } from "#queries/path";
import type { Chart, View } from "./data.js";
import type { ReportInput } from "./report-input.js";

const MAX_LINKS_ON_LINEAR_AXIS = 1_000;
const CURVE_POINTS = 400;

/** If `loads` is given, the links that it leaves out are down. */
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

/** The network with every demand on its IGP path. */
export function igpView(input: ReportInput, name: string): View {
  const { network, demands } = input;
  const { loadMbps } = new Evaluation(network.graph, demands.traffic, new Map());
  return viewOf(input, name, writeLinkLoads(network, loadMbps));
}

/** One curve for each view: the utilizations of its links, from the busiest down. */
export function loadChart(views: readonly View[]): Chart {
  const points = views.flatMap(({ name, utilization = [] }) => {
    const sorted = utilization.filter((each) => each !== null).sort((a, b) => b - a);
    // The ranks are sampled geometrically, since the busiest links matter most.
    const ranks = Array.from({ length: CURVE_POINTS + 1 }, (_, at) => Math.round(sorted.length ** (at / CURVE_POINTS)));
    return [...new Set(ranks)]
      .filter((rank) => rank > 0 && rank <= sorted.length)
      .map((rank) => ({ x: rank, y: sorted[rank - 1], series: name }));
  });
  return {
    title: "Links, from the busiest down",
    kind: "steps",
    x: ["Links", "number"],
    isLogX: points.some(({ x }) => x > MAX_LINKS_ON_LINEAR_AXIS),
    y: ["Utilization", "percent"],
    points,
  };
}
