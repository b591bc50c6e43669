import type { PageNetwork, View } from "../report/data.js";
import type { MapLayout, MapNode } from "./map-layout.js";

/** The links from one mapNode to another, drawn as the half of their line that starts at the first. */
export interface LinkBundle {
  readonly from: MapNode;
  readonly to: MapNode;
  readonly links: number[];
  /** Of the busiest that is up; −1 if all are down. */
  utilization: number;
  /** Nothing runs the other way, so it takes the whole line. */
  isWhole: boolean;
}

/** Those from a bubble to itself hold the links inside it. */
export function linkBundlesOf({ from, to }: PageNetwork, layout: MapLayout, view: View): LinkBundle[] {
  const down = new Set(view.down);
  const between = new Map<MapNode, Map<MapNode, LinkBundle>>();
  for (const link of from.keys()) {
    const [a, b] = [layout.mapNodeOf(from[link]), layout.mapNodeOf(to[link])];
    const leaving = between.get(a) ?? new Map<MapNode, LinkBundle>();
    const bundle = leaving.get(b) ?? { from: a, to: b, links: [], utilization: -1, isWhole: true };
    between.set(a, leaving.set(b, bundle));
    bundle.links.push(link);
    if (!down.has(link)) bundle.utilization = Math.max(bundle.utilization, view.utilization?.[link] ?? 0);
  }
  const bundles = [...between.values()].flatMap((leaving) => [...leaving.values()]);
  for (const bundle of bundles) bundle.isWhole = !between.get(bundle.to)?.has(bundle.from);
  return bundles;
}

export function endOf({ from: { position: a }, to: { position: b }, isWhole }: LinkBundle): [number, number] {
  return isWhole ? b : [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
}

export function distanceTo(bundle: LinkBundle, [x, y]: readonly number[]): number {
  const [[ax, ay], [bx, by]] = [bundle.from.position, endOf(bundle)];
  const along = Math.max(
    0,
    Math.min(1, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1)),
  );
  return Math.hypot(ax + along * (bx - ax) - x, ay + along * (by - ay) - y);
}
