import type { RunningBound } from "../bound/running-bound.js";
import type { Search } from "../search.js";
import { T } from "../tune.js";
import type { Rounds } from "./rounds.js";

const FOCUS = T("FOCUS", 1.5);
const STALL = T("STALL", 0.1);
const UNDO = T("UNDO", 0.3);
const BOOST = T("BOOST", 1.5);
const SMAX = T("SMAX", 20000);
const SMIN = T("SMIN", 6);
const WINDOW = T("WINDOW", 4);
const KEEP = T("KEEP", 0.3);

export interface DescentOptions {
  /** Where to stop. By default, at the target or the bound. */
  readonly limit?: number;
  /** The most to start with: a blunt soft maximum lets heavy demands move again. */
  readonly firstSharpness?: number;
  /** Demands that must stay where they are. */
  readonly held?: readonly number[];
  /** Called once, when the coarse work is done and only small gains are left. */
  readonly onFine?: () => void;
  /** Give up when the plan is plainly not going to beat this. */
  readonly rival?: number;
}

/** Lowers the soft maximum with the most useful moves first, and sharpens it whenever the true maximum stalls. */
export class Descent {
  private readonly search: Search;
  private readonly rounds: Rounds;
  private readonly runningBound: RunningBound;
  /** The gain that a change needed in the last round, in utilization. */
  private changePrice = 0;

  constructor(search: Search, rounds: Rounds, runningBound: RunningBound) {
    this.search = search;
    this.rounds = rounds;
    this.runningBound = runningBound;
  }

  /** Returns the maximum utilization that it ends at. Without a limit, it offers each plan to the search. */
  run({ limit, firstSharpness = Infinity, held = [], rival = Infinity, onFine }: DescentOptions): number {
    const { search, rounds } = this;
    const { plan, budget } = search;
    let least = SMIN;
    let most = firstSharpness;
    let peak = plan.maxUtilization();
    let window = { peak, won: 0, rounds: 0, sweeps: rounds.sweeps };
    let idle = 0;
    rounds.restart(held);
    this.changePrice = 0;
    while (limit === undefined ? !search.isDone() : peak > limit && !budget.outOfTime()) {
      // Links at the goal weigh a fixed share of the busiest, so few changes go to links that need none.
      const excess = Math.max(peak - (limit ?? search.floor()), peak * 1e-5);
      const sharpness = Math.min(SMAX, Math.max(least, Math.min(most, (FOCUS * peak) / excess)));
      if (sharpness >= 150) {
        onFine?.();
        onFine = undefined;
      }
      window.won += this.playRound(sharpness / peak, peak, limit === undefined);
      peak = plan.confirm(plan.maxUtilization());
      if (limit === undefined) {
        budget.iterations++;
        search.offer(peak);
      }
      if (process.env.TRACE2)
        console.log(
          `r s=${sharpness.toFixed(0)} peak=${peak.toFixed(5)} lb=${search.lowerBound.toFixed(5)} ch=${search.plan.changed.length} mu=${this.changePrice.toExponential(1)} sweeps=${rounds.sweeps} work=${(search.budget.work / 1e6).toFixed(1)} t=${(performance.now() - search.budget.startedAt).toFixed(0)}`,
        );
      const isSwept = rounds.sweeps > window.sweeps;
      if (++window.rounds < (isSwept && window.won === 0 ? 1 : WINDOW) || (!isSwept && sharpness > 100)) continue;
      if (window.peak - peak < (STALL * peak) / sharpness) {
        idle = window.won > (T("NIL", 1e-3) * peak) / sharpness ? 0 : idle + 1;
        if ((sharpness >= SMAX && idle > 0) || idle === T('IDLE',2) || peak * (1 - 3 / sharpness) > rival) break;
        least = sharpness * (idle > 0 ? 4 * BOOST : BOOST);
        most = Math.max(most, least);
      }
      window = { peak, won: 0, rounds: 0, sweeps: rounds.sweeps };
    }
    return peak;
  }

  /** Returns how far the soft maximum fell, in utilization. */
  private playRound(sharpness: number, peak: number, wantsBound: boolean): number {
    const { search, rounds } = this;
    rounds.softMaximum.reset(sharpness, peak);
    const scale = sharpness * rounds.softMaximum.total;
    if (wantsBound) this.runningBound.observe(rounds.softMaximum, sharpness * peak, rounds.depth);
    if (!rounds.price(Math.max(peak, search.best))) return 0;
    rounds.gather(KEEP * this.changePrice * scale);
    const bar = rounds.judgeBest();
    this.changePrice = bar > 0 ? bar / scale : this.changePrice * (this.changePrice > 1e-9 ? 0.05 : 0);
    const won = rounds.apply(bar);
    rounds.undoCheap(UNDO * bar, 8 + (search.plan.changed.length >> 5));
    return won / scale;
  }
}
