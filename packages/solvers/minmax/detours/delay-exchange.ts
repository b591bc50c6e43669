import { ROUNDING, type SearchState } from "../search-state.js";
import { INVALID_START } from "../start.js";
import { CandidateMoves, type Move } from "./candidate-moves.js";

/** In a larger plan, each change is a small part of the delay, and the choice of demands matters little. */
const MAX_CHANGES = 200;
/** The most changes that are replaced together. */
const MAX_REPLACED = 4;
const WORK = 2e6;
const WORK_IF_SMALL = 8e6;
/** No one set of changes may use up the work. */
const WORK_PER_SET = 1e5;
/** A replacement must save this share of the delay that it replaces. */
const LEAST_SAVING = 1e-6;

/**
 * Chooses the demands to move by the delay that their detours add. It undoes a few changes at a time, and finds by branch and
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
  private endOfSet = 0;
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
    this.endWork = budget.work + (instance.isSmall ? WORK_IF_SMALL : WORK);
  }

  run(): Move[] {
    for (let count = 1; count <= Math.min(MAX_REPLACED, this.moves.length); count++) {
      const before = this.moves;
      this.replaceSets(before, [], count);
      // After a success, smaller sets get another turn, since they are far cheaper to try.
      if (this.moves !== before) count = 0;
    }
    return this.moves;
  }

  /** Tries to replace each set that is made of `undone` and `count` more of the `choices`. */
  private replaceSets(choices: readonly Move[], undone: readonly Move[], count: number): void {
    if (count === 0) this.replace(undone);
    for (let i = 0; count > 0 && i < choices.length && this.search.budget.work < this.endWork; i++) {
      const move = choices[i];
      this.search.budget.work += 100;
      // Moves that share no link are replaced as well one at a time.
      if (undone.length > 0 && !undone.some((other) => this.candidates.interact(move, other))) continue;
      const set = [...undone, move];
      if (set.every((each) => this.moves.includes(each))) this.replaceSets(choices.slice(i + 1), set, count - 1);
    }
  }

  private replace(undone: readonly Move[]): void {
    if (this.search.budget.outOfTime()) return;
    this.endOfSet = this.search.budget.work + WORK_PER_SET;
    const delay = undone.reduce((sum, { addedDelay }) => sum + addedDelay, 0);
    for (const move of undone) this.apply(move, -1);
    this.best = undone.slice();
    this.bestDelay = delay * (1 - LEAST_SAVING);
    const toBeat = this.bestDelay;
    const touched = new Set(undone.flatMap(({ links }) => links));
    this.branch(
      [...touched].filter((link) => this.excessMbps[link] > 0),
      undone.length,
      0,
    );
    for (const move of this.best) this.apply(move, 1);
    if (this.bestDelay === toBeat) return;
    this.moves = [...this.best, ...this.moves.filter((move) => !undone.includes(move))];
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
      if (reliefMbps < leastReliefMbps || budget.work >= this.endOfSet) return;
      if (this.isMoved[move.demand] || delay + move.addedDelay >= this.bestDelay) continue;
      if (!this.mayComplete(move, overloaded, slots - 1)) continue;
      this.apply(move, 1);
      this.trial.push(move);
      const left = overloaded.filter((link) => excessMbps[link] > 0);
      for (const link of move.links) if (excessMbps[link] > 0 && !left.includes(link)) left.push(link);
      this.branch(left, slots - 1, delay + move.addedDelay);
      this.trial.pop();
      this.apply(move, -1);
    }
  }

  /** A quick test of whether `slots` further moves could remove every excess that the move leaves. */
  private mayComplete({ links, amountsMbps }: Move, overloaded: readonly number[], slots: number): boolean {
    const { excessMbps } = this;
    const { mostReliefMbps } = this.candidates;
    this.search.budget.work += 15;
    for (let i = 0; i < links.length; i++) {
      if (excessMbps[links[i]] + amountsMbps[i] > slots * mostReliefMbps[links[i]]) return false;
    }
    return overloaded.every((link) => excessMbps[link] <= slots * mostReliefMbps[link] || links.includes(link));
  }

  private apply({ demand, links, amountsMbps }: Move, sign: 1 | -1): void {
    for (let i = 0; i < links.length; i++) this.excessMbps[links[i]] += sign * amountsMbps[i];
    this.isMoved[demand] = sign > 0 ? 1 : 0;
    this.search.budget.work += 30 + 4 * links.length;
  }
}
