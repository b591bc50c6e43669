import { least, type ZoomTransform } from "d3";
import type { MapState } from "./drawing.js";
import { formatValue } from "./format.js";
import { distanceToLine, type Position } from "./geometry.js";
import { type LinkBundle, lineEndOf } from "./link-bundles.js";
import type { MapNode } from "./map-layout.js";

/** The pointer is on a router or a link if it is within this many pixels. A collapsed area is a little larger. */
const HIT_DISTANCE = 9;
const AREA_HIT_MARGIN = 4;
const MAX_LINKS_IN_TOOLTIP = 6;

/** The lines that describe what is under the pointer. A node wins over a link. */
export function tooltipLines(state: MapState, zoom: ZoomTransform, pointer: Position): string[] {
  const mapNode = mapNodeAt(state, zoom, pointer);
  if (mapNode?.members)
    return [mapNode.name, `${formatValue(mapNode.members.length, "number")} routers; click to open`];
  if (mapNode) return [mapNode.name];

  const bundle = bundleAt(state, zoom, pointer);
  if (!bundle) return [];
  const lines = bundle.links.slice(0, MAX_LINKS_IN_TOOLTIP).map((link) => describeLink(state, link));
  if (bundle.links.length > MAX_LINKS_IN_TOOLTIP) lines.push("…");
  return [`${bundle.from.name} → ${bundle.to.name}`, ...lines];
}

export function mapNodeAt({ mapNodes }: MapState, zoom: ZoomTransform, pointer: Position): MapNode | undefined {
  const [x, y] = zoom.invert(pointer);
  const pixelsTo = ({ position, members }: MapNode) =>
    zoom.k * Math.hypot(position[0] - x, position[1] - y) - (members ? AREA_HIT_MARGIN : 0);
  const nearest = least(mapNodes, pixelsTo);
  return nearest && pixelsTo(nearest) < HIT_DISTANCE ? nearest : undefined;
}

function bundleAt({ bundles }: MapState, zoom: ZoomTransform, pointer: Position): LinkBundle | undefined {
  const point = zoom.invert(pointer);
  const distanceTo = (bundle: LinkBundle) => distanceToLine(point, bundle.from.position, lineEndOf(bundle));
  const nearest = least(bundles, distanceTo);
  return nearest && zoom.k * distanceTo(nearest) <= HIT_DISTANCE ? nearest : undefined;
}

function describeLink({ network, view }: MapState, link: number): string {
  const capacity = formatValue(network.capacityMbps[link], "rate");
  const load = view.utilization ? `${formatValue(view.utilization[link], "percent")} of ${capacity}` : capacity;
  const status = view.down.includes(link) ? "down" : load;
  return `${network.links[link]}: ${status}, cost ${network.cost[link]}, ${formatValue(network.delayUs[link], "delay")}`;
}
