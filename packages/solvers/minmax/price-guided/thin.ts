import { BROKEN } from "../instance.js";
import type { Search } from "../search.js";
import { holdAuction } from "./auction.js";
import { shortenDetours } from "./shorten.js";
import type { Toolbox } from "./toolbox.js";
import { Trimmer } from "./trim.js";

/** An auction needs more changes than this to choose from. */
const LEAST_FOR_AUCTION = 30;
const MAX_EXCHANGE_WORK = 30e6;
const EXCHANGE_WORK_PER_CHANGE = 2e6;
/** Exchanges give way to this much rebuilding after so many steps without success. */
const PATIENCE = 100;
const REBUILD_WORK = 4e6;

/** Cuts the changes of the best plan without raising its maximum, or with a target, without passing that. */
export class Thinning {
  private readonly search: Search;
  private readonly tools: Toolbox;
  private readonly trimmer: Trimmer;

  constructor(search: Search, tools: Toolbox) {
    this.search = search;
    this.tools = tools;
    this.trimmer = new Trimmer(search, tools.ejection);
  }

  /** The quick part, which alone makes sure that no single change can go. */
  undoNeedless(): void {
    this.search.plan.restore();
    this.trimmer.undoNeedless();
    this.search.plan.save();
  }

  /** Looks for other plans with fewer changes, for a bounded effort. */
  exchange(): void {
    const { search, trimmer } = this;
    const { plan, budget, instance } = search;
    const canGoOn = (until: number): boolean =>
      budget.work < until && plan.changed.length > instance.repaired.length + 1 && !budget.outOfTime();
    if (plan.changed.length - instance.repaired.length > LEAST_FOR_AUCTION && !budget.outOfTime()) {
      const fewest = plan.changed.length;
      holdAuction(search, this.tools.rounds, trimmer.limit);
      this.settle([], fewest);
    }
    // One change fewer matters most in a small plan, and the auction leaves little to find in a large one.
    const count = plan.changed.length;
    const end =
      budget.work + (count > 400 ? 0 : Math.min(MAX_EXCHANGE_WORK, EXCHANGE_WORK_PER_CHANGE * count, 2e9 / count));
    while (canGoOn(end)) {
      trimmer.exchange(end - budget.work, PATIENCE);
      for (const until = Math.min(end, budget.work + REBUILD_WORK); canGoOn(until); ) this.rebuild();
    }
  }

  shortenDetours(): void {
    shortenDetours(this.search, this.tools.bestResponse, this.trimmer.limit);
    this.search.plan.save();
  }

  /** Moves a heavy demand, drops some of the other changes, and makes up for them anew. */
  private rebuild(): void {
    const { plan, instance, random } = this.search;
    const fewest = plan.changed.length;
    const held = this.tools.kicker.kick(this.trimmer.limit);
    if (held.length === 0) return;
    const share = random.fraction();
    for (const demand of plan.changed.slice()) {
      const start = instance.start[demand];
      if (!held.includes(demand) && start !== BROKEN && random.fraction() < share) plan.move(demand, start);
    }
    this.settle(held, fewest);
  }

  /** Brings the plan within the limit, and keeps it if it then has no more than `fewest` changes. */
  private settle(held: readonly number[], fewest: number): void {
    const { plan } = this.search;
    const { limit } = this.trimmer;
    const peak = this.tools.descent.run({ limit, held, rival: limit });
    const fits = peak <= 1.02 * limit && this.tools.ejection.repair(limit, 1e6);
    if (fits) this.trimmer.undoNeedless();
    if (fits && plan.changed.length <= fewest) plan.save();
    else plan.restore();
  }
}
