import { group, type ZoomTransform } from "d3";
import type { PageNetwork, View } from "../report/data.js";
import type { SvgGroup } from "./dom.js";
import type { Position } from "./geometry.js";
import type { HighlightedPath } from "./highlight.js";
import { placeLabels } from "./labels.js";
import { type LinkBundle, lineEndOf } from "./link-bundles.js";
import type { MapLayout, MapNode } from "./map-layout.js";
import { type LineStyle, PLAIN_LINK_STYLE, SERIES_COLOURS, TEXT_COLOUR, UTILIZATION_STYLES } from "./palette.js";

/** All that the map shows, apart from its zoom. */
export interface MapState {
  readonly network: PageNetwork;
  readonly layout: MapLayout;
  readonly view: View;
  readonly mapNodes: readonly MapNode[];
  readonly bundles: readonly LinkBundle[];
  readonly path: HighlightedPath | undefined;
}

/** The map's state at one zoom. Radii are in pixels. */
interface Frame extends MapState {
  readonly zoom: ZoomTransform;
  readonly onScreen: readonly MapNode[];
  /** Lines and dots shrink by these factors as more nodes are on the screen. */
  readonly lineScale: number;
  readonly dotScale: number;
  readonly areaRadius: number;
}

/** By map node: the positions in the path of the waypoints there. A collapsed area may hold several. */
type WaypointGroups = ReadonlyMap<MapNode, readonly number[]>;

const AREA_RADIUS = 9;
const WAYPOINT_RADIUS = 9;
/** The Topology Zoo gives this name to junctions, which need no label. */
const UNNAMED = /^None(?:#\d+)?$/;

/**
 * Draws the map anew. It works in pixels, so that lines and text keep their size at any zoom. For speed, all links or
 * routers of one style share one SVG path.
 */
export function drawMap(layer: SvgGroup, state: MapState, zoom: ZoomTransform, [width, height]: Position): void {
  const onScreen = state.mapNodes.filter(({ position }) => {
    const [x, y] = zoom.apply(position);
    return x > 0 && x < width && y > 0 && y < height;
  });
  const shrinkBeyond = (nodeCount: number) => Math.max(0.4, Math.min(1, Math.sqrt(nodeCount / (onScreen.length || 1))));
  const lineScale = shrinkBeyond(150);
  const areaRadius = AREA_RADIUS * Math.max(0.5, lineScale);
  const frame: Frame = { ...state, zoom, onScreen, lineScale, dotScale: shrinkBeyond(60), areaRadius };

  layer.selectChildren().remove();
  // The network fades behind a highlighted path, but the links that are down do not.
  const fadedOpacity = state.view.utilization ? 0.3 : 0.6;
  const background = layer.append("g").attr("opacity", state.path ? fadedOpacity : 1);
  drawWorkingLinks(background, frame);
  drawRouters(background, frame);
  drawCollapsedAreas(background, frame);
  drawDownLinks(layer, frame);
  drawSegments(layer, frame);
  const waypoints = groupWaypoints(state);
  drawWaypoints(layer, frame, waypoints);
  drawLabels(layer, frame, waypoints, width);
}

/** The busiest links are drawn last, on top, and shrink less than the others. */
function drawWorkingLinks(layer: SvgGroup, { bundles, view, zoom, lineScale }: Frame): void {
  const working = bundles.filter(({ isDown }) => !isDown);
  const byStyle = group(working, ({ utilization }) => styleOf(view, utilization));
  for (const [{ colour, width }, sameStyle] of [...byStyle].sort(([a], [b]) => a.width - b.width)) {
    const betweenNodes = sameStyle.filter(({ from, to }) => from !== to);
    layer
      .append("path")
      .attr("class", "links")
      .attr("d", bundleLines(zoom, betweenNodes))
      .attr("stroke", colour)
      .attr("stroke-width", width * (width > 4 ? Math.max(0.6, lineScale) : lineScale));
  }
}

function drawDownLinks(layer: SvgGroup, { bundles, zoom }: Frame): void {
  const down = bundles.filter(({ isDown }) => isDown);
  layer.append("path").attr("class", "links down").attr("d", bundleLines(zoom, down));
}

/** A router is a line of zero length with round caps, over a wider one that is its outline. */
function drawRouters(layer: SvgGroup, { onScreen, zoom, dotScale }: Frame): void {
  const routers = onScreen.filter(({ members }) => !members);
  const dots = routers.map(({ position }) => `M${svgPoint(zoom, position)}h0`).join("");
  layer
    .append("path")
    .attr("class", "router-outlines")
    .attr("d", dots)
    .attr("stroke-width", 9 * dotScale);
  layer
    .append("path")
    .attr("class", "routers")
    .attr("d", dots)
    .attr("stroke-width", 6 * dotScale);
}

/** A collapsed area has the colour of the busiest link inside it. */
function drawCollapsedAreas(layer: SvgGroup, { onScreen, bundles, view, zoom, areaRadius }: Frame): void {
  const internal = bundles.filter(({ from, to }) => from === to);
  const utilizationInside = new Map(internal.map(({ from, utilization }) => [from, utilization]));
  for (const area of onScreen.filter(({ members }) => members)) {
    const [x, y] = zoom.apply(area.position);
    layer
      .append("circle")
      .attr("class", "area")
      .attr("cx", x)
      .attr("cy", y)
      .attr("r", areaRadius)
      .attr("fill", styleOf(view, utilizationInside.get(area) ?? 0).colour);
  }
}

/** Each segment of the highlighted path has its own colour. A link is as thick as its share of the traffic. */
function drawSegments(layer: SvgGroup, { path, network, layout, zoom }: Frame): void {
  for (const [at, shares] of path?.segments.entries() ?? []) {
    const segment = layer.append("g").attr("class", "segment").attr("stroke", segmentColour(at));
    for (const [link, share] of shares) {
      const from = layout.mapNodeOf(network.from[link]).position;
      const to = layout.mapNodeOf(network.to[link]).position;
      segment
        .append("path")
        .attr("data-link", network.links[link])
        .attr("d", svgLine(zoom, from, to))
        .attr("stroke-width", 1.8 + 3.7 * Math.min(1, share));
    }
  }
}

function groupWaypoints({ path, layout }: MapState): WaypointGroups {
  const waypoints = path?.waypoints ?? [];
  return group(waypoints.keys(), (at) => layout.mapNodeOf(waypoints[at]));
}

/** A badge marks the head-end with "S", and the end of each segment with its number. */
function drawWaypoints(layer: SvgGroup, { path, zoom }: Frame, waypoints: WaypointGroups): void {
  for (const [mapNode, numbers] of waypoints) {
    const halfWidth = badgeHalfWidth(numbers);
    // A path that was given as one group of links has one colour, however many segments it has.
    const segment = path?.segments.length === 1 ? 0 : numbers[0] - 1;
    const badge = layer
      .append("g")
      .attr("class", "waypoint")
      .attr("transform", `translate(${svgPoint(zoom, mapNode.position)})`);
    badge
      .append("rect")
      .attr("x", -halfWidth)
      .attr("y", -WAYPOINT_RADIUS)
      .attr("width", 2 * halfWidth)
      .attr("height", 2 * WAYPOINT_RADIUS)
      .attr("rx", WAYPOINT_RADIUS)
      .attr("fill", numbers[0] === 0 ? TEXT_COLOUR : segmentColour(segment));
    badge.append("text").text(numbers.map((number) => (number === 0 ? "S" : number)).join(" "));
  }
}

function drawLabels(layer: SvgGroup, frame: Frame, waypoints: WaypointGroups, mapWidth: number): void {
  const radiusOf = (mapNode: MapNode) => {
    const numbers = waypoints.get(mapNode);
    if (numbers) return badgeHalfWidth(numbers);
    return mapNode.members ? frame.areaRadius : 4 * frame.dotScale;
  };
  const candidates = frame.onScreen
    .map((mapNode) => ({
      name: mapNode.name,
      centre: frame.zoom.apply(mapNode.position),
      radius: radiusOf(mapNode),
      isWaypoint: waypoints.has(mapNode),
      priority: mapNode.labelPriority,
    }))
    .filter(({ name, isWaypoint }) => isWaypoint || !UNNAMED.test(name))
    .sort((a, b) => Number(b.isWaypoint) - Number(a.isWaypoint) || b.priority - a.priority);
  for (const { text, x, y, isWaypoint } of placeLabels(candidates, mapWidth)) {
    layer
      .append("text")
      .attr("class", isWaypoint ? "label strong" : "label")
      .attr("x", x)
      .attr("y", y)
      .text(text);
  }
}

function badgeHalfWidth(numbers: readonly number[]): number {
  return WAYPOINT_RADIUS + 6 * (numbers.length - 1);
}

function segmentColour(segment: number): string {
  return SERIES_COLOURS[segment % SERIES_COLOURS.length];
}

function styleOf(view: View, utilization: number): LineStyle {
  if (!view.utilization) return PLAIN_LINK_STYLE;
  return UTILIZATION_STYLES.find(({ upTo }) => utilization <= upTo + 1e-9) ?? PLAIN_LINK_STYLE;
}

function bundleLines(zoom: ZoomTransform, bundles: readonly LinkBundle[]): string {
  return bundles.map((bundle) => svgLine(zoom, bundle.from.position, lineEndOf(bundle))).join("");
}

function svgLine(zoom: ZoomTransform, from: Position, to: Position): string {
  return `M${svgPoint(zoom, from)}L${svgPoint(zoom, to)}`;
}

function svgPoint(zoom: ZoomTransform, position: Position): string {
  const [x, y] = zoom.apply(position);
  return `${x.toFixed(1)} ${y.toFixed(1)}`;
}
