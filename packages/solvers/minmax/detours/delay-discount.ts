import type { SegmentList } from "#network";
import type { SearchState } from "../search-state.js";

/** A move's gain counts half if it adds this share of a typical path's delay. */
const HALVING_SHARE = 1 / 6;
/** The typical path is that of the heaviest demands. */
const TYPICAL_DEMANDS = 200;

/**
 * Makes a descent try short detours before long ones. Once the links are evenly full there is no room to exchange a
 * long detour, so it is best not chosen at all. A long one is still made when nothing else gains.
 */
export class DelayDiscount {
  private readonly search: SearchState;
  private halvingLength: number | undefined;

  constructor(search: SearchState) {
    this.search = search;
  }

  /** By what to multiply the gain of the demand's move to the list. */
  of(demand: number, list: SegmentList): number {
    const { lists, traffic } = this.search.instance;
    const source = traffic.source[demand];
    const added = lists.lengths.ofList(source, list) - lists.lengths.ofList(source, this.search.plan.routes[demand]);
    this.halvingLength ??= HALVING_SHARE * this.typicalLength();
    return added > 0 && this.halvingLength > 0 ? 1 / (1 + added / this.halvingLength) : 1;
  }

  private typicalLength(): number {
    const { lists, traffic, movable, firstRoutes } = this.search.instance;
    const heaviest = movable.subarray(0, TYPICAL_DEMANDS);
    const lengthOf = (demand: number): number => lists.lengths.ofList(traffic.source[demand], firstRoutes[demand]);
    return heaviest.reduce((sum, demand) => sum + lengthOf(demand), 0) / heaviest.length;
  }
}
