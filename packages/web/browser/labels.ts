import type { Position } from "./force-layout.js";

export interface Label {
  readonly text: string;
  readonly x: number;
  readonly y: number;
  readonly isStrong: boolean;
}

const MAX_LABELS = 90;
const MAX_TRIED = 1_500;
const LONGEST = 26;
const [CHARACTER_WIDTH, LINE_HEIGHT] = [6.6, 13];

/** Takes the candidates in order, and gives each the first free side of its mapNode, if it has one. */
export function placeLabels(
  candidates: readonly { name: string; at: Position; radius: number; isStrong: boolean }[],
  width: number,
): Label[] {
  const boxes = candidates
    .slice(0, 300)
    .map(({ at: [x, y], radius }) => [x - radius, y - radius, x + radius, y + radius]);
  const labels: Label[] = [];
  for (const { name, at, radius, isStrong } of candidates.slice(0, MAX_TRIED)) {
    const text = name.length > LONGEST ? `${name.slice(0, LONGEST - 1)}…` : name;
    const [length, gap] = [CHARACTER_WIDTH * text.length * (isStrong ? 1.15 : 1), radius + 3];
    const corners = [
      [gap, -LINE_HEIGHT / 2],
      [-gap - length, -LINE_HEIGHT / 2],
      [-length / 2, -gap - LINE_HEIGHT],
      [-length / 2, gap],
    ].map(([x, y]) => [at[0] + x, at[1] + y]);
    const isFree = ([x, y]: number[]) =>
      x > 0 &&
      x + length < width &&
      !boxes.some(
        ([left, top, right, bottom]) => x < right && x + length > left && y < bottom && y + LINE_HEIGHT > top,
      );
    const [x, y] = corners.find(isFree) ?? (isStrong ? corners[0] : []);
    if (x === undefined) continue;
    boxes.push([x - 3, y - 2, x + length + 3, y + LINE_HEIGHT + 2]);
    if (labels.push({ text, x, y: y + LINE_HEIGHT - 3, isStrong }) === MAX_LABELS) break;
  }
  return labels;
}
