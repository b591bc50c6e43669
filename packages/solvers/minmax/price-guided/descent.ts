import type { AveragedDualBound } from "../bound/averaged-dual-bound.js";
import type { SearchState } from "../search-state.js";
import type { PricingRounds } from "./pricing-rounds.js";

/** A link at the goal weighs e^−FOCUS of the busiest one. */
const FOCUS = 1.5;
const LEAST_SHARPNESS = 6;
const MOST_SHARPNESS = 20_000;
/** From here on, the coarse work counts as done. */
const FINE_SHARPNESS = 150;
const SHARPENING = 1.5;
/** Rounds between two looks at the progress. */
const WINDOW = 4;
/** In units of peak / sharpness: a window has stalled if the maximum fell less, and is idle if the soft one did. */
const STALL_FALL = 0.1;
const IDLE_FALL = 1e-3;
const MAX_IDLE_WINDOWS = 2;
/** Shares of the gain that a change needs: what gets a demand shortlisted, and what keeps an earlier change. */
const CANDIDATE_SHARE = 0.3;
const UNDO_SHARE = 0.3;

export interface DescentOptions {
  /** Where to stop. By default, at the target or the bound. */
  readonly limit?: number;
  /** The most to start with: a blunt soft maximum lets heavy demands move again. */
  readonly firstSharpness?: number;
  /** Demands that must stay where they are. */
  readonly pinned?: readonly number[];
  /** Called once, when the coarse work is done and only small gains are left. */
  readonly onFine?: () => void;
  /** Give up when the plan is plainly not going to beat this. */
  readonly peakToBeat?: number;
}

/** Lowers the soft maximum with the most useful moves first, and sharpens it whenever the true maximum stalls. */
export class Descent {
  private readonly search: SearchState;
  private readonly rounds: PricingRounds;
  private readonly averagedBound: AveragedDualBound;
  /** The gain that a change needed in the last round, in utilization. */
  private changePrice = 0;

  constructor(search: SearchState, rounds: PricingRounds, averagedBound: AveragedDualBound) {
    this.search = search;
    this.rounds = rounds;
    this.averagedBound = averagedBound;
  }

  /** Returns the maximum utilization that it ends at. Without a limit, it offers each plan to the search. */
  run({ limit, firstSharpness = Infinity, pinned = [], peakToBeat = Infinity, onFine }: DescentOptions): number {
    const { search, rounds } = this;
    const { plan, budget } = search;
    let least = LEAST_SHARPNESS;
    let most = firstSharpness;
    let peak = plan.maxUtilization();
    let window = { peak, gained: 0, rounds: 0, sweeps: rounds.sweeps };
    let idle = 0;
    rounds.restart(pinned);
    this.changePrice = 0;
    while (limit === undefined ? !search.isDone() : peak > limit && !budget.outOfTime()) {
      // Links at the goal weigh a fixed share of the busiest, so few changes go to links that need none.
      const excess = Math.max(peak - (limit ?? search.goal()), peak * 1e-5);
      const sharpness = Math.min(MOST_SHARPNESS, Math.max(least, Math.min(most, (FOCUS * peak) / excess)));
      if (sharpness >= FINE_SHARPNESS) {
        onFine?.();
        onFine = undefined;
      }
      window.gained += this.runRound(sharpness / peak, peak, limit === undefined);
      peak = plan.exactPeak(plan.maxUtilization());
      if (limit === undefined) {
        budget.iterations++;
        search.updateIncumbent(peak);
      }
      const isSwept = rounds.sweeps > window.sweeps;
      if (++window.rounds < (isSwept && window.gained === 0 ? 1 : WINDOW) || (!isSwept && sharpness > 100)) continue;
      if (window.peak - peak < (STALL_FALL * peak) / sharpness) {
        idle = window.gained > (IDLE_FALL * peak) / sharpness ? 0 : idle + 1;
        if (
          (sharpness >= MOST_SHARPNESS && idle > 0) ||
          idle === MAX_IDLE_WINDOWS ||
          peak * (1 - 3 / sharpness) > peakToBeat
        )
          break;
        least = sharpness * (idle > 0 ? 4 * SHARPENING : SHARPENING);
        most = Math.max(most, least);
      }
      window = { peak, gained: 0, rounds: 0, sweeps: rounds.sweeps };
    }
    return peak;
  }

  /** Returns how far the soft maximum fell, in utilization. */
  private runRound(sharpness: number, peak: number, wantsBound: boolean): number {
    const { search, rounds } = this;
    rounds.softMaximum.reset(sharpness, peak);
    const scale = sharpness * rounds.softMaximum.total;
    if (wantsBound) this.averagedBound.observe(rounds.softMaximum, sharpness * peak, rounds.depth);
    if (!rounds.price(Math.max(peak, search.incumbentPeak))) return 0;
    rounds.collectCandidates(CANDIDATE_SHARE * this.changePrice * scale);
    const minGain = rounds.evaluateBest();
    this.changePrice = minGain > 0 ? minGain / scale : this.changePrice * (this.changePrice > 1e-9 ? 0.05 : 0);
    const gained = rounds.apply(minGain);
    rounds.undoCheap(UNDO_SHARE * minGain, 8 + (search.plan.changed.length >> 5));
    return gained / scale;
  }
}
