import type { SegmentShares } from "../segment-shares.js";
import { forcedOrder, plainGreedyOrder } from "./greedy-orders.js";
import { groupIntoMoves, type ListChange } from "./list-change.js";
import { LoadShifts } from "./load-shifts.js";
import { OrderSearch } from "./order-search.js";
import { packIntoSteps } from "./steps.js";

/** The problem is NP-hard, so a search may read only this many entries. That takes a few milliseconds. */
const SEARCH_WORK = 400_000;
/** Harm is a share of a link's capacity. Differences below this are not worth another search. */
const HARM_PRECISION = 1e-4;

export interface ChangeOrder {
  /** Positions in `changes`. The changes of a step may come in any order, once all earlier steps are complete. */
  readonly steps: readonly (readonly number[])[];
  /** False if no safe order was found. The steps are then the least harmful that were. */
  readonly isSafe: boolean;
  /** The links that the steps take beyond their limit, with their highest utilization. The worst comes first. */
  readonly overloads: readonly { readonly link: number; readonly utilization: number }[];
}

/**
 * Orders changes so that no link ever passes its limit: the greatest of its capacity, its load before all changes, and
 * its load after them. `loadBeforeMbps` holds all traffic, that of the changes included.
 */
export function safeOrder(
  shares: SegmentShares,
  loadBeforeMbps: Float64Array,
  changes: readonly ListChange[],
): ChangeOrder {
  const moves = groupIntoMoves(changes);
  const shifts = new LoadShifts(shares, loadBeforeMbps, changes, moves);
  const rateMbps = moves.map((move) => move.reduce((sum, at) => sum + changes[at].bandwidthMbps, 0));
  const order = findSafeOrder(shifts, rateMbps) ?? leastHarmfulOrder(shifts);
  const { stepOf, peak } = packIntoSteps(shifts, order, widened(shifts.room, shifts.overshoot(order)));

  const steps: number[][] = [];
  stepOf.forEach((step, move) => {
    while (steps.length <= step) steps.push([]);
    for (const at of moves[move]) steps[step].push(at);
  });
  const { capacityMbps } = shares.table.graph;
  const overloads = overshotLinks(peak.map((added, each) => added - shifts.room[each])).map((each) => {
    const link = shifts.graphLink[each];
    return { link, utilization: loadBeforeMbps[link] / capacityMbps[link] + peak[each] };
  });
  return { steps, isSafe: overloads.length === 0, overloads };
}

function findSafeOrder(shifts: LoadShifts, rateMbps: readonly number[]): number[] | undefined {
  const search = new OrderSearch(shifts, SEARCH_WORK);
  return search.find(shifts.room) ?? (search.work > 0 ? undefined : plainGreedyOrder(shifts, rateMbps));
}

/** Bisects on the most by which any link may pass its limit, and then spares each link that need not pass it at all. */
function leastHarmfulOrder(shifts: LoadShifts): number[] {
  let order = forcedOrder(
    shifts,
    Array.from({ length: shifts.moveCount }, (_, move) => move),
  );
  let overshoot = shifts.overshoot(order);
  const search = new OrderSearch(shifts, 0);
  let workLeft = 2 * SEARCH_WORK;
  const tryWithin = (allowed: Float64Array): boolean => {
    search.work = SEARCH_WORK / 8;
    workLeft -= search.work;
    const found = search.find(widened(shifts.room, allowed));
    workLeft += search.work;
    if (found) [order, overshoot] = [found, shifts.overshoot(found)];
    return found !== undefined;
  };
  const harm = (): number => overshoot.reduce((most, each) => Math.max(most, each), 0);
  for (let tooLow = 0; workLeft > SEARCH_WORK / 2 && harm() - tooLow > HARM_PRECISION; ) {
    const middle = (tooLow + harm()) / 2;
    if (!tryWithin(overshoot.map(() => middle))) tooLow = middle;
  }
  for (const link of overshotLinks(overshoot)) {
    if (workLeft > 0 && overshoot[link] > 0) tryWithin(overshoot.with(link, 0));
  }
  return order;
}

/** The last term keeps an order that uses all of its allowance within it, whatever the rounding. */
function widened(room: Float64Array, allowed: Float64Array): Float64Array {
  return room.map((each, link) => (allowed[link] > 0 ? (each + allowed[link]) * (1 + 1e-10) : each));
}

function overshotLinks(overshoot: Float64Array): number[] {
  return [...overshoot.keys()].filter((link) => overshoot[link] > 0).sort((a, b) => overshoot[b] - overshoot[a]);
}
