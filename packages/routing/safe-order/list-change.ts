import { PolicyMap, type SegmentList } from "#network";

/** A demand's move from one segment list to another. An empty list loads no link. */
export interface ListChange {
  readonly source: number;
  readonly destination: number;
  /** Changes that share their ends and a colour other than 0 are one SR Policy's, and so happen at one moment. */
  readonly color?: number | undefined;
  readonly bandwidthMbps: number;
  /** The list that the traffic follows now, which is `[destination]` on the IGP. */
  readonly before: SegmentList;
  readonly after: SegmentList;
}

/** The positions of the changes that happen at one moment, for each such move, in the order of their first changes. */
export function groupIntoMoves(changes: readonly ListChange[]): number[][] {
  const moves: number[][] = [];
  const byPolicy = new PolicyMap<number[]>();
  changes.forEach(({ source, destination, color = 0 }, at) => {
    const known = byPolicy.get(source, destination, color);
    if (known) known.push(at);
    else moves.push([at]);
    if (color && !known) byPolicy.set(source, destination, color, moves[moves.length - 1]);
  });
  return moves;
}
