import { expect } from "vitest";
import type { SegmentList } from "#network";
import { expectAllClose, expectClose } from "../../routing/checks.fixture.js";
import { Oracle, upTo } from "../../routing/oracle.fixture.js";
import type { Problem, Solution } from "./problem.js";
import { type ProblemSketch, problemOf } from "./problems.fixture.js";
import type { RulesSketch } from "./rules.fixture.js";

const isSame = (a: SegmentList, b: SegmentList) => String(a) === String(b);

/** Checks solutions by the oracle alone. */
export class SolutionChecker {
  readonly problem: Problem;
  readonly oracle: Oracle;
  readonly demands: number[];
  /** The demands that must share a list. The first of each stands for all. */
  readonly groups: number[][];
  private readonly raisedBounds: number[] = [];
  private readonly rules: RulesSketch;
  private readonly pinned: Map<number, SegmentList>;

  constructor(sketch: ProblemSketch) {
    this.problem = problemOf(sketch);
    this.oracle = new Oracle(this.problem.graph);
    this.demands = upTo(this.problem.traffic.count);
    this.rules = sketch.rules ?? {};
    this.pinned = new Map(this.rules.pinned);
    const { source, destination } = this.problem.traffic;
    const keyOf = (demand: number) => {
      const color = this.pinned.has(demand) ? 0 : this.rules.colors?.[demand];
      return color ? `${source[demand]} ${destination[demand]} ${color}` : `${demand}`;
    };
    const byKey = new Map<string, number[]>();
    for (const demand of this.demands) byKey.set(keyOf(demand), [...(byKey.get(keyOf(demand)) ?? []), demand]);
    this.groups = [...byKey.values()];
  }

  igpList(demand: number): SegmentList {
    return [this.problem.traffic.destination[demand]];
  }

  startList(demand: number): SegmentList {
    return this.problem.initialRoutes.get(demand) ?? this.igpList(demand);
  }

  /** The list that the demand follows if the plan has no route for it. */
  defaultList(demand: number): SegmentList {
    const list = this.pinned.get(demand);
    return list && this.canFollow(demand, list) ? list : this.igpList(demand);
  }

  listsOf({ routes }: Solution): SegmentList[] {
    return this.demands.map((demand) => routes.get(demand) ?? this.defaultList(demand));
  }

  /** The lists, with the demand's whole group on another. */
  moved(lists: readonly SegmentList[], demand: number, list: SegmentList): SegmentList[] {
    const group = this.groupOf(demand);
    return lists.map((present, each) => (group.includes(each) ? list : present));
  }

  loadsOf(lists: readonly SegmentList[]): number[] {
    const { backgroundMbps = [] } = this.rules;
    return this.oracle.loads(this.problem.traffic, lists).map((load, link) => load + (backgroundMbps[link] ?? 0));
  }

  utilizationsOf(lists: readonly SegmentList[]): number[] {
    return this.loadsOf(lists).map((load, link) => load / this.problem.graph.capacityMbps[link]);
  }

  peakOf(lists: readonly SegmentList[]): number {
    return this.oracle.peak(this.loadsOf(lists));
  }

  /** Empty for a demand that is unroutable, late, blocked or pinned. */
  allowedLists(demand: number): SegmentList[] {
    const { source, destination } = this.problem.traffic;
    // A demand without an IGP route gets no list, unless an installed one carries it.
    const isCarried = this.canFollow(demand, this.igpList(demand)) || this.hasValidStart(demand);
    if (!isCarried || this.pinned.has(demand)) return [];
    const lists = this.oracle.allLists(source[demand], destination[demand], this.problem);
    return lists.filter((list) => this.isAllowed(demand, list));
  }

  /** `loadTolerance` is for interim results, whose loads are running sums. */
  expectValid(solution: Solution, loadTolerance = 0): void {
    this.expectAllowedLists(solution);
    const { oracle, demands } = this;
    const { graph } = this.problem;
    const followed = demands.map((demand) =>
      this.isStartFollowed(demand) ? this.startList(demand) : this.defaultList(demand),
    );
    const before = this.loadsOf(followed);
    const after = this.loadsOf(this.listsOf(solution));
    expectAllClose(solution.loadBeforeMbps, before);
    expectClose(solution.maxUtilizationBefore, oracle.peak(before));
    if (loadTolerance === 0) expectAllClose(solution.loadMbps, after);
    else {
      const errors = after.map((load, link) => Math.abs(solution.loadMbps[link] - load) / graph.capacityMbps[link]);
      expect(Math.max(...errors)).toBeLessThanOrEqual(loadTolerance * oracle.peak(after));
    }
    expectClose(solution.maxUtilization, oracle.peak(after), loadTolerance || undefined);
    expect(solution.lowerBound).toBeGreaterThanOrEqual(0);
    expect(solution.lowerBound).toBeLessThanOrEqual(solution.maxUtilization);
  }

  /** By link: the utilization up to which a later step may load it, given the target. */
  limitsOf(solution: Solution, target: number | undefined): number[] {
    const level = target ?? Math.min(1, solution.maxUtilization);
    return this.utilizationsOf(this.listsOf(solution)).map((utilization) => Math.max(level, utilization));
  }

  isWithin(lists: readonly SegmentList[], limits: readonly number[]): boolean {
    return this.utilizationsOf(lists).every((utilization, link) => utilization <= limits[link]);
  }

  /** The changes that could each be undone alone, with no link then worse than `limitsOf` allows. */
  redundantChanges(solution: Solution, target?: number): number[] {
    const lists = this.listsOf(solution);
    const limits = this.limitsOf(solution, target);
    return solution.changed.filter(
      (demand) => !this.mustChange(demand) && this.isWithin(this.moved(lists, demand, this.startList(demand)), limits),
    );
  }

  isAllowed(demand: number, list: SegmentList): boolean {
    if (!this.isAllowedAtAnyDelay(demand, list)) return false;
    const delayUs = this.delayOf(demand, list);
    const bounds = this.groupOf(demand).map((member) => this.delayBoundOf(member));
    if (bounds.every((bound) => delayUs <= bound)) return true;
    const [first] = this.groupOf(demand);
    this.raisedBounds[first] ??= this.raisedBoundOf(first, bounds);
    return delayUs <= this.raisedBounds[first];
  }

  delayOf(demand: number, list: SegmentList): number {
    return this.oracle.delayUs(this.problem.traffic.source[demand], list);
  }

  /** A bound that no list meets gives way to the group's other bounds, and to exclusions. */
  private raisedBoundOf(demand: number, bounds: number[]): number {
    const { source, destination } = this.problem.traffic;
    const igpList = this.igpList(demand);
    const allowsIgp = this.isAllowedAtAnyDelay(demand, igpList);
    if (!this.canFollow(demand, igpList) || (allowsIgp && bounds.length === 1)) return -1;
    const lists = this.oracle.allLists(source[demand], destination[demand], this.problem);
    const delays = lists
      .filter((list) => this.isAllowedAtAnyDelay(demand, list))
      .map((list) => this.delayOf(demand, list));
    const least = Math.min(...delays);
    const tightest = Math.min(...bounds.filter((bound) => bound >= least));
    if (tightest < Infinity) return tightest;
    return allowsIgp ? -1 : least;
  }

  private isAllowedAtAnyDelay(demand: number, list: SegmentList): boolean {
    const { maxSegments, useAdjacency } = this.problem;
    if (list.length > maxSegments || (!useAdjacency && list.some((segment) => segment < 0))) return false;
    if (!this.canFollow(demand, list)) return false;
    if (!isSame(list, this.igpList(demand)) && !this.isDeployable(demand, list)) return false;
    return this.groupOf(demand).every((member) => this.keepsRules(member, list));
  }

  private expectAllowedLists(solution: Solution): void {
    const { demands } = this;
    const lists = this.listsOf(solution);
    const free = demands.filter((demand) => !this.pinned.has(demand));
    const isOnIgp = (demand: number) => isSame(lists[demand], this.igpList(demand));
    for (const [first, ...others] of this.groups)
      for (const other of others) expect(lists[other]).toEqual(lists[first]);

    const stuck = free.filter((demand) => !this.isAllowed(demand, lists[demand]));
    expect(stuck.filter((demand) => !isOnIgp(demand) || this.allowedLists(demand).length > 0)).toEqual([]);
    const unroutable = demands.filter((demand) => !this.canFollow(demand, lists[demand]));
    const routed = stuck.filter((demand) => !unroutable.includes(demand));
    const blocked = routed.filter(
      (demand) => !this.groupOf(demand).every((each) => this.keepsRules(each, lists[each])),
    );
    const isLate = (demand: number) => this.delayOf(demand, lists[demand]) > this.delayBoundOf(demand);
    const changed = demands.filter(
      (demand) => !isSame(solution.routes.get(demand) ?? this.igpList(demand), this.startList(demand)),
    );
    expect({ ...solution, detoured: [...solution.routes.keys()] }).toMatchObject({
      changed,
      repaired: changed.filter((demand) => this.mustChange(demand)),
      late: free.filter((demand) => !unroutable.includes(demand) && !blocked.includes(demand) && isLate(demand)),
      blocked,
      unroutable,
      detoured: free.filter((demand) => !isOnIgp(demand)),
    });
  }

  private mustChange(demand: number): boolean {
    const { source, destination, bandwidthMbps } = this.problem.traffic;
    const group = this.groupOf(demand);
    // A demand to its own source must load no link.
    const isLoop = source[demand] === destination[demand] && group.some((each) => bandwidthMbps[each] > 0);
    const mayOnlyUseIgp = isLoop || this.pinned.has(demand);
    if (mayOnlyUseIgp) return group.some((each) => !isSame(this.startList(each), this.igpList(each)));
    return !this.hasValidStart(demand);
  }

  private hasValidStart(demand: number): boolean {
    return this.hasSharedStart(demand) && this.isAllowed(demand, this.startList(demand));
  }

  private hasSharedStart(demand: number): boolean {
    return this.groupOf(demand).every((member) => isSame(this.startList(member), this.startList(demand)));
  }

  private isStartFollowed(demand: number): boolean {
    const list = this.startList(demand);
    if (this.pinned.has(demand) || !this.hasSharedStart(demand)) return false;
    return this.canFollow(demand, list) && this.isDeployable(demand, list);
  }

  private groupOf(demand: number): number[] {
    return this.groups.find((group) => group.includes(demand));
  }

  private canFollow(demand: number, list: SegmentList): boolean {
    const { source, destination } = this.problem.traffic;
    return this.oracle.canFollow(source[demand], destination[demand], list);
  }

  private isDeployable(demand: number, list: SegmentList): boolean {
    const { graph, traffic } = this.problem;
    const { msd, unlabelled, unaddressed = [] } = this.rules;
    const source = traffic.source[demand];
    if (msd && list.length > msd[source]) return false;
    if (unaddressed.includes(source) || unaddressed.includes(traffic.destination[demand])) return false;
    if (!unlabelled) return true;
    return this.oracle.legs(source, list).every(({ from, to, link }) => {
      if (link !== undefined) return !unlabelled.links.includes(link);
      const readers = this.oracle
        .shares(from, [to])
        .flatMap((share, each) => (share > 0 ? [graph.from[each], to] : []));
      return !readers.some((node) => unlabelled.nodes.includes(node));
    });
  }

  private keepsRules(demand: number, list: SegmentList): boolean {
    const source = this.problem.traffic.source[demand];
    return [this.rules, this.rules.own?.[demand] ?? {}].every(({ avoided, waypoints }) => {
      const shares = avoided && this.oracle.shares(source, list);
      const stops = this.oracle.legs(source, list).slice(0, -1);
      return !avoided?.some((link) => shares[link] > 0) && stops.every(({ to }) => waypoints?.includes(to) ?? true);
    });
  }

  private delayBoundOf(demand: number): number {
    const stretches = [this.rules.maxStretch, this.rules.own?.[demand]?.maxStretch].filter(Boolean);
    const bounds = stretches.map((stretch) => stretch * this.delayOf(demand, this.igpList(demand)));
    return Math.min(this.problem.traffic.maxDelayUs[demand], ...bounds);
  }
}
