import type { Path } from "./plain-routing.js";
import { exceeds, type PlanReplay } from "./plan-replay.js";

export interface Change {
  readonly demand: number;
  readonly path: Path;
}

/** The way from one plan to another. No demand changes twice, so a change has the same effect at any time. */
export class TransitionReplay {
  private readonly before: PlanReplay;
  /** By link: the greatest of its capacity and its utilization at the two ends. */
  private readonly limits: Float64Array;

  constructor(before: PlanReplay, after: PlanReplay) {
    this.before = before;
    this.limits = before.utilization.map((utilization, link) => Math.max(1, utilization, after.utilization[link]));
  }

  /** The changes of one step may arrive in any order, so each link gets all that load it before any that relieve it. */
  isSafe(steps: readonly (readonly Change[])[]): boolean {
    const utilization = this.before.utilization.slice();
    for (const step of steps) {
      if (!this.fits(utilization, step)) return false;
      this.apply(utilization, step);
    }
    return true;
  }

  /** Makes the first waiting change that fits, again and again. */
  hasGreedyOrder(changes: readonly Change[]): boolean {
    const utilization = this.before.utilization.slice();
    const waiting = changes.toSorted((a, b) => a.demand - b.demand);
    while (waiting.length > 0) {
      const next = waiting.findIndex((change) => this.fits(utilization, [change]));
      if (next === -1) return false;
      this.apply(utilization, waiting.splice(next, 1));
    }
    return true;
  }

  private effectsOf(changes: readonly Change[]): [link: number, added: number][] {
    return changes.flatMap(({ demand, path }) => [...this.before.effectOf(demand, path)]);
  }

  private fits(utilization: Float64Array, changes: readonly Change[]): boolean {
    const worst = utilization.slice();
    for (const [link, added] of this.effectsOf(changes)) worst[link] += Math.max(0, added);
    return worst.every((value, link) => !exceeds(value, this.limits[link]));
  }

  private apply(utilization: Float64Array, changes: readonly Change[]): void {
    for (const [link, added] of this.effectsOf(changes)) utilization[link] += added;
  }
}
