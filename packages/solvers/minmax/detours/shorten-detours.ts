import type { Segment } from "#network";
import { CheapestListSearch, LinkFlow } from "#routing";
import { DemandQuery } from "../demand-query.js";
import { fits } from "../link-limits.js";
import type { SearchState } from "../search-state.js";

/** A shorter list can make room for another demand's, so the demands get several turns. */
const MAX_PASSES = 4;

/** Admits only the segments that have room for the demand, once it has left its present list. */
class FittingQuery extends DemandQuery {
  private readonly search: SearchState;
  private readonly limit: number;
  private readonly own: LinkFlow;
  private rateMbps = 0;

  constructor(search: SearchState, limit: number) {
    super(search.instance);
    this.search = search;
    this.limit = limit;
    this.own = new LinkFlow(search.instance.shares);
  }

  selectWithin(demand: number, maxDelayUs: number): void {
    const { instance, plan } = this.search;
    this.select(demand, instance.maxSegments, Infinity);
    this.maxDelayUs = maxDelayUs;
    this.rateMbps = instance.traffic.bandwidthMbps[demand];
    this.own.clear();
    this.own.addList(this.source, plan.routes[demand], this.rateMbps);
  }

  override allows(from: number, segment: Segment): boolean {
    if (segment < 0) return this.hasRoom(~segment, 1);
    const at = this.search.instance.shares.locate(from, segment);
    const { links, shares } = this.search.instance.shares;
    for (let i = at + 1; i < links[at]; i++) if (!this.hasRoom(links[i], shares[i])) return false;
    return true;
  }

  private hasRoom(link: number, share: number): boolean {
    const { instance, plan } = this.search;
    const addedMbps = share * this.rateMbps - this.own.amount[link];
    return addedMbps <= 0 || (plan.loadMbps[link] + addedMbps) * instance.inverseCapacity[link] <= this.limit;
  }
}

/**
 * Prices ignore the length of a detour. This gives each of the demands, heaviest first, the fastest list that keeps
 * every link within `limit`. A demand on its IGP path stays there. Returns whether any moved.
 */
export function shortenDetours(search: SearchState, demands: readonly number[], limit: number): boolean {
  const { plan, budget, instance } = search;
  const { lists, traffic } = instance;
  if (demands.length === 0 || budget.outOfTime()) return false;
  const listSearch = new CheapestListSearch(lists.allowed, lists.lengths, lists.lengths);
  const query = new FittingQuery(search, limit);
  const shorten = (demand: number): boolean => {
    const present = plan.routes[demand];
    if (present === lists.igpRoute(demand) || present === instance.start[demand]) return false;
    const presentLength = lists.lengths.ofList(traffic.source[demand], present);
    query.selectWithin(demand, presentLength);
    listSearch.run(query);
    const list = listSearch.list();
    if (!list || (lists.lengths.ofList(query.source, list) === presentLength && list.length >= present.length))
      return false;
    // Two segments that each fit may share a link.
    if (!fits(search, plan.preview(demand, list), limit)) return false;
    plan.commit(demand, list);
    return true;
  };
  const heaviestFirst = Int32Array.from(demands).sort();
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    let hasMoved = false;
    for (let i = 0; i < heaviestFirst.length && (i % 16 > 0 || !budget.outOfTime()); i++) {
      if (shorten(heaviestFirst[i])) hasMoved = true;
    }
    if (!hasMoved) return pass > 0;
  }
  return true;
}
