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
  const { start, link, amount } = shifts;
  // A move that does not fit waits on one link that lacks room, and is tried again only once that link has it.
  const waitingOn = new Map<number, { at: number; needs: number }[]>();
  const isDue = new Uint8Array(moves.length).fill(1);
  const isMade = new Uint8Array(moves.length);
  for (let at = isDue.indexOf(1); at >= 0; ) {
    const move = moves[at];
    let next = at + 1;
    isDue[at] = 0;
    const lacking = shifts.entryWithoutRoom(move, room);
    if (lacking >= 0) {
      const waiting = waitingOn.get(link[lacking]) ?? [];
      waitingOn.set(link[lacking], waiting);
      waiting.push({ at, needs: amount[lacking] });
    } else {
      shifts.apply(move, room);
      order.push(move);
      isMade[at] = 1;
      for (let i = start[move]; i < start[move + 1]; i++) {
        const waiting = amount[i] < 0 ? waitingOn.get(link[i]) : undefined;
        if (!waiting) continue;
        let kept = 0;
        for (const each of waiting) {
          if (each.needs > room[link[i]]) waiting[kept++] = each;
          else isDue[each.at] = 1;
          if (restarts && isDue[each.at]) next = Math.min(next, each.at);
        }
        if (kept < waiting.length) waiting.length = kept;
      }
    }
    at = isDue.indexOf(1, next);
    if (at < 0) at = isDue.indexOf(1);
  }
  return moves.filter((_, at) => !isMade[at]);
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
