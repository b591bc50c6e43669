import type { LinkFlow } from "#routing";
import { fits } from "../link-limits.js";
import { ROUNDING, type SearchState } from "../search-state.js";
import { INVALID_START } from "../start.js";
import type { EjectionChain } from "./ejection-chain.js";

/** How many changes are compared when one must be undone. */
const UNDO_SAMPLE = 48;
/** A replacement for a change is looked for among the heavier demands. */
const SAMPLE_SPREAD = 0.3;

/** Local moves that lower the number of changes in the incumbent, while every link stays within `limit`. */
export class ChangeExchange {
  private readonly search: SearchState;
  private readonly ejection: EjectionChain;
  readonly limit: number;

  constructor(search: SearchState, ejection: EjectionChain) {
    this.search = search;
    this.ejection = ejection;
    this.limit = Math.max(search.incumbentPeak * (1 + ROUNDING / 10), search.settings.target ?? 0);
  }

  /** Undoes changes, lightest first, until none can go on its own. */
  undoRedundant(): void {
    const { plan, instance, budget } = this.search;
    const { bandwidthMbps } = instance.traffic;
    let candidates = plan.changed.filter((demand) => instance.start[demand] !== INVALID_START);
    candidates.sort((a, b) => bandwidthMbps[a] - bandwidthMbps[b]);
    for (let before = Infinity; candidates.length < before; ) {
      before = candidates.length;
      const kept: number[] = [];
      for (let i = 0; i < candidates.length; i++) {
        const isOutOfTime = i % 256 === 255 && budget.outOfTime();
        if (!isOutOfTime && this.fitsIfUndone(candidates[i])) plan.commit(candidates[i], instance.start[candidates[i]]);
        else kept.push(candidates[i]);
      }
      candidates = kept;
      if (budget.outOfTime()) break;
    }
  }

  /**
   * Undoes one change, then exchanges and redirects others until the plan fits again. It repeats that until `patience`
   * steps in a row fail, and leaves the plan at the last state that fitted.
   */
  exchange(work: number, patience: number): void {
    const { ejection } = this;
    const { overload } = ejection;
    const { plan, budget, instance } = this.search;
    overload.resetWeights();
    overload.setLimit(this.limit);
    let fewest = plan.changed.length;
    for (let idle = 0, end = budget.work + work; idle < patience && budget.work < end && !budget.outOfTime(); idle++) {
      overload.findOverloaded();
      if (overload.overloaded.length === 0) {
        plan.save();
        fewest = plan.changed.length;
        idle = 0;
        if (fewest <= instance.repaired.length + 1) break;
        const hasUndone = this.undoCheapest();
        if (!hasUndone) break;
        continue;
      }
      let link = ejection.pickOverloaded();
      const hasRedirected = ejection.relieve(link, this.changedOn(link), 0);
      if (hasRedirected) continue;
      if (plan.changed.length >= fewest - 1) {
        // A new change needs an old one to go first, or the plan would end up with no fewer.
        const hasUndone = this.undoCheapest();
        if (!hasUndone) continue;
        const peak = overload.findOverloaded();
        if (peak <= this.limit) continue;
        link = ejection.pickOverloaded();
      }
      ejection.relieve(link, ejection.sampleDemandsOn(link, SAMPLE_SPREAD), 0);
      overload.findOverloaded();
      for (const overloaded of overload.overloaded) overload.penalize(overloaded);
    }
    plan.restore();
  }

  /** A few changed demands that cross the link and are not tabu. */
  private changedOn(link: number): number[] {
    const { plan, random, budget } = this.search;
    const { changed } = plan;
    const found: number[] = [];
    let i = 0;
    for (const first = random.below(changed.length); i < changed.length && found.length < 4; i++) {
      const demand = changed[(first + i) % changed.length];
      if (!this.ejection.isTabu(demand) && this.ejection.crosses(demand, link)) found.push(demand);
    }
    budget.work += 50 * i;
    return found;
  }

  /** Undoes the sampled change whose loss adds the least penalty. Returns false if none may be undone. */
  private undoCheapest(): boolean {
    const { plan, instance, random } = this.search;
    const { changed } = plan;
    let cheapest = -1;
    let leastLoss = Infinity;
    for (let i = 0; i < Math.min(UNDO_SAMPLE, changed.length); i++) {
      const demand = changed[changed.length > UNDO_SAMPLE ? random.below(changed.length) : i];
      if (instance.start[demand] === INVALID_START || this.ejection.isTabu(demand)) continue;
      const loss = this.ejection.overload.lossOf(this.undoShift(demand));
      if (loss < leastLoss) {
        cheapest = demand;
        leastLoss = loss;
      }
    }
    if (cheapest >= 0) this.ejection.move(cheapest, instance.start[cheapest]);
    return cheapest >= 0;
  }

  /** Leaves the undoing previewed in the plan, ready to commit. */
  private fitsIfUndone(demand: number): boolean {
    return fits(this.search, this.undoShift(demand), this.limit);
  }

  private undoShift(demand: number): LinkFlow {
    const { plan, instance, budget } = this.search;
    const shift = plan.preview(demand, instance.start[demand]);
    budget.work += 100 + 10 * shift.size;
    return shift;
  }
}
