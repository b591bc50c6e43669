import type { PageNetwork, View } from "../report/data.js";
import type { Scene, Spot } from "./scene.js";

/** The links from one spot to another, drawn as the half of their line that starts at the first. */
export interface Strand {
  readonly from: Spot;
  readonly to: Spot;
  readonly links: number[];
  /** Of the busiest that is up; −1 if all are down. */
  utilization: number;
  /** Nothing runs the other way, so it takes the whole line. */
  isWhole: boolean;
}

/** Those from a bubble to itself hold the links inside it. */
export function strandsOf({ from, to }: PageNetwork, scene: Scene, view: View): Strand[] {
  const down = new Set(view.down);
  const between = new Map<Spot, Map<Spot, Strand>>();
  for (const link of from.keys()) {
    const [a, b] = [scene.spotOf(from[link]), scene.spotOf(to[link])];
    const leaving = between.get(a) ?? new Map<Spot, Strand>();
    const strand = leaving.get(b) ?? { from: a, to: b, links: [], utilization: -1, isWhole: true };
    between.set(a, leaving.set(b, strand));
    strand.links.push(link);
    if (!down.has(link)) strand.utilization = Math.max(strand.utilization, view.utilization?.[link] ?? 0);
  }
  const strands = [...between.values()].flatMap((leaving) => [...leaving.values()]);
  for (const strand of strands) strand.isWhole = !between.get(strand.to)?.has(strand.from);
  return strands;
}

export function endOf({ from: { position: a }, to: { position: b }, isWhole }: Strand): [number, number] {
  return isWhole ? b : [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
}

export function distanceTo(strand: Strand, [x, y]: readonly number[]): number {
  const [[ax, ay], [bx, by]] = [strand.from.position, endOf(strand)];
  const along = Math.max(
    0,
    Math.min(1, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1)),
  );
  return Math.hypot(ax + along * (bx - ax) - x, ay + along * (by - ay) - y);
}
