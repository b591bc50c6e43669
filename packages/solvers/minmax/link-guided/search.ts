import type { SegmentList } from "#network";
import { ROUNDING, type SearchState } from "../search-state.js";
import { Neighbourhoods, withoutWaypoint } from "./neighbourhoods.js";
import { RouletteWheelSelection } from "./roulette-wheel-selection.js";

/** The search has stagnated after this many iterations without a move (section III-C). */
const STAGNATION_ITERATIONS = 30;
/** A perturbation gets this many iterations to beat the incumbent, before the search returns to it (section III-C). */
const PERTURBATION_ITERATIONS = 500;

/**
 * The paper's local search (section III): hill climbing from the busiest links, with perturbations when it stagnates.
 */
export class LinkGuidedSearch {
  private readonly search: SearchState;
  private readonly selection: RouletteWheelSelection;
  private readonly neighbourhoods: Neighbourhoods;
  private readonly busiest: number[] = [];
  private peak = 0;

  constructor(search: SearchState) {
    this.search = search;
    this.selection = new RouletteWheelSelection(search);
    this.neighbourhoods = new Neighbourhoods(search);
  }

  run(): void {
    const { search, selection } = this;
    let stagnantIterations = 0;
    let returnAt = Infinity;
    this.findBusiest();
    while (!search.isDone()) {
      search.budget.iterations++;
      const link = selection.pickLink(this.busiest);
      const demand = selection.pickDemand(link);
      const list = demand < 0 ? undefined : this.neighbourhoods.find(demand, link, this.peak * (1 - ROUNDING));
      stagnantIterations = list ? 0 : stagnantIterations + 1;
      if (list) this.move(demand, list);
      const hasImproved = search.updateIncumbent(this.peak);
      if (hasImproved) returnAt = Infinity;
      if (search.budget.iterations >= returnAt) {
        this.restoreIncumbent();
        returnAt = Infinity;
      } else if (stagnantIterations >= STAGNATION_ITERATIONS) {
        this.perturb();
        stagnantIterations = 0;
        returnAt = Math.min(returnAt, search.budget.iterations + PERTURBATION_ITERATIONS);
      }
    }
    search.plan.restore();
  }

  /** Forces a remove or a reset on a random demand that has a waypoint (section III-C). */
  private perturb(): void {
    const { instance, plan, random } = this.search;
    const { movable } = instance;
    for (let i = 0, first = random.below(movable.length); i < movable.length; i++) {
      const demand = movable[(first + i) % movable.length];
      const current = plan.routes[demand];
      if (current.length < 2) continue;
      const isReset = random.fraction() < 0.5;
      const list = isReset
        ? instance.lists.igpRoute(demand)
        : withoutWaypoint(instance, current, random.below(current.length - 1));
      if (!instance.lists.allows(demand, list)) continue;
      this.move(demand, list);
      return;
    }
  }

  private restoreIncumbent(): void {
    const { plan } = this.search;
    const left = plan.unsaved().map((demand) => ({ demand, list: plan.routes[demand] }));
    plan.restore();
    for (const { demand, list } of left) this.selection.update(demand, list);
    this.findBusiest();
  }

  private move(demand: number, list: SegmentList): void {
    const before = this.search.plan.routes[demand];
    this.search.plan.move(demand, list);
    this.selection.update(demand, before);
    this.findBusiest();
  }

  private findBusiest(): void {
    const { plan, instance } = this.search;
    this.peak = plan.exactPeak(plan.maxUtilization());
    this.busiest.length = 0;
    for (let link = 0; link < plan.loadMbps.length; link++) {
      if (plan.loadMbps[link] * instance.inverseCapacity[link] >= this.peak * (1 - ROUNDING)) this.busiest.push(link);
    }
  }
}
