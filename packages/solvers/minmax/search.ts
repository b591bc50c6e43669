import { Random } from "#routing";
import type { Board } from "./board.js";
import type { Budget } from "./budget.js";
import type { Instance } from "./instance.js";
import { Plan } from "./plan.js";
import type { Milestone, Settings, StopReason } from "./problem.js";

/** Utilizations this close count as equal: sums of loads differ in their last digits with their order. */
export const ROUNDING = 1e-11;
const VISIBLE_STEP = 1.002;

/** What the parts of a search share. The plan's saved state is the best so far. */
export class Search {
  readonly instance: Instance;
  readonly settings: Settings;
  readonly budget: Budget;
  readonly random: Random;
  readonly plan: Plan;
  best: number;
  lowerBound = 0;
  onImprovement: (() => void) | undefined;
  /** Each step of the best plan or of the bound that a chart would show. */
  readonly history: Milestone[] = [];
  private readonly board: Board | undefined;
  /** The lowest maximum of any thread. */
  private teamBest = Infinity;

  constructor(instance: Instance, settings: Settings, budget: Budget, board?: Board) {
    this.board = board;
    this.instance = instance;
    this.settings = settings;
    this.budget = budget;
    this.random = new Random(settings.seed);
    this.plan = new Plan(instance);
    this.best = this.plan.maxUtilization();
  }

  /** Saves the plan if `peak`, its maximum, is the best so far. */
  offer(peak: number): boolean {
    const utilization = this.plan.confirm(peak);
    if (utilization >= this.best * (1 - ROUNDING)) return false;
    this.best = utilization;
    this.plan.save();
    this.record();
    this.onImprovement?.();
    this.board?.post(utilization, this.plan);
    return true;
  }

  raiseBound(bound: number): void {
    // Near the smallest floats, shares of a demand round to nothing and its bound would pass them.
    if (bound > this.lowerBound && bound > 1e-280) this.lowerBound = bound;
    this.record();
  }

  /** Shares bounds with the other threads, and learns how far they are. */
  poll(): void {
    if (!this.board) return;
    this.raiseBound(this.board.shareBound(this.lowerBound));
    this.teamBest = this.board.best();
  }

  /** Goes back to the best plan, which may be another thread's. */
  returnToBest(): void {
    this.plan.restore();
    const routes = this.board?.takeIfBelow(this.best * (1 - 10 * ROUNDING));
    if (!routes) return;
    for (const demand of this.plan.changed.slice()) {
      if (!routes.has(demand)) this.plan.move(demand, this.instance.start[demand]);
    }
    for (const [demand, list] of routes) this.plan.move(demand, list);
    this.offer(this.plan.maxUtilization());
    this.plan.restore();
  }

  /** The utilization that there is no point in going below. */
  floor(): number {
    return Math.max(this.settings.target ?? 0, this.lowerBound);
  }

  /** A bound need only cover plans below this, and in those no demand alone fills a link as far. */
  usefulCeiling(): number {
    return this.best / (1 + this.settings.gap / 2);
  }

  meetsTarget(): boolean {
    const { target } = this.settings;
    return target !== undefined && Math.min(this.best, this.teamBest) <= target * (1 + ROUNDING);
  }

  /** While the target may be within reach, being near the bound is not enough. */
  isProven(): boolean {
    const { target, gap } = this.settings;
    if (target !== undefined && target >= this.lowerBound) return false;
    return Math.min(this.best, this.teamBest) <= this.lowerBound * (1 + gap + ROUNDING);
  }

  stopReason(): StopReason {
    if (this.meetsTarget()) return "target-reached";
    if (this.isProven()) return "optimal";
    if (this.budget.outOfIterations()) return "iteration-limit";
    return this.budget.outOfTime() ? "time-limit" : "finished";
  }

  isDone(): boolean {
    this.poll();
    return this.meetsTarget() || this.isProven() || this.budget.exhausted();
  }

  private record(): void {
    const { best: maxUtilization, lowerBound, history } = this;
    const last = history[history.length - 1];
    if (last && maxUtilization >= last.maxUtilization / VISIBLE_STEP && lowerBound <= last.lowerBound * VISIBLE_STEP)
      return;
    history.push({ solveMs: this.budget.elapsedMs(), maxUtilization, lowerBound });
  }
}
