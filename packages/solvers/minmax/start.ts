import { type SegmentList, sameSegments } from "#network";
import { canFollow } from "#routing";
import type { DemandLists } from "./demand-lists.js";
import { MinDelayLists } from "./min-delay-lists.js";
import { raiseMissedBounds } from "./missed-bounds.js";

/** Stands in `start` for a list that had to be repaired. No list equals it, so that change can never be undone. */
export const INVALID_START: SegmentList = [];

/** Where a search begins, and what it may not change. */
export class Start {
  /** What each demand's list is compared with to count changes. */
  readonly start: SegmentList[];
  /** The first valid plan: `start`, with repairs. */
  readonly firstRoutes: SegmentList[];
  /** The lists that routers follow now, whether or not the rules allow them. */
  readonly routesBefore: readonly SegmentList[];
  readonly loadBeforeMbps: Float64Array;
  readonly firstLoadMbps: Float64Array;
  /** The load that no plan can move: the background, and the demands that have no choice of list. */
  readonly fixedLoadMbps: Float64Array;
  readonly repaired: number[] = [];
  readonly unroutable: number[] = [];
  readonly late: number[] = [];
  /** These miss a delay bound too, but still have a choice of lists. */
  readonly withRaisedBound: readonly number[];
  readonly blocked: number[] = [];
  readonly pinned = new Set<number>();
  /** The pinned demands whose list is no route of the plan. */
  readonly unrouted = new Set<number>();
  /** The pinned demands whose route may not be the installed one. They are no changes to the search, which must not move them. */
  readonly overridden: number[] = [];
  /** The demands that a search may move, so heaviest first. */
  readonly movable: Int32Array;
  private readonly lists: DemandLists;

  /** `checkpoint` runs every few milliseconds, and may throw to give up. */
  constructor(lists: DemandLists, checkpoint: () => void) {
    const { problem, traffic, rankOf } = lists;
    this.lists = lists;
    this.withRaisedBound = raiseMissedBounds(lists, checkpoint);
    this.start = new Array<SegmentList>(traffic.count);
    for (let demand = 0; demand < traffic.count; demand++) this.start[demand] = lists.igpRoute(demand);
    this.firstRoutes = this.start.slice();

    const installed = new Set<number>();
    for (const demand of problem.initialRoutes.keys()) installed.add(rankOf[demand]);
    for (const demand of installed) this.install(demand);
    for (const [demand, list] of problem.pinned ?? []) {
      this.pin(rankOf[demand], list, problem.pinnedWithRoute?.has(demand) ?? false);
    }
    this.routesBefore = this.firstRoutes.slice();
    this.loadBeforeMbps = lists.replay(this.routesBefore);

    this.repair(checkpoint);
    const fixed: number[] = [];
    this.movable = this.classify(fixed);
    this.firstLoadMbps = this.repaired.length > 0 ? lists.replay(this.firstRoutes) : this.loadBeforeMbps;
    this.fixedLoadMbps = this.loadOf(fixed);
  }

  /**
   * Takes an installed list as the demand's start. A list that routers can take counts in the load before, even if it
   * breaks the request's rules. Members of a group with different lists can have no policy, and so follow the IGP.
   */
  private install(demand: number): void {
    const { lists } = this;
    const { source, destination } = lists.traffic;
    const igpRoute = lists.igpRoute(demand);
    const [list, ...others] = lists.membersOf(demand).map((each) => lists.problem.initialRoutes.get(each) ?? igpRoute);
    const isShared = others.every((other) => sameSegments(other, list));
    if (isShared && sameSegments(list, igpRoute)) return;
    const isFollowed = isShared && lists.allowed.isDeployable(source[demand], destination[demand], list);
    if (isFollowed) this.firstRoutes[demand] = list;
    this.start[demand] = isFollowed && lists.allows(demand, list) ? list : INVALID_START;
  }

  /** Unless `needsRoute`, a route that the demand has in the installed plan does not steer it, and so must go. */
  private pin(demand: number, list: SegmentList, needsRoute: boolean): void {
    const { traffic, table, allowed } = this.lists;
    const source = traffic.source[demand];
    const destination = traffic.destination[demand];
    const igpRoute = this.lists.igpRoute(demand);
    const isDetour = !sameSegments(list, igpRoute) && canFollow(table, source, destination, list);
    const hasRoute = needsRoute && isDetour && allowed.isDeployable(source, destination, list);
    this.pinned.add(demand);
    if (!hasRoute) this.unrouted.add(demand);
    this.firstRoutes[demand] = isDetour ? list : igpRoute;
    if (hasRoute || this.start[demand] !== igpRoute) this.overridden.push(demand);
    this.start[demand] = this.firstRoutes[demand];
  }

  /** Puts invalid routes on the IGP path, and gives another list to each demand that may not stay there. */
  private repair(checkpoint: () => void): void {
    const { lists } = this;
    const { source, destination, maxDelayUs, count } = lists.traffic;
    const mayForbidIgp = lists.delays || lists.problem.avoided || lists.ownRules.size > 0;
    const displaced: number[] = [];
    for (let demand = 0; demand < count; demand++) {
      if (this.start[demand] === INVALID_START) this.firstRoutes[demand] = lists.igpRoute(demand);
      if (!mayForbidIgp || this.pinned.has(demand) || lists.allows(demand, this.firstRoutes[demand])) continue;
      if (lists.table.reaches(source[demand], destination[demand])) displaced.push(demand);
    }
    let fastest: MinDelayLists | undefined;
    for (const demand of displaced.sort((a, b) => source[a] - source[b])) {
      const own = lists.ownRules.get(demand);
      if (fastest?.source !== source[demand] || fastest.own !== own) {
        checkpoint();
        fastest = new MinDelayLists(lists.lengths, lists.allowed, source[demand], own);
      }
      const list = fastest.within(destination[demand], maxDelayUs[demand]);
      if (list) {
        this.start[demand] = INVALID_START;
        this.firstRoutes[demand] = list;
      } else if (lists.allowed.allowsIgpPath(source[demand], destination[demand], own)) this.late.push(demand);
      else this.blocked.push(demand);
    }
  }

  /** Fills `repaired`, `unroutable` and `fixed`, and returns the movable demands. */
  private classify(fixed: number[]): Int32Array {
    const { traffic, table, allowed } = this.lists;
    const { source, destination, bandwidthMbps, count } = traffic;
    const isStuck = new Uint8Array(count);
    for (const demand of [...this.late, ...this.blocked, ...this.pinned]) isStuck[demand] = 1;
    const movable = new Int32Array(count);
    let size = 0;
    for (let demand = 0; demand < count; demand++) {
      const isLocal = source[demand] === destination[demand];
      if (isLocal && bandwidthMbps[demand] > 0 && !isStuck[demand]) this.removeLoop(demand);
      if (this.start[demand] === INVALID_START) this.repaired.push(demand);
      const isOnIgp = this.firstRoutes[demand] === this.lists.igpRoute(demand);
      if (isOnIgp && !table.reaches(source[demand], destination[demand])) this.unroutable.push(demand);
      else if (isStuck[demand] || allowed.depth(source[demand], destination[demand]) === 0) fixed.push(demand);
      else if (bandwidthMbps[demand] > 0 && !isLocal) movable[size++] = demand;
    }
    return movable.subarray(0, size);
  }

  /** A demand to its own source needs no link, so an installed detour for it is dropped. */
  private removeLoop(demand: number): void {
    if (this.firstRoutes[demand] === this.lists.igpRoute(demand)) return;
    this.start[demand] = INVALID_START;
    this.firstRoutes[demand] = this.lists.igpRoute(demand);
  }

  private loadOf(demands: readonly number[]): Float64Array {
    const { problem, traffic } = this.lists;
    if (demands.length === 0) return problem.backgroundMbps ?? new Float64Array(problem.graph.linkCount);
    const routes = new Array<SegmentList>(traffic.count).fill([]);
    for (const demand of demands) routes[demand] = this.firstRoutes[demand];
    return this.lists.replay(routes);
  }
}
