import type { PageNetwork, View } from "../report/data.js";
import type { Position } from "./geometry.js";
import type { MapLayout, MapNode } from "./map-layout.js";

/**
 * All links from one map node to another. It is drawn as the half of their line that starts at `from`, which leaves the
 * other half for the opposite direction. A bundle from a collapsed area to itself holds the links inside that area.
 */
export interface LinkBundle {
  readonly from: MapNode;
  readonly to: MapNode;
  readonly links: number[];
  /** Whether all of its links are down. */
  isDown: boolean;
  /** That of its busiest link. */
  utilization: number;
  /** No link runs the other way, so the bundle takes the whole line. */
  isOneWay: boolean;
}

export function linkBundlesOf(network: PageNetwork, layout: MapLayout, view: View): LinkBundle[] {
  const down = new Set(view.down);
  const byFromAndTo = new Map<MapNode, Map<MapNode, LinkBundle>>();
  for (const link of network.links.keys()) {
    const from = layout.mapNodeOf(network.from[link]);
    const to = layout.mapNodeOf(network.to[link]);
    const byTo = byFromAndTo.get(from) ?? new Map<MapNode, LinkBundle>();
    const bundle = byTo.get(to) ?? { from, to, links: [], isDown: true, utilization: 0, isOneWay: true };
    byFromAndTo.set(from, byTo);
    byTo.set(to, bundle);
    bundle.links.push(link);
    if (down.has(link)) continue;
    bundle.isDown = false;
    bundle.utilization = Math.max(bundle.utilization, view.utilization?.[link] ?? 0);
  }
  const bundles = [...byFromAndTo.values()].flatMap((byTo) => [...byTo.values()]);
  for (const bundle of bundles) bundle.isOneWay = !byFromAndTo.get(bundle.to)?.has(bundle.from);
  return bundles;
}

/** Where the bundle's part of the line ends. */
export function lineEndOf({ from, to, isOneWay }: LinkBundle): Position {
  if (isOneWay) return to.position;
  return [(from.position[0] + to.position[0]) / 2, (from.position[1] + to.position[1]) / 2];
}
