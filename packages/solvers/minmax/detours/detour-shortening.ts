import type { Segment, SegmentList } from "#network";
import { CheapestListSearch, LinkFlow } from "#routing";
import { DemandQuery } from "../demand-query.js";
import { fits } from "../link-limits.js";
import type { SearchState } from "../search-state.js";

/** A shorter list can make room for another demand's, so the demands get several turns. */
const MAX_PASSES = 4;

/** Admits only the segments that have room for the demand, once it has left its present list. */
class FittingQuery extends DemandQuery {
  /** The links that had no room since the demand was selected, each followed by the load at which it would have. */
  obstacles: number[] = [];
  priceToBeat = Infinity;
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
    // Prices are lengths here. A list of the same length is better if it has fewer segments.
    this.priceToBeat = 1.00001 * maxDelayUs + 1;
    this.rateMbps = instance.traffic.bandwidthMbps[demand];
    this.obstacles = [];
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
    const maxLoadMbps = this.limit / instance.inverseCapacity[link] - addedMbps;
    if (addedMbps <= 0 || plan.loadMbps[link] <= maxLoadMbps) return true;
    this.obstacles.push(link, maxLoadMbps);
    return false;
  }
}

/** Prices ignore the length of a detour. This gives demands the fastest lists that keep every link within a limit. */
export class DetourShortening {
  private readonly search: SearchState;
  private readonly limit: number;
  private readonly query: FittingQuery;
  private listSearch: CheapestListSearch | undefined;
  /** By demand: a list for which none faster was found. There is no need to look again while the obstacles stand. */
  private readonly settled = new Map<number, { list: SegmentList; obstacles: readonly number[] }>();

  constructor(search: SearchState, limit: number) {
    this.search = search;
    this.limit = limit;
    this.query = new FittingQuery(search, limit);
  }

  /** Takes the demands from heavy to light. One that is on its IGP path or its starting list stays there. */
  run(demands: readonly number[]): void {
    const { budget } = this.search;
    const heaviestFirst = Int32Array.from(demands).sort();
    let hasMoved = true;
    for (let pass = 0; pass < MAX_PASSES && hasMoved; pass++) {
      hasMoved = false;
      for (let i = 0; i < heaviestFirst.length && (i % 16 > 0 || !budget.outOfTime()); i++) {
        if (!this.isSettled(heaviestFirst[i]) && this.shorten(heaviestFirst[i])) hasMoved = true;
      }
    }
  }

  private isSettled(demand: number): boolean {
    const { plan, instance } = this.search;
    if (plan.routes[demand] === instance.lists.igpRoute(demand) || !plan.isChanged(demand)) return true;
    const last = this.settled.get(demand);
    if (last?.list !== plan.routes[demand]) return false;
    const { obstacles } = last;
    for (let i = 0; i < obstacles.length; i += 2) if (plan.loadMbps[obstacles[i]] <= obstacles[i + 1]) return false;
    return true;
  }

  private shorten(demand: number): boolean {
    const { search, query } = this;
    const { plan } = search;
    const { lists, traffic } = search.instance;
    const present = plan.routes[demand];
    const presentLength = lists.lengths.ofList(traffic.source[demand], present);
    query.selectWithin(demand, presentLength);
    this.listSearch ??= new CheapestListSearch(lists.allowed, lists.lengths, lists.lengths);
    this.listSearch.run(query);
    const list = this.listSearch.list() ?? present;
    if (lists.lengths.ofList(query.source, list) === presentLength && list.length >= present.length) {
      this.settled.set(demand, { list: present, obstacles: query.obstacles });
      return false;
    }
    // Two segments that each fit may share a link.
    if (!fits(search, plan.preview(demand, list), this.limit)) return false;
    plan.commit(demand, list);
    return true;
  }
}
