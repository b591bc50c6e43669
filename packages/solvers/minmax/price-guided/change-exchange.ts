import type { LinkFlow } from "#routing";
import { INVALID_START } from "../instance.js";
import { ROUNDING, type SearchState } from "../search-state.js";
import type { EjectionChain } from "./ejection-chain.js";

const UNDO_SAMPLE = 48;
/** A replacement for a change is looked for among the heavier demands. */
const SAMPLE_SPREAD = 0.3;

/** Cuts the number of changes in the best plan, and keeps every link within a limit. */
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
      candidates = candidates.filter(
        (demand, i) => (i % 256 === 255 && budget.outOfTime()) || !this.undoIfFits(demand),
      );
      if (budget.outOfTime()) break;
    }
  }

  /** Drops a change, then swaps and redirects others until the plan fits again, and repeats while that works. */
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
        [fewest, idle] = [plan.changed.length, 0];
        if (fewest <= instance.repaired.length + 1 || !this.undoCheapest()) break;
        continue;
      }
      let link = ejection.pickOverloaded();
      if (ejection.relieve(link, this.changedOn(link), 0)) continue;
      if (plan.changed.length >= fewest - 1) {
        if (!this.undoCheapest()) continue;
        if (overload.findOverloaded() <= this.limit) continue;
        link = ejection.pickOverloaded();
      }
      ejection.relieve(link, ejection.sampleDemandsOn(link, SAMPLE_SPREAD), 0);
      overload.findOverloaded();
      for (const overloaded of overload.overloaded) overload.penalize(overloaded);
    }
    plan.restore();
  }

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

  private undoCheapest(): boolean {
    const { plan, instance, random } = this.search;
    const { changed } = plan;
    let cheapest = -1;
    let leastLoss = Infinity;
    for (let i = 0; i < Math.min(UNDO_SAMPLE, changed.length); i++) {
      const demand = changed[changed.length > UNDO_SAMPLE ? random.below(changed.length) : i];
      if (instance.start[demand] === INVALID_START || this.ejection.isTabu(demand)) continue;
      const loss = this.ejection.overload.lossOf(this.undoShift(demand));
      if (loss < leastLoss) [cheapest, leastLoss] = [demand, loss];
    }
    if (cheapest >= 0) this.ejection.move(cheapest, instance.start[cheapest]);
    return cheapest >= 0;
  }

  private undoIfFits(demand: number): boolean {
    const { plan, instance } = this.search;
    const { links, amount, size } = this.undoShift(demand);
    for (let i = 0; i < size; i++) {
      const link = links[i];
      if (amount[link] > 0 && (plan.loadMbps[link] + amount[link]) * instance.inverseCapacity[link] > this.limit) {
        return false;
      }
    }
    plan.commit(demand, instance.start[demand]);
    return true;
  }

  private undoShift(demand: number): LinkFlow {
    const { plan, instance, budget } = this.search;
    const shift = plan.preview(demand, instance.start[demand]);
    budget.work += 100 + 10 * shift.size;
    return shift;
  }
}
