import type { LoadShifts } from "./load-shifts.js";

/**
 * Goes through the moves again and again, and makes each one that fits, until none does. With `restarts` it goes back to
 * the first waiting move after each. It appends them to `order`, updates `room`, and returns those that still wait.
 */
export function makeFittingMoves(
  shifts: LoadShifts,
  moves: readonly number[],
  room: Float64Array,
  order: number[],
  restarts = false,
): number[] {
  const make = (move: number): void => {
    shifts.apply(move, room);
    order.push(move);
  };
  const fits = (move: number): boolean => shifts.excess(move, room) <= 0;
  const waiting: number[] = [];
  for (const move of moves) {
    if (!fits(move)) {
      waiting.push(move);
      continue;
    }
    make(move);
    if (!restarts || shifts.start[move] === shifts.start[move + 1]) continue;
    for (let at = waiting.findIndex(fits); at >= 0; at = waiting.findIndex(fits)) make(waiting.splice(at, 1)[0]);
  }
  for (let before = moves.length; waiting.length < before; ) {
    before = waiting.length;
    let kept = 0;
    for (const move of waiting) {
      if (fits(move)) make(move);
      else waiting[kept++] = move;
    }
    waiting.length = kept;
  }
  return waiting;
}

/** The orders that an operator would try: as given, heaviest first and lightest first. Returns the first that is safe. */
export function plainGreedyOrder(shifts: LoadShifts, rateMbps: readonly number[]): number[] | undefined {
  const given = rateMbps.map((_, move) => move);
  const heaviestFirst = given.toSorted((a, b) => rateMbps[b] - rateMbps[a]);
  const lightestFirst = given.toSorted((a, b) => rateMbps[a] - rateMbps[b]);
  for (const restarts of [false, true]) {
    for (const moves of [given, heaviestFirst, lightestFirst]) {
      const order: number[] = [];
      if (makeFittingMoves(shifts, moves, shifts.room.slice(), order, restarts).length === 0) return order;
    }
  }
  return undefined;
}

/** An order that always exists: whenever no move fits, it makes the one that passes a limit by the least. */
export function forcedOrder(shifts: LoadShifts, moves: readonly number[]): number[] {
  const room = shifts.room.slice();
  const order: number[] = [];
  let waiting = makeFittingMoves(shifts, moves, room, order);
  while (waiting.length > 0) {
    const excess = waiting.map((move) => shifts.excess(move, room));
    const [move] = waiting.splice(excess.indexOf(excess.reduce((least, each) => Math.min(least, each))), 1);
    shifts.apply(move, room);
    order.push(move);
    waiting = makeFittingMoves(shifts, waiting, room, order);
  }
  return order;
}
