import { expect } from "vitest";
import type { SegmentList } from "#network";
import { expectAllClose, expectClose } from "../../routing/checks.fixture.js";
import { Oracle, upTo } from "../../routing/oracle.fixture.js";
import type { Problem, Solution } from "./problem.js";
import { type ProblemSketch, problemOf } from "./problems.fixture.js";

/** Checks solutions by the oracle alone. */
export class SolutionChecker {
  readonly problem: Problem;
  readonly oracle: Oracle;
  readonly demands: number[];

  constructor(sketch: ProblemSketch) {
    this.problem = problemOf(sketch);
    this.oracle = new Oracle(this.problem.graph);
    this.demands = upTo(this.problem.traffic.count);
  }

  igpList(demand: number): SegmentList {
    return [this.problem.traffic.destination[demand]];
  }

  startList(demand: number): SegmentList {
    return this.problem.initialRoutes.get(demand) ?? this.igpList(demand);
  }

  listsOf({ routes }: Solution): SegmentList[] {
    return this.demands.map((demand) => routes.get(demand) ?? this.igpList(demand));
  }

  peakOf(lists: readonly SegmentList[]): number {
    return this.oracle.peak(this.oracle.loads(this.problem.traffic, lists));
  }

  /** Empty for a demand that is unroutable or late. */
  allowedLists(demand: number): SegmentList[] {
    const { source, destination } = this.problem.traffic;
    // A demand without an IGP route gets no list, unless an installed one carries it.
    const isCarried = this.canFollow(demand, this.igpList(demand)) || this.isAllowed(demand, this.startList(demand));
    if (!isCarried) return [];
    const lists = this.oracle.allLists(source[demand], destination[demand], this.problem);
    return lists.filter((list) => this.isAllowed(demand, list));
  }

  /** `loadTolerance` is for interim results, whose loads are running sums. */
  expectValid(solution: Solution, loadTolerance = 0): void {
    const { oracle, demands } = this;
    const { traffic, graph } = this.problem;
    const lists = this.listsOf(solution);
    const isIgp = (demand: number, list: SegmentList) => String(list) === String(this.igpList(demand));

    const stuck = demands.filter((demand) => !this.isAllowed(demand, lists[demand]));
    expect(stuck.filter((demand) => !isIgp(demand, lists[demand]) || this.allowedLists(demand).length > 0)).toEqual([]);
    const unroutable = stuck.filter((demand) => !oracle.reaches(traffic.source[demand], traffic.destination[demand]));
    const mustChange = (demand: number): boolean => {
      const start = this.startList(demand);
      // A demand to its own source must load no link.
      const isAway = traffic.source[demand] === traffic.destination[demand] && traffic.bandwidthMbps[demand] > 0;
      return stuck.includes(demand) || isAway ? !isIgp(demand, start) : !this.isAllowed(demand, start);
    };
    const { changed, repaired, late, routes } = solution;
    expect({ changed, repaired, late, unroutable: solution.unroutable, detoured: [...routes.keys()] }).toEqual({
      changed: demands.filter((demand) => String(lists[demand]) !== String(this.startList(demand))),
      repaired: demands.filter(mustChange),
      late: stuck.filter((demand) => !unroutable.includes(demand)),
      unroutable,
      detoured: demands.filter((demand) => !isIgp(demand, lists[demand])),
    });

    const followed = demands.map((demand) =>
      this.canFollow(demand, this.startList(demand)) ? this.startList(demand) : this.igpList(demand),
    );
    const before = oracle.loads(traffic, followed);
    const after = oracle.loads(traffic, lists);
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
    if (repaired.length === 0) expect(solution.maxUtilization).toBeLessThanOrEqual(oracle.peak(before) * (1 + 1e-9));
  }

  /** The changes that could each be undone alone, with no link then above `limit`. */
  redundantChanges(solution: Solution, limit: number): number[] {
    const lists = this.listsOf(solution);
    return solution.changed.filter(
      (demand) =>
        !solution.repaired.includes(demand) && this.peakOf(lists.with(demand, this.startList(demand))) <= limit,
    );
  }

  private canFollow(demand: number, list: SegmentList): boolean {
    const { source, destination } = this.problem.traffic;
    return this.oracle.canFollow(source[demand], destination[demand], list);
  }

  private isAllowed(demand: number, list: SegmentList): boolean {
    const { traffic, maxSegments, useAdjacency } = this.problem;
    const bound = traffic.maxDelayUs[demand];
    return (
      list.length <= maxSegments &&
      (useAdjacency || list.every((segment) => segment >= 0)) &&
      this.canFollow(demand, list) &&
      (bound === Infinity || this.oracle.delayUs(traffic.source[demand], list) <= bound)
    );
  }
}
