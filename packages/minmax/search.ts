import { Random } from "#routing";
import type { Budget } from "./budget.js";
import type { Instance } from "./instance.js";
import { Plan } from "./plan.js";
import type { Settings } from "./problem.js";

/** Utilizations this close count as equal: sums of loads differ in their last digits with their order. */
export const ROUNDING = 1e-11;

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

  constructor(instance: Instance, settings: Settings, budget: Budget) {
    this.instance = instance;
    this.settings = settings;
    this.budget = budget;
    this.random = new Random(settings.seed);
    this.plan = new Plan(instance);
    this.best = this.plan.maxUtilization();
  }

  /** Saves the plan if `utilization`, its maximum, is the best so far. */
  offer(utilization: number): boolean {
    if (utilization >= this.best * (1 - ROUNDING)) return false;
    this.best = utilization;
    this.plan.save();
    this.onImprovement?.();
    return true;
  }

  raiseBound(bound: number): void {
    if (bound > this.lowerBound) this.lowerBound = bound;
  }

  /** The utilization that there is no point in going below. */
  floor(): number {
    return Math.max(this.settings.target ?? 0, this.lowerBound);
  }

  meetsTarget(): boolean {
    return this.settings.target !== undefined && this.best <= this.settings.target * (1 + ROUNDING);
  }

  /** While the target may be within reach, being near the bound is not enough. */
  isProven(): boolean {
    const { target, gap } = this.settings;
    return this.best <= this.lowerBound * (1 + gap + ROUNDING) && (target === undefined || target < this.lowerBound);
  }

  isDone(): boolean {
    return this.meetsTarget() || this.isProven() || this.budget.exhausted();
  }
}
