import type { LoadShifts } from "./load-shifts.js";

export interface Steps {
  /** By move: its step, from 0. */
  readonly stepOf: Int32Array;
  /** By link: the most that the steps may add to its starting load. This can be less than the order adds. */
  readonly peak: Float64Array;
}

/**
 * Packs an order that stays within `room` into steps. Routers install a step's moves in any order, so a step may count
 * on the room that earlier steps free, but not on its own. Each move joins the earliest step from which on it fits.
 * O(entries × steps).
 */
export function packIntoSteps(shifts: LoadShifts, order: readonly number[], room: Float64Array): Steps {
  const { start, link, amount } = shifts;
  const stepOf = new Int32Array(shifts.moveCount);
  // By link and step: the room left at the worst moment of that step. The last value holds for all later steps.
  const roomIn = Array.from(room, (atStart) => [atStart]);
  for (const move of order) {
    let step = 0;
    for (let i = start[move]; i < start[move + 1]; i++) {
      if (amount[i] < 0) continue;
      const left = roomIn[link[i]];
      let earliest = left.length - 1;
      while (earliest > step && left[earliest - 1] >= amount[i]) earliest--;
      step = Math.max(step, earliest);
    }
    for (let i = start[move]; i < start[move + 1]; i++) {
      const left = roomIn[link[i]];
      const from = amount[i] > 0 ? step : step + 1;
      while (left.length <= from) left.push(left[left.length - 1]);
      for (let each = from; each < left.length; each++) left[each] -= amount[i];
    }
    stepOf[move] = step;
  }
  const peak = room.map((atStart, each) => atStart - roomIn[each].reduce((least, left) => Math.min(least, left)));
  return { stepOf, peak };
}
