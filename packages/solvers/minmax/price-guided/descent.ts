import type { AveragedDualBound } from "../bound/averaged-dual-bound.js";
import type { SearchState } from "../search-state.js";
import type { PricingRounds } from "./pricing-rounds.js";

/** A link at the goal weighs e^−FOCUS of the busiest one. */
const FOCUS = 1.5;
const LEAST_SHARPNESS = 6;
const MOST_SHARPNESS = 20_000;
/** From this sharpness on, only small gains are left. */
const FINE_SHARPNESS = 150;
const SHARPENING = 1.5;
/** The number of rounds between two checks of the progress. */
const WINDOW = 4;
/**
 * Both are in units of peak / sharpness. A window of rounds has stalled if the maximum fell by less than STALL_FALL. It
 * is also idle if the soft maximum fell by less than IDLE_FALL.
 */
const STALL_FALL = 0.1;
const IDLE_FALL = 1e-3;
const MAX_IDLE_WINDOWS = 2;
/** As shares of the gain that a new change needs: the gain that makes a candidate, and the gain that keeps a change. */
const CANDIDATE_SHARE = 0.3;
const UNDO_SHARE = 0.3;

export interface DescentOptions {
  /** The utilization to stop at. By default, the target or the lower bound. */
  readonly limit?: number;
  /** A cap on the initial sharpness. A low one lets heavy demands move again. */
  readonly firstSharpness?: number;
  /** Demands that must stay where they are. */
  readonly pinned?: readonly number[];
  /** Called once, when the sharpness reaches FINE_SHARPNESS. */
  readonly onFine?: () => void;
  /** The descent gives up once it clearly cannot get below this utilization. */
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

  /** Returns the final maximum utilization. Without a `limit`, it also updates the search's incumbent and bound. */
  run({ limit, firstSharpness = Infinity, pinned = [], peakToBeat = Infinity, onFine }: DescentOptions): number {
    const { search, rounds } = this;
    const { plan, budget } = search;
    let minSharpness = LEAST_SHARPNESS;
    let maxSharpness = firstSharpness;
    let peak = plan.maxUtilization();
    let window = { peak, gained: 0, rounds: 0, sweeps: rounds.sweeps };
    let idleWindows = 0;
    rounds.restart(pinned);
    this.changePrice = 0;
    while (limit === undefined ? !search.isDone() : peak > limit && !budget.outOfTime()) {
      // Links at the goal weigh a fixed share of the busiest, so few changes go to links that need none.
      const excess = Math.max(peak - (limit ?? search.goal()), peak * 1e-5);
      const sharpness = Math.min(
        MOST_SHARPNESS,
        Math.max(minSharpness, Math.min(maxSharpness, (FOCUS * peak) / excess)),
      );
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
      window.rounds++;
      const windowLength = isSwept && window.gained === 0 ? 1 : WINDOW;
      // At a high sharpness, progress is judged only once every demand has had its turn.
      if (window.rounds < windowLength || (!isSwept && sharpness > 100)) continue;
      if (window.peak - peak < (STALL_FALL * peak) / sharpness) {
        idleWindows = window.gained > (IDLE_FALL * peak) / sharpness ? 0 : idleWindows + 1;
        const hasConverged = (sharpness >= MOST_SHARPNESS && idleWindows > 0) || idleWindows === MAX_IDLE_WINDOWS;
        const isHopeless = peak * (1 - 3 / sharpness) > peakToBeat;
        if (hasConverged || isHopeless) break;
        minSharpness = sharpness * (idleWindows > 0 ? 4 * SHARPENING : SHARPENING);
        maxSharpness = Math.max(maxSharpness, minSharpness);
      }
      window = { peak, gained: 0, rounds: 0, sweeps: rounds.sweeps };
    }
    return peak;
  }

  /** Returns how far the soft maximum fell, in utilization. */
  runRound(sharpness: number, peak: number, wantsBound: boolean): number {
    const { search, rounds } = this;
    rounds.softMaximum.reset(sharpness, peak);
    const scale = sharpness * rounds.softMaximum.total;
    if (wantsBound) this.averagedBound.observe(rounds.softMaximum, sharpness * peak, rounds.depth);
    const isPriced = rounds.price(Math.max(peak, search.incumbentPeak));
    if (!isPriced) return 0;
    rounds.collectCandidates(CANDIDATE_SHARE * this.changePrice * scale);
    const minGain = rounds.evaluateBest();
    // After a round with no useful move, the price falls quickly to zero.
    if (minGain > 0) this.changePrice = minGain / scale;
    else this.changePrice *= this.changePrice > 1e-9 ? 0.05 : 0;
    const gained = rounds.apply(minGain);
    rounds.undoCheap(UNDO_SHARE * minGain, 8 + (search.plan.changed.length >> 5));
    return gained / scale;
  }
}
