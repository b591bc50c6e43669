import { Random } from "#routing";
import type { Budget } from "./budget.js";
import type { Instance } from "./instance.js";
import { Plan } from "./plan.js";
import type { HistoryPoint, Settings, StopReason } from "./problem.js";
import type { SharedIncumbent } from "./shared-incumbent.js";

/** Utilizations this close count as equal: sums of loads differ in their last digits with their order. */
export const ROUNDING = 1e-11;
/** Loads summed afresh can differ from the search's running ones by this share. */
export const SLACK = 1 + 100 * ROUNDING;
/** The history gets a point when the incumbent or the bound has moved by this factor. */
const VISIBLE_STEP = 1.002;

/** The state that all parts of a search share. The plan's saved state is the incumbent: the best plan so far. */
export class SearchState {
  readonly instance: Instance;
  readonly settings: Settings;
  readonly budget: Budget;
  readonly random: Random;
  readonly plan: Plan;
  /** The incumbent's maximum utilization. */
  incumbentPeak: number;
  lowerBound = 0;
  onImprovement: (() => void) | undefined;
  /** How the incumbent and the bound have moved. */
  readonly history: HistoryPoint[] = [];
  private readonly shared: SharedIncumbent | undefined;
  /** The shared incumbent's maximum utilization, as of the last `synchronize`. */
  private sharedPeak = Infinity;

  constructor(instance: Instance, settings: Settings, budget: Budget, shared?: SharedIncumbent) {
    this.shared = shared;
    this.instance = instance;
    this.settings = settings;
    this.budget = budget;
    this.random = new Random(settings.seed);
    this.plan = new Plan(instance);
    this.incumbentPeak = this.plan.maxUtilization();
  }

  /** Makes the present plan the incumbent if its maximum, `peak`, is lower. Returns whether it did. */
  updateIncumbent(peak: number): boolean {
    const utilization = this.plan.exactPeak(peak);
    if (utilization >= this.incumbentPeak * (1 - ROUNDING)) return false;
    this.incumbentPeak = utilization;
    this.plan.save();
    this.record();
    this.onImprovement?.();
    this.shared?.publish(utilization, this.plan);
    return true;
  }

  /** Makes the present plan the incumbent, whatever its maximum. Later phases may let that rise up to the target. */
  accept(): void {
    this.incumbentPeak = this.plan.exactPeak(this.plan.maxUtilization());
    this.plan.save();
  }

  /** Takes over the lists of another search on the same demands. */
  adopt({ routes }: Plan): void {
    const { plan } = this;
    for (let demand = 0; demand < routes.length; demand++) {
      if (routes[demand] !== plan.routes[demand]) plan.move(demand, routes[demand]);
    }
    this.accept();
  }

  raiseBound(bound: number): void {
    // Near the smallest floats, loads round to zero, and a bound could exceed the computed maximum.
    if (bound > this.lowerBound && bound > 1e-280) this.lowerBound = bound;
    this.record();
  }

  /** Exchanges bounds with the other threads, and reads the shared incumbent's maximum. */
  synchronize(): void {
    if (!this.shared) return;
    this.raiseBound(this.shared.shareBound(this.lowerBound));
    this.sharedPeak = this.shared.peak();
  }

  /** Sets the plan to the incumbent, or to another thread's if that is better. */
  restoreIncumbent(): void {
    this.plan.restore();
    const routes = this.shared?.readIfBelow(this.incumbentPeak * (1 - 10 * ROUNDING));
    if (!routes) return;
    for (const demand of this.plan.changed.slice()) {
      if (!routes.has(demand)) this.plan.move(demand, this.instance.start[demand]);
    }
    for (const [demand, list] of routes) this.plan.move(demand, list);
    this.updateIncumbent(this.plan.maxUtilization());
    this.plan.restore();
  }

  /** A link above this utilization counts as overloaded: the target, or its capacity if there is none. */
  get level(): number {
    return this.settings.target ?? 1;
  }

  /** The utilization to aim for: the target, or the lower bound if that is higher. */
  goal(): number {
    return Math.max(this.settings.target ?? 0, this.lowerBound);
  }

  /**
   * Only plans below this utilization would improve on the incumbent, so a bound may ignore all others. That rules out
   * any list on which one demand alone reaches it.
   */
  cutoff(): number {
    return this.incumbentPeak / (1 + this.settings.gap / 2);
  }

  meetsTarget(): boolean {
    const { target } = this.settings;
    return target !== undefined && Math.min(this.incumbentPeak, this.sharedPeak) <= target * (1 + ROUNDING);
  }

  /**
   * Whether the incumbent is within the gap of the bound. That does not count while the target may still be reachable.
   */
  isProven(): boolean {
    const { target, gap } = this.settings;
    if (target !== undefined && target >= this.lowerBound) return false;
    return Math.min(this.incumbentPeak, this.sharedPeak) <= this.lowerBound * (1 + gap + ROUNDING);
  }

  stopReason(): StopReason {
    if (this.meetsTarget()) return "target-reached";
    if (this.isProven()) return "optimal";
    if (this.budget.outOfIterations()) return "iteration-limit";
    return this.budget.outOfTime() ? "time-limit" : "finished";
  }

  isDone(): boolean {
    this.synchronize();
    return this.meetsTarget() || this.isProven() || this.budget.exhausted();
  }

  private record(): void {
    const { incumbentPeak: maxUtilization, lowerBound, history } = this;
    const last = history[history.length - 1];
    if (last && maxUtilization >= last.maxUtilization / VISIBLE_STEP && lowerBound <= last.lowerBound * VISIBLE_STEP)
      return;
    history.push({ solveMs: this.budget.elapsedMs(), maxUtilization, lowerBound });
  }
}
