import { extent } from "d3";

export type Position = [x: number, y: number];

export interface Bounds {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

export function boundsOf(positions: readonly Position[]): Bounds {
  const [left = 0, right = 0] = extent(positions, ([x]) => x);
  const [top = 0, bottom = 0] = extent(positions, ([, y]) => y);
  return { left, right, top, bottom };
}

/** Moves and scales the positions, keeping their proportions, so that they fill a box around `centre`. */
export function fitIntoBox(
  positions: readonly Position[],
  centre: Position,
  width: number,
  height: number,
): Position[] {
  const { left, right, top, bottom } = boundsOf(positions);
  const scale = Math.min(width / (right - left || 1), height / (bottom - top || 1));
  return positions.map(([x, y]) => [
    centre[0] + scale * (x - (left + right) / 2),
    centre[1] + scale * (y - (top + bottom) / 2),
  ]);
}

/** The distance from a point to the nearest point of the line between two ends. */
export function distanceToLine([x, y]: Position, [ax, ay]: Position, [bx, by]: Position): number {
  const dx = bx - ax;
  const dy = by - ay;
  const projection = ((x - ax) * dx + (y - ay) * dy) / (dx ** 2 + dy ** 2 || 1);
  const along = Math.max(0, Math.min(1, projection));
  return Math.hypot(ax + along * dx - x, ay + along * dy - y);
}
