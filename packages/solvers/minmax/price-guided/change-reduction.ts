import { exchangeForDelay } from "../detours/delay-exchange.js";
import { DetourShortening } from "../detours/detour-shortening.js";
import type { SearchState } from "../search-state.js";
import { INVALID_START } from "../start.js";
import { ChangeExchange } from "./change-exchange.js";
import { runLagrangianHeuristic } from "./lagrangian-heuristic.js";
import type { Operators } from "./operators.js";

/** The Lagrangian heuristic runs only on plans with more changes than this. */
const LEAST_CHANGES_FOR_LAGRANGIAN = 30;
const MAX_EXCHANGE_WORK = 30e6;
const EXCHANGE_WORK_PER_CHANGE = 2e6;
/** Except on a small instance, the exchange ends once this share of its work has passed without success. */
const FRUITLESS_SHARE = 0.33;
/** After this many exchange steps without success, ruin and recreate gets a turn. */
const PATIENCE = 100;
const RUIN_AND_RECREATE_WORK = 4e6;

/**
 * Reduces the number of changes in the incumbent, the second aim of the paper's fast-reaction TE (section II-B). The
 * maximum never rises, except up to the target if there is one.
 */
export class ChangeReduction {
  private readonly search: SearchState;
  private readonly operators: Operators;
  private readonly changeExchange: ChangeExchange;
  private readonly shortening: DetourShortening;

  constructor(search: SearchState, operators: Operators) {
    this.search = search;
    this.operators = operators;
    this.changeExchange = new ChangeExchange(search, operators.ejection);
    this.shortening = new DetourShortening(search, this.changeExchange.limit);
  }

  /** Undoes every change that can go on its own. This is the quick step, and the only one that always runs. */
  undoRedundant(): void {
    this.search.plan.restore();
    this.changeExchange.undoRedundant();
    this.search.plan.save();
  }

  /** Looks for other plans with fewer changes, for a bounded effort. */
  exchange(): void {
    const { search, changeExchange } = this;
    const { plan, budget, instance } = search;
    const canGoOn = (until: number): boolean =>
      budget.work < until && plan.changed.length > instance.repaired.length + 1 && !budget.outOfTime();
    if (plan.changed.length - instance.repaired.length > LEAST_CHANGES_FOR_LAGRANGIAN && !budget.outOfTime()) {
      const fewest = plan.changed.length;
      runLagrangianHeuristic(search, this.operators.rounds, changeExchange.limit);
      this.repairAndAccept([], fewest);
    }
    // One change fewer matters most in a small plan, and the Lagrangian heuristic leaves little to find in a large one.
    const count = plan.changed.length;
    const work = count > 400 ? 0 : Math.min(MAX_EXCHANGE_WORK, EXCHANGE_WORK_PER_CHANGE * count, 2e9 / count);
    const fruitlessWork = instance.isSmall ? work : FRUITLESS_SHARE * work;
    const last = budget.work + work;
    let end = budget.work + fruitlessWork;
    for (let fewest = count; canGoOn(end); ) {
      changeExchange.exchange(end - budget.work, PATIENCE);
      const until = Math.min(end, budget.work + RUIN_AND_RECREATE_WORK);
      while (canGoOn(until)) this.ruinAndRecreate();
      if (plan.changed.length < fewest) end = Math.min(last, budget.work + fruitlessWork);
      fewest = plan.changed.length;
    }
  }

  /** Lowers the delay that the changes add, with no more of them. */
  exchangeForDelay(): void {
    const { search } = this;
    this.shortening.run(search.plan.changed);
    exchangeForDelay(search, this.changeExchange.limit);
    search.plan.save();
  }

  /** Gives each change its fastest list if `mayMove` allows, and undoes the changes that this makes redundant. */
  shortenDetours(mayMove: (demand: number) => boolean = () => true): void {
    const { plan } = this.search;
    for (let count = Infinity; plan.changed.length < count; ) {
      this.shortening.run(plan.changed.filter(mayMove));
      plan.save();
      count = plan.changed.length;
      this.undoRedundant();
    }
  }

  /** Perturbs the plan, undoes a random share of its other changes, and then repairs it. */
  private ruinAndRecreate(): void {
    const { plan, instance, random } = this.search;
    const fewest = plan.changed.length;
    const pinned = this.operators.perturbation.perturb(this.changeExchange.limit);
    if (pinned.length === 0) return;
    const share = random.fraction();
    for (const demand of plan.changed.slice()) {
      const start = instance.start[demand];
      if (!pinned.includes(demand) && start !== INVALID_START && random.fraction() < share) plan.move(demand, start);
    }
    this.repairAndAccept(pinned, fewest);
  }

  /** Brings the plan within the limit, and keeps it if it then has no more than `fewest` changes. */
  private repairAndAccept(pinned: readonly number[], fewest: number): void {
    const { plan } = this.search;
    const { limit } = this.changeExchange;
    const peak = this.operators.descent.run({ limit, pinned, peakToBeat: limit });
    let fits = false;
    if (peak <= 1.02 * limit) fits = this.operators.ejection.repair(limit, 1e6);
    if (fits) this.changeExchange.undoRedundant();
    if (fits && plan.changed.length <= fewest) plan.save();
    else plan.restore();
  }
}
