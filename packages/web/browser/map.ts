import { extent, least, pointer, type Selection, zoom, zoomIdentity, zoomTransform } from "d3";
import type { Highlight, PageData } from "../report/data.js";
import { draw, type MapState } from "./drawing.js";
import type { Position } from "./force-layout.js";
import { show } from "./format.js";
import { resolveHighlight } from "./highlight.js";
import { distanceTo, linkBundlesOf } from "./link-bundles.js";
import { MapLayout, type MapNode } from "./map-layout.js";
import { LOAD_STEPS } from "./palette.js";

export type Container = Selection<HTMLElement, unknown, HTMLElement, unknown>;

const MARGIN = 56;
const REACH = 9;
const LINKS_IN_TIP = 6;

/** Returns the function that draws a highlight, or clears it. */
export function addMap(
  box: Container,
  data: PageData,
  onClear: () => void,
): (highlight: Highlight | undefined) => void {
  const { network, views } = data;
  const layout = new MapLayout(network);
  const svg = box
    .append("svg")
    .attr("role", "img")
    .attr("aria-label", "Map of the network")
    .classed("sea", layout.geography !== undefined);
  const backdrop = svg.append("g");
  if (layout.geography)
    for (const part of ["land", "borders"] as const)
      backdrop.append("path").attr("class", part).attr("d", layout.geography[part]);
  const layer = svg.append("g");
  const tip = box.append("div").attr("class", "tip").attr("hidden", "");
  const size = (): Position => [box.node()?.clientWidth ?? 0, box.node()?.clientHeight ?? 0];
  const transform = () => zoomTransform(svg.node() as Element);
  let [viewIndex, highlight]: [number, Highlight | undefined] = [views.length - 1, undefined];
  let state: MapState;

  const redraw = () => {
    backdrop.attr("transform", transform().toString());
    draw(layer, state, transform(), size());
  };
  const zoomer = zoom<SVGSVGElement, unknown>().scaleExtent([0.2, 2_000]).on("zoom", redraw);
  const fit = (mapNodes: readonly MapNode[]) => {
    const [[left = 0, right = 0], [top = 0, bottom = 0]] = [0, 1].map((axis) =>
      extent(mapNodes, ({ position }) => position[axis]),
    );
    const [width, height] = size();
    const scale = Math.min(16, (width - 2 * MARGIN) / (right - left), (height - 2 * MARGIN) / (bottom - top));
    svg.call(
      zoomer.transform,
      zoomIdentity
        .translate(width / 2, height / 2)
        .scale(scale)
        .translate(-(left + right) / 2, -(top + bottom) / 2),
    );
  };
  const update = () => {
    const branches = highlight && resolveHighlight(data, viewIndex, highlight);
    const view = views[viewIndex];
    state = {
      network,
      layout,
      branches,
      mapNodes: layout.visibleNodes(),
      bundles: linkBundlesOf(network, layout, view),
      hasLoads: view.utilization !== undefined,
    };
    viewButtons.attr("aria-pressed", (_, at) => at === viewIndex);
    redraw();
  };
  const mapNodeAt = (event: Event) => {
    const [x, y] = transform().invert(pointer(event));
    const distance = ({ position, members }: MapNode) =>
      transform().k * Math.hypot(position[0] - x, position[1] - y) - (members ? 4 : 0);
    const mapNode = least(state.mapNodes, distance);
    return mapNode && distance(mapNode) < REACH ? mapNode : undefined;
  };
  const tipAt = (event: Event): string[] => {
    const mapNode = mapNodeAt(event);
    if (mapNode)
      return mapNode.members
        ? [mapNode.name, `${show(mapNode.members.length, "number")} routers; click to open`]
        : [mapNode.name];
    const at = transform().invert(pointer(event));
    const bundle = least(state.bundles, (each) => distanceTo(each, at));
    if (!bundle || transform().k * distanceTo(bundle, at) > REACH) return [];
    const { utilization, down } = views[viewIndex];
    const describe = (link: number) =>
      down.includes(link)
        ? "down"
        : `${utilization ? `${show(utilization[link], "percent")} of ` : ""}${show(network.capacityMbps[link], "rate")}`;
    const lines = bundle.links
      .slice(0, LINKS_IN_TIP)
      .map(
        (link) =>
          `${network.links[link]}: ${describe(link)}, cost ${network.cost[link]}, ${show(network.delayUs[link], "delay")}`,
      );
    return [`${bundle.from.name} → ${bundle.to.name}`, ...lines, ...(bundle.links.length > LINKS_IN_TIP ? ["…"] : [])];
  };

  svg.call(zoomer).on("mouseleave", () => tip.attr("hidden", ""));
  svg.on("mousemove", (event: Event) => {
    const [[x, y], lines] = [pointer(event), tipAt(event)];
    const isRight = x > size()[0] / 2;
    tip
      .attr("hidden", lines.length > 0 ? null : "")
      .style("top", `${y + 14}px`)
      .style("left", isRight ? "" : `${x + 14}px`)
      .style("right", isRight ? `${size()[0] - x + 14}px` : "");
    tip.selectAll("div").data(lines).join("div").text(String);
  });
  svg.on("click", (event: Event) => {
    const { members } = mapNodeAt(event) ?? {};
    if (!members) return;
    layout.openAround(members[0]);
    update();
    fit(members.map((node) => layout.mapNodeOf(node)));
  });
  const viewButtons = box
    .append("div")
    .attr("class", "buttons views")
    .selectAll("button")
    .data(views.length > 1 ? views : [])
    .join("button")
    .text(({ name }) => name);
  viewButtons.on("click", (_, view) => {
    viewIndex = views.indexOf(view);
    update();
  });
  const tools = box.append("div").attr("class", "buttons tools");
  for (const [text, name, factor] of [
    ["+", "Zoom in", 1.6],
    ["−", "Zoom out", 1 / 1.6],
  ] as const) {
    tools
      .append("button")
      .text(text)
      .attr("aria-label", name)
      .on("click", () => svg.call(zoomer.scaleBy, factor));
  }
  tools
    .append("button")
    .text("Reset")
    .on("click", () => {
      layout.open.clear();
      onClear();
      fit(state.mapNodes);
    });
  addLegend(box, data, layout);
  update();
  fit(layout.visibleNodes());
  addEventListener("resize", () => fit(state.mapNodes));
  return (next) => {
    highlight = next;
    update();
  };
}

function addLegend(box: Container, { views }: PageData, { areaNodes, geography }: MapLayout): void {
  const legend = box.append("div").attr("class", "legend");
  for (const { label, colour, width } of views.some(({ utilization }) => utilization) ? LOAD_STEPS : []) {
    legend
      .append("span")
      .call((item) => item.append("i").style("border-top", `${width}px solid ${colour}`))
      .append("span")
      .text(label);
  }
  if (views.some(({ down }) => down.length > 0))
    legend
      .append("span")
      .call((item) => item.append("i").attr("class", "down"))
      .append("span")
      .text("down");
  if (areaNodes.size > 0) legend.append("span").text("Click an area to open it");
  if (!geography) legend.append("span").text("Positions are not geographic");
}
