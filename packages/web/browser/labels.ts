import { truncate } from "./format.js";
import type { Bounds, Position } from "./geometry.js";

/** A node on the screen that could get a label. All sizes are in pixels. */
export interface LabelCandidate {
  readonly name: string;
  readonly centre: Position;
  readonly radius: number;
  /** A waypoint of the highlighted path. Its label is bold, and is shown even where it overlaps another. */
  readonly isWaypoint: boolean;
}

export interface Label {
  readonly text: string;
  /** The left end of the baseline. */
  readonly x: number;
  readonly y: number;
  readonly isWaypoint: boolean;
}

const MAX_LABELS = 90;
const MAX_CANDIDATES = 1_500;
/** Labels keep clear of this many nodes, the most important ones. */
const MAX_NODES_AVOIDED = 300;
const MAX_LABEL_LENGTH = 26;
const CHARACTER_WIDTH = 6.6;
const BOLD_WIDTH_FACTOR = 1.15;
const LINE_HEIGHT = 13;

/** Takes the candidates in order, and labels each on the first side that is free: right, left, above or below. */
export function placeLabels(candidates: readonly LabelCandidate[], mapWidth: number): Label[] {
  const occupied = candidates.slice(0, MAX_NODES_AVOIDED).map(
    ({ centre: [x, y], radius }): Bounds => ({
      left: x - radius,
      top: y - radius,
      right: x + radius,
      bottom: y + radius,
    }),
  );
  const labels: Label[] = [];
  for (const { name, centre, radius, isWaypoint } of candidates.slice(0, MAX_CANDIDATES)) {
    const text = truncate(name, MAX_LABEL_LENGTH);
    const width = CHARACTER_WIDTH * text.length * (isWaypoint ? BOLD_WIDTH_FACTOR : 1);
    const gap = radius + 3;
    const topLeftCorners = [
      [gap, -LINE_HEIGHT / 2],
      [-gap - width, -LINE_HEIGHT / 2],
      [-width / 2, -gap - LINE_HEIGHT],
      [-width / 2, gap],
    ].map(([x, y]): Position => [centre[0] + x, centre[1] + y]);
    const isFree = ([x, y]: Position) =>
      x > 0 &&
      x + width < mapWidth &&
      !occupied.some((box) => x < box.right && x + width > box.left && y < box.bottom && y + LINE_HEIGHT > box.top);
    const freeCorner = topLeftCorners.find(isFree);
    if (!freeCorner && !isWaypoint) continue;

    const [x, y] = freeCorner ?? topLeftCorners[0];
    occupied.push({ left: x - 3, top: y - 2, right: x + width + 3, bottom: y + LINE_HEIGHT + 2 });
    labels.push({ text, x, y: y + LINE_HEIGHT - 3, isWaypoint });
    if (labels.length === MAX_LABELS) break;
  }
  return labels;
}
