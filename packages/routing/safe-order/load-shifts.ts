import { LinkFlow } from "../link-flow.js";
import type { SegmentShares } from "../segment-shares.js";
import type { ListChange } from "./list-change.js";

/** Sums of rates depend on their order in the last digits, so a link may pass its limit by this share of it. */
const ROUNDING = 1e-9;

/**
 * What each move adds to the links and takes off them, as shares of their capacity. Only contended links are kept: those
 * that would pass their limit if every move that adds to them came first. They are numbered afresh from 0.
 *
 * A move's entries are `start[move]` up to `start[move + 1]`, in `link` and `amount`.
 */
export class LoadShifts {
  readonly moveCount: number;
  readonly start: Int32Array;
  readonly link: Int32Array;
  readonly amount: Float64Array;
  /** By contended link: its number in the graph. */
  readonly graphLink: Int32Array;
  /** By contended link: how far it is below its limit at the start. */
  readonly room: Float64Array;

  /** O(links of all lists). */
  constructor(
    shares: SegmentShares,
    loadBeforeMbps: Float64Array,
    changes: readonly ListChange[],
    moves: readonly (readonly number[])[],
  ) {
    const { linkCount, capacityMbps } = shares.table.graph;
    const { start, link, amount } = shiftsInMbps(shares, changes, moves);
    const addedMbps = new Float64Array(linkCount);
    const netMbps = new Float64Array(linkCount);
    for (let i = 0; i < start[moves.length]; i++) {
      netMbps[link[i]] += amount[i];
      if (amount[i] > 0) addedMbps[link[i]] += amount[i];
    }

    const numberOf = new Int32Array(linkCount).fill(-1);
    const graphLink: number[] = [];
    const room: number[] = [];
    for (let each = 0; each < linkCount; each++) {
      const before = loadBeforeMbps[each];
      const roomMbps = Math.max(capacityMbps[each], before, before + netMbps[each]) * (1 + ROUNDING) - before;
      // A link of unknown capacity has NaN here, and so no limit.
      if (!(addedMbps[each] > roomMbps)) continue;
      numberOf[each] = graphLink.push(each) - 1;
      room.push(roomMbps / capacityMbps[each]);
    }

    let size = 0;
    for (let move = 0, i = 0; move < moves.length; move++) {
      for (; i < start[move + 1]; i++) {
        if (numberOf[link[i]] < 0) continue;
        amount[size] = amount[i] / capacityMbps[link[i]];
        link[size++] = numberOf[link[i]];
      }
      start[move + 1] = size;
    }
    this.moveCount = moves.length;
    this.start = start;
    this.link = link.subarray(0, size);
    this.amount = amount.subarray(0, size);
    this.graphLink = Int32Array.from(graphLink);
    this.room = Float64Array.from(room);
  }

  /** How far the move would take a link beyond the `room` that is left. */
  excess(move: number, room: Float64Array): number {
    const { link, amount } = this;
    let most = 0;
    for (let i = this.start[move], end = this.start[move + 1]; i < end; i++) {
      if (amount[i] > 0 && amount[i] - room[link[i]] > most) most = amount[i] - room[link[i]];
    }
    return most;
  }

  /** The first of the move's entries that needs more than the `room` that is left, or −1 if the move fits. */
  entryWithoutRoom(move: number, room: Float64Array): number {
    const { link, amount } = this;
    for (let i = this.start[move], end = this.start[move + 1]; i < end; i++) {
      if (amount[i] > 0 && amount[i] > room[link[i]]) return i;
    }
    return -1;
  }

  apply(move: number, room: Float64Array): void {
    const { link, amount } = this;
    for (let i = this.start[move], end = this.start[move + 1]; i < end; i++) room[link[i]] -= amount[i];
  }

  /** By contended link: how far the order takes it beyond its limit, or 0. */
  overshoot(order: readonly number[]): Float64Array {
    const { start, link, amount } = this;
    const room = this.room.slice();
    const overshoot = new Float64Array(room.length);
    for (const move of order) {
      for (let i = start[move]; i < start[move + 1]; i++) {
        room[link[i]] -= amount[i];
        if (-room[link[i]] > overshoot[link[i]]) overshoot[link[i]] = -room[link[i]];
      }
    }
    return overshoot;
  }
}

function shiftsInMbps(shares: SegmentShares, changes: readonly ListChange[], moves: readonly (readonly number[])[]) {
  const flow = new LinkFlow(shares);
  const start = new Int32Array(moves.length + 1);
  let link = new Int32Array(16 * moves.length);
  let amount = new Float64Array(link.length);
  let size = 0;
  for (let move = 0; move < moves.length; move++) {
    flow.clear();
    let rate = 0;
    for (const at of moves[move]) {
      const { source, before, after, bandwidthMbps } = changes[at];
      flow.addList(source, before, -bandwidthMbps);
      flow.addList(source, after, bandwidthMbps);
      rate += bandwidthMbps;
    }
    if (size + flow.size > link.length) {
      const [links, amounts] = [link, amount];
      link = new Int32Array(2 * (size + flow.size));
      link.set(links);
      amount = new Float64Array(link.length);
      amount.set(amounts);
    }
    for (let i = 0; i < flow.size; i++) {
      link[size] = flow.links[i];
      amount[size] = flow.amount[link[size]];
      // What both lists put on a link cancels out, but for rounding.
      if (Math.abs(amount[size]) > 1e-12 * rate) size++;
    }
    start[move + 1] = size;
  }
  return { start, link, amount };
}
