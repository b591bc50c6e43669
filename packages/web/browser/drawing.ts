import { group, type Selection, type ZoomTransform } from "d3";
import type { PageNetwork } from "../report/data.js";
import type { Position } from "./force-layout.js";
import type { HighlightedPath } from "./highlight.js";
import { placeLabels } from "./labels.js";
import { endOf, type LinkBundle } from "./link-bundles.js";
import type { MapLayout, MapNode } from "./map-layout.js";
import { LOAD_STEPS, PLAIN_LINK, SERIES } from "./palette.js";

export interface MapState {
  readonly network: PageNetwork;
  readonly layout: MapLayout;
  readonly mapNodes: readonly MapNode[];
  readonly bundles: readonly LinkBundle[];
  readonly hasLoads: boolean;
  readonly branches: HighlightedPath | undefined;
}

type Layer = Selection<SVGGElement, unknown, HTMLElement, unknown>;

const BUBBLE_RADIUS = 9;
const STOP_RADIUS = 9;

/** Draws in screen units, so that lines and text keep their size at any zoom. Like things share one path, for speed. */
export function draw(layer: Layer, state: MapState, zoom: ZoomTransform, [width, height]: Position): void {
  const { network, layout, mapNodes, bundles, hasLoads, branches } = state;
  const point = (position: Position) =>
    zoom
      .apply(position)
      .map((each) => each.toFixed(1))
      .join(" ");
  const line = (from: Position, to: Position) => `M${point(from)}L${point(to)}`;
  const shown = mapNodes
    .map((mapNode) => ({ mapNode, at: zoom.apply(mapNode.position) }))
    .filter(({ at: [x, y] }) => x > 0 && x < width && y > 0 && y < height);
  const thinning = Math.max(0.4, Math.min(1, Math.sqrt(150 / (shown.length || 1))));
  const dotScale = Math.max(0.4, Math.min(1, Math.sqrt(60 / (shown.length || 1))));
  const stepOf = (utilization: number) =>
    hasLoads ? (LOAD_STEPS.find(({ upTo }) => utilization <= upTo + 1e-9) ?? PLAIN_LINK) : PLAIN_LINK;
  const lines = (some: readonly LinkBundle[]) =>
    some.map((bundle) => line(bundle.from.position, endOf(bundle))).join("");

  layer.selectChildren().remove();
  const base = layer.append("g").attr("opacity", branches ? (hasLoads ? 0.3 : 0.6) : 1);
  const byStep = group(
    bundles.filter(({ utilization }) => utilization >= 0),
    ({ utilization }) => stepOf(utilization),
  );
  for (const [{ colour, width: thickness }, some] of [...byStep].sort(([a], [b]) => a.width - b.width)) {
    base
      .append("path")
      .attr("class", "links")
      .attr("d", lines(some.filter(({ from, to }) => from !== to)))
      .attr("stroke", colour)
      .attr("stroke-width", thickness * (thickness > 4 ? Math.max(0.6, thinning) : thinning));
  }
  layer
    .append("path")
    .attr("class", "links down")
    .attr("d", lines(bundles.filter(({ utilization }) => utilization < 0)));
  const dots = shown.flatMap(({ mapNode }) => (mapNode.members ? [] : `M${point(mapNode.position)}h0`)).join("");
  base
    .append("path")
    .attr("class", "rims")
    .attr("d", dots)
    .attr("stroke-width", 9 * dotScale);
  base
    .append("path")
    .attr("class", "routers")
    .attr("d", dots)
    .attr("stroke-width", 6 * dotScale);
  const inside = new Map(
    bundles.filter(({ from, to }) => from === to).map(({ from, utilization }) => [from, utilization]),
  );
  const bubbleRadius = BUBBLE_RADIUS * Math.max(0.5, thinning);
  for (const { mapNode, at } of shown.filter((each) => each.mapNode.members)) {
    base
      .append("circle")
      .attr("class", "area")
      .attr("cx", at[0])
      .attr("cy", at[1])
      .attr("r", bubbleRadius)
      .attr("fill", stepOf(inside.get(mapNode) ?? 0).colour);
  }

  for (const [leg, shares] of branches?.legs.entries() ?? []) {
    const traced = layer
      .append("g")
      .attr("class", "leg")
      .attr("stroke", SERIES[leg % SERIES.length]);
    for (const [link, share] of shares) {
      const [from, to] = [network.from, network.to].map((ends) => layout.mapNodeOf(ends[link]).position);
      traced
        .append("path")
        .attr("data-link", network.links[link])
        .attr("d", line(from, to))
        .attr("stroke-width", 1.8 + 3.7 * Math.min(1, share));
    }
  }
  // Several stops may lie in one area's bubble.
  const stops = group(branches?.stops.entries() ?? [], ([, node]) => layout.mapNodeOf(node));
  const halfWidth = (mapNode: MapNode) => STOP_RADIUS + 6 * ((stops.get(mapNode)?.length ?? 1) - 1);
  for (const [mapNode, here] of stops) {
    const [[index]] = here;
    const stop = layer
      .append("g")
      .attr("class", "stop")
      .attr("transform", `translate(${point(mapNode.position)})`);
    stop
      .append("rect")
      .attr("x", -halfWidth(mapNode))
      .attr("y", -STOP_RADIUS)
      .attr("width", 2 * halfWidth(mapNode))
      .attr("height", 2 * STOP_RADIUS)
      .attr("rx", STOP_RADIUS)
      .attr("fill", index === 0 ? "#1c2733" : SERIES[(branches?.legs.length === 1 ? 0 : index - 1) % SERIES.length]);
    stop.append("text").text(here.map(([each]) => each || "S").join(" "));
  }

  const candidates = shown.map(({ mapNode, at }) => ({
    ...mapNode,
    at,
    isStrong: stops.has(mapNode),
    radius: stops.has(mapNode) ? halfWidth(mapNode) : mapNode.members ? bubbleRadius : 4 * dotScale,
  }));
  candidates.sort((a, b) => Number(b.isStrong) - Number(a.isStrong) || b.weight - a.weight);
  // The Topology Zoo calls its junctions "None".
  for (const { text, x, y, isStrong } of placeLabels(
    candidates.filter(({ name, isStrong }) => isStrong || !/^None(?:#\d+)?$/.test(name)),
    width,
  )) {
    layer
      .append("text")
      .attr("class", isStrong ? "label strong" : "label")
      .attr("x", x)
      .attr("y", y)
      .text(text);
  }
}
