import { extent, least, pointer, type Selection, zoom, zoomIdentity, zoomTransform } from "d3";
import type { PageData, Trace } from "../report/data.js";
import { branchesOf } from "./branches.js";
import { draw, type Picture } from "./drawing.js";
import { show } from "./format.js";
import type { Position } from "./layout.js";
import { LOAD_STEPS } from "./palette.js";
import { Scene, type Spot } from "./scene.js";
import { distanceTo, strandsOf } from "./strands.js";

export type Box = Selection<HTMLElement, unknown, HTMLElement, unknown>;

const MARGIN = 56;
const REACH = 9;
const LINKS_IN_TIP = 6;

/** Returns the function that draws a trace, or clears it. */
export function addMap(box: Box, data: PageData, onClear: () => void): (trace: Trace | undefined) => void {
  const { network, views } = data;
  const scene = new Scene(network);
  const svg = box
    .append("svg")
    .attr("role", "img")
    .attr("aria-label", "Map of the network")
    .classed("sea", scene.geography !== undefined);
  const backdrop = svg.append("g");
  if (scene.geography)
    for (const part of ["land", "borders"] as const)
      backdrop.append("path").attr("class", part).attr("d", scene.geography[part]);
  const layer = svg.append("g");
  const tip = box.append("div").attr("class", "tip").attr("hidden", "");
  const size = (): Position => [box.node()?.clientWidth ?? 0, box.node()?.clientHeight ?? 0];
  const transform = () => zoomTransform(svg.node() as Element);
  let [viewIndex, trace]: [number, Trace | undefined] = [views.length - 1, undefined];
  let picture: Picture;

  const redraw = () => {
    backdrop.attr("transform", transform().toString());
    draw(layer, picture, transform(), size());
  };
  const zoomer = zoom<SVGSVGElement, unknown>().scaleExtent([0.2, 2_000]).on("zoom", redraw);
  const fit = (spots: readonly Spot[]) => {
    const [[left = 0, right = 0], [top = 0, bottom = 0]] = [0, 1].map((axis) =>
      extent(spots, ({ position }) => position[axis]),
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
    const branches = trace && branchesOf(data, viewIndex, trace);
    const view = views[viewIndex];
    picture = {
      network,
      scene,
      branches,
      spots: scene.visibleSpots(),
      strands: strandsOf(network, scene, view),
      hasLoads: view.utilization !== undefined,
    };
    viewButtons.attr("aria-pressed", (_, at) => at === viewIndex);
    redraw();
  };
  const spotAt = (event: Event) => {
    const [x, y] = transform().invert(pointer(event));
    const distance = ({ position, members }: Spot) =>
      transform().k * Math.hypot(position[0] - x, position[1] - y) - (members ? 4 : 0);
    const spot = least(picture.spots, distance);
    return spot && distance(spot) < REACH ? spot : undefined;
  };
  const tipAt = (event: Event): string[] => {
    const spot = spotAt(event);
    if (spot)
      return spot.members ? [spot.name, `${show(spot.members.length, "number")} routers; click to open`] : [spot.name];
    const at = transform().invert(pointer(event));
    const strand = least(picture.strands, (each) => distanceTo(each, at));
    if (!strand || transform().k * distanceTo(strand, at) > REACH) return [];
    const { utilization, down } = views[viewIndex];
    const state = (link: number) =>
      down.includes(link)
        ? "down"
        : `${utilization ? `${show(utilization[link], "percent")} of ` : ""}${show(network.capacityMbps[link], "rate")}`;
    const lines = strand.links
      .slice(0, LINKS_IN_TIP)
      .map(
        (link) =>
          `${network.links[link]}: ${state(link)}, cost ${network.cost[link]}, ${show(network.delayUs[link], "delay")}`,
      );
    return [`${strand.from.name} → ${strand.to.name}`, ...lines, ...(strand.links.length > LINKS_IN_TIP ? ["…"] : [])];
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
    const { members } = spotAt(event) ?? {};
    if (!members) return;
    scene.openAround(members[0]);
    update();
    fit(members.map((node) => scene.spotOf(node)));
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
      scene.open.clear();
      onClear();
      fit(picture.spots);
    });
  addLegend(box, data, scene);
  update();
  fit(scene.visibleSpots());
  addEventListener("resize", () => fit(picture.spots));
  return (next) => {
    trace = next;
    update();
  };
}

function addLegend(box: Box, { views }: PageData, { bubbles, geography }: Scene): void {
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
  if (bubbles.size > 0) legend.append("span").text("Click an area to open it");
  if (!geography) legend.append("span").text("Positions are not geographic");
}
