import { ROUNDING, type SearchState } from "../search-state.js";
import { INVALID_START } from "../start.js";
import { CandidateMoves, type Move } from "./candidate-moves.js";

/** In a larger plan, each change is a small part of the delay, and the choice of demands matters little. */
const MAX_CHANGES = 200;
/** The most changes that are replaced together. */
const MAX_REPLACED = 4;
const MAX_WORK = 6e6;
/** A replacement must save this share of the plan's added delay. */
const LEAST_SAVING = 1e-6;

/**
 * Chooses the demands to move by the delay that they gain. It undoes a few changes at a time, and finds by branch and
 * bound the moves, no more in number, that bring every link back within the limit with the least added delay.
 */
export function exchangeForDelay(search: SearchState, limit: number): void {
  const { plan, instance, budget } = search;
  const changed = plan.changed.filter((demand) => instance.start[demand] !== INVALID_START).sort((a, b) => a - b);
  if (changed.length === 0 || changed.length > MAX_CHANGES || budget.outOfTime()) return;
  const candidates = new CandidateMoves(search, changed, limit, MAX_REPLACED);
  const moves = new DelayExchange(search, candidates, limit).run();
  plan.save();
  for (const move of candidates.present) if (!moves.includes(move)) plan.move(move.demand, instance.start[move.demand]);
  for (const move of moves) if (!candidates.present.includes(move)) plan.move(move.demand, move.list);
  // The running sums lose a light demand beside a huge one.
  if (plan.exactPeak(plan.maxUtilization()) > limit * (1 + ROUNDING / 10)) plan.restore();
}

class DelayExchange {
  private readonly search: SearchState;
  private readonly candidates: CandidateMoves;
  /** By link: its load above the limit under the moves that are made. */
  private readonly excessMbps: Float64Array;
  private readonly isMoved: Uint8Array;
  private readonly endWork: number;
  private moves: Move[];
  private readonly trial: Move[] = [];
  private best: Move[] = [];
  private bestDelay = 0;

  constructor(search: SearchState, candidates: CandidateMoves, limit: number) {
    const { plan, instance, budget } = search;
    this.search = search;
    this.candidates = candidates;
    this.excessMbps = plan.loadMbps.map((load, link) => load - limit / instance.inverseCapacity[link]);
    this.isMoved = new Uint8Array(instance.traffic.count);
    this.moves = candidates.present;
    for (const { demand } of this.moves) this.isMoved[demand] = 1;
    this.endWork = budget.work + MAX_WORK;
  }

  run(): Move[] {
    for (let count = 1; count <= Math.min(MAX_REPLACED, this.moves.length); count++) {
      // Every success starts again from single changes, which are the cheapest to try.
      if (this.replaceAny([], 0, count)) count = 0;
    }
    return this.moves;
  }

  /** Tries each way to add `count` of the moves from `first` on to `undone`, until one of them can be replaced. */
  private replaceAny(undone: readonly Move[], first: number, count: number): boolean {
    if (count === 0) return this.replace(undone);
    for (let i = first; i < this.moves.length && this.search.budget.work < this.endWork; i++) {
      const move = this.moves[i];
      // Moves that share no link are replaced as well one at a time.
      if (undone.length > 0 && !undone.some((other) => this.candidates.interact(move, other))) continue;
      if (this.replaceAny([...undone, move], i + 1, count - 1)) return true;
    }
    return false;
  }

  private replace(undone: readonly Move[]): boolean {
    if (this.search.budget.outOfTime()) return false;
    const delay = undone.reduce((sum, { addedDelay }) => sum + addedDelay, 0);
    for (const move of undone) this.apply(move, -1);
    this.best = undone.slice();
    this.bestDelay = delay - LEAST_SAVING * Math.abs(delay);
    const toBeat = this.bestDelay;
    const touched = new Set(undone.flatMap(({ links }) => links));
    this.branch(
      [...touched].filter((link) => this.excessMbps[link] > 0),
      undone.length,
      0,
    );
    for (const move of this.best) this.apply(move, 1);
    if (this.bestDelay === toBeat) return false;
    this.moves = [...this.best, ...this.moves.filter((move) => !undone.includes(move))];
    return true;
  }

  /** Adds up to `slots` moves to the trial. One of them must take at least its share of the worst link's excess. */
  private branch(overloaded: readonly number[], slots: number, delay: number): void {
    const { excessMbps, candidates } = this;
    const { budget } = this.search;
    if (overloaded.length === 0) {
      if (delay >= this.bestDelay) return;
      this.best = this.trial.slice();
      this.bestDelay = delay;
      return;
    }
    if (slots === 0) return;
    const worst = overloaded.reduce((a, b) => (excessMbps[b] > excessMbps[a] ? b : a));
    const leastReliefMbps = excessMbps[worst] / slots;
    for (const { move, reliefMbps } of candidates.relieving(worst)) {
      budget.work += 5;
      if (reliefMbps < leastReliefMbps || budget.work >= this.endWork) return;
      if (this.isMoved[move.demand] || delay + move.addedDelay >= this.bestDelay) continue;
      this.apply(move, 1);
      this.trial.push(move);
      const left = overloaded.filter((link) => excessMbps[link] > 0);
      for (const link of move.links) if (excessMbps[link] > 0 && !left.includes(link)) left.push(link);
      this.branch(left, slots - 1, delay + move.addedDelay);
      this.trial.pop();
      this.apply(move, -1);
    }
  }

  private apply({ demand, links, amountsMbps }: Move, sign: 1 | -1): void {
    for (let i = 0; i < links.length; i++) this.excessMbps[links[i]] += sign * amountsMbps[i];
    this.isMoved[demand] = sign > 0 ? 1 : 0;
    this.search.budget.work += 30 + 4 * links.length;
  }
}
