import { Random } from "../random.js";
import { makeFittingMoves } from "./greedy-orders.js";
import type { LoadShifts } from "./load-shifts.js";

/** A move is placed at the front of the order or at its back. Seen from the back, its amounts change their sign. */
const FRONT = 1;
const BACK = -1;
type End = typeof FRONT | typeof BACK;

/**
 * A depth-first search for an order that keeps every link within its room. It builds the order from both ends.
 *
 * A link is contended while the unplaced moves that add to it would pass its limit together. A move that adds to no
 * contended link can only help the others, so it goes to the front. One that takes from none goes to the back. Neither
 * loses a solution, and they settle most plans without a choice. The rest falls into parts that share no contended link.
 */
export class OrderSearch {
  /** How many entries it may still read. If it finds no order and some work is left, there is none. */
  work: number;
  private readonly shifts: LoadShifts;
  /** By link: the room after the moves at the front, and before those at the back. */
  private readonly frontRoom: Float64Array;
  private readonly backRoom: Float64Array;
  /** By link: the room if every unplaced move that adds to it came next. Negative while it is contended. */
  private readonly leastRoom: Float64Array;
  private readonly front: number[] = [];
  /** The last move first. */
  private readonly back: number[] = [];
  /** Zobrist hashing: `state` is the sum of a random key for each placed move and its end. */
  private readonly keys: Float64Array;
  private state = 0;
  private readonly deadEnds = new Set<number>();

  constructor(shifts: LoadShifts, work: number) {
    this.shifts = shifts;
    this.work = work;
    this.frontRoom = new Float64Array(shifts.room.length);
    this.backRoom = new Float64Array(shifts.room.length);
    this.leastRoom = new Float64Array(shifts.room.length);
    const random = new Random(1);
    this.keys = new Float64Array(2 * shifts.moveCount);
    for (let i = 0; i < this.keys.length; i++) this.keys[i] = random.below(2 ** 32) * 64 + random.below(64);
  }

  /** An order of all moves within the given room of each link. */
  find(room: Float64Array): number[] | undefined {
    this.reset(room);
    const unplaced = this.placeForced(Array.from({ length: this.shifts.moveCount }, (_, move) => move));
    const isFound = this.independentParts(unplaced).every((part) => this.placeGreedily(part) || this.branch(part));
    return isFound ? this.front.concat(this.back.toReversed()) : undefined;
  }

  private reset(room: Float64Array): void {
    const { link, amount } = this.shifts;
    for (const each of [this.frontRoom, this.backRoom, this.leastRoom]) each.set(room);
    for (let i = 0; i < link.length; i++) {
      this.backRoom[link[i]] -= amount[i];
      if (amount[i] > 0) this.leastRoom[link[i]] -= amount[i];
    }
    // This also pays for the passes of `find` that do not count their own work.
    this.work -= 4 * link.length + room.length;
    this.front.length = 0;
    this.back.length = 0;
    this.state = 0;
    this.deadEnds.clear();
  }

  /** Tries each move that fits at the end where fewer do. On failure it leaves everything as it was. */
  private branch(moves: readonly number[]): boolean {
    if (moves.length === 0) return true;
    if (this.work <= 0 || this.deadEnds.has(this.state)) return false;
    const atFront = moves.filter((move) => this.fits(move, FRONT));
    const atBack = moves.filter((move) => this.fits(move, BACK));
    const [end, candidates]: [End, number[]] = atFront.length <= atBack.length ? [FRONT, atFront] : [BACK, atBack];
    const [frontSize, backSize] = [this.front.length, this.back.length];
    for (const move of this.bestFirst(candidates, end)) {
      if (this.work <= 0) return false;
      this.place(move, end);
      if (this.branch(this.placeForced(moves.filter((other) => other !== move)))) return true;
      this.unplace(FRONT, frontSize);
      this.unplace(BACK, backSize);
    }
    this.deadEnds.add(this.state);
    return false;
  }

  /** Ranking the moves only once is far cheaper than branching, and is enough for most parts. */
  private placeGreedily(moves: readonly number[]): boolean {
    const order: number[] = [];
    if (makeFittingMoves(this.shifts, this.bestFirst(moves, FRONT), this.frontRoom.slice(), order).length > 0) {
      return false;
    }
    for (const move of order) this.place(move, FRONT);
    return true;
  }

  /** Places the moves that harm no other at one end, and returns the rest. */
  private placeForced(moves: number[]): number[] {
    const { start, link, amount } = this.shifts;
    const { leastRoom } = this;
    for (let before = Infinity; moves.length < before; ) {
      before = moves.length;
      let kept = 0;
      for (const move of moves) {
        let adds = false;
        let takes = false;
        for (let i = start[move]; i < start[move + 1]; i++) {
          if (leastRoom[link[i]] >= 0) continue;
          if (amount[i] > 0) adds = true;
          else takes = true;
        }
        this.work -= 1 + start[move + 1] - start[move];
        if (adds && takes) moves[kept++] = move;
        else this.place(move, adds ? BACK : FRONT);
      }
      moves.length = kept;
    }
    return moves;
  }

  /** The connected components of the moves, where contended links join them. The smallest comes first. */
  private independentParts(moves: readonly number[]): number[][] {
    const { start, link } = this.shifts;
    const parent = Int32Array.from(this.leastRoom, (_, each) => each);
    const rootOf = (each: number): number => {
      let at = each;
      for (; parent[at] !== at; at = parent[at]) parent[at] = parent[parent[at]];
      return at;
    };
    const joined = moves.map((move) => {
      let root = -1;
      for (let i = start[move]; i < start[move + 1]; i++) {
        if (this.leastRoom[link[i]] >= 0) continue;
        if (root < 0) root = rootOf(link[i]);
        else parent[rootOf(link[i])] = root;
      }
      return root;
    });
    const parts = new Map<number, number[]>(joined.map((each) => [rootOf(each), []]));
    for (const [at, move] of moves.entries()) parts.get(rootOf(joined[at]))?.push(move);
    return [...parts.values()].sort((a, b) => a.length - b.length);
  }

  /** Ranks moves by the room that they free, less the room that they use, with scarce room worth the most. */
  private bestFirst(moves: readonly number[], end: End): number[] {
    const { start, link, amount } = this.shifts;
    const room = this.roomAt(end);
    const ranked = moves.map((move) => {
      let gain = 0;
      for (let i = start[move]; i < start[move + 1]; i++) {
        const lacking = -this.leastRoom[link[i]];
        if (lacking <= 0) continue;
        const wanted = room[link[i]] + lacking;
        gain -= (end * amount[i] * lacking) / (wanted * (room[link[i]] + Math.abs(amount[i])));
      }
      return { move, gain };
    });
    this.work -= 8 * moves.length;
    return ranked.sort((a, b) => b.gain - a.gain).map(({ move }) => move);
  }

  private fits(move: number, end: End): boolean {
    const { start, link, amount } = this.shifts;
    const room = this.roomAt(end);
    this.work -= start[move + 1] - start[move];
    for (let i = start[move]; i < start[move + 1]; i++) if (end * amount[i] > room[link[i]]) return false;
    return true;
  }

  private place(move: number, end: End): void {
    (end === FRONT ? this.front : this.back).push(move);
    this.update(move, end, 1);
  }

  private unplace(end: End, size: number): void {
    for (const move of (end === FRONT ? this.front : this.back).splice(size)) this.update(move, end, -1);
  }

  private update(move: number, end: End, times: 1 | -1): void {
    const { start, link, amount } = this.shifts;
    const room = this.roomAt(end);
    for (let i = start[move]; i < start[move + 1]; i++) {
      const used = end * amount[i];
      room[link[i]] -= times * used;
      if (used < 0) this.leastRoom[link[i]] -= times * used;
    }
    this.state += times * this.keys[end === FRONT ? 2 * move : 2 * move + 1];
  }

  private roomAt(end: End): Float64Array {
    return end === FRONT ? this.frontRoom : this.backRoom;
  }
}
