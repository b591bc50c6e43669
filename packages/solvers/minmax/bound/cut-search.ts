import { maxUtilization, ShortestPaths } from "#routing";
import type { Instance } from "../instance.js";
import type { SearchState } from "../search-state.js";
import { Cut } from "./cut.js";

const MAX_SWEEPS = 12;
/** A search with a target needs a tight bound only if it misses the target, so it starts with fewer sweeps. */
export const SWEEPS_WITH_TARGET = 2;
/** A sweep takes O(n²). Large networks get only as many sweeps as fit in this many steps. */
const SWEEP_CELLS = 4e6;
/** How many flips in a row may fail to improve the cut before refinement stops. */
const PATIENCE = 12;

/**
 * A quick lower bound from cuts: all traffic that leaves a set of nodes must fit on the links that leave it. In most
 * backbones the tightest cut gives the optimum. Each sweep splits the nodes between the two ends of a busy link, and
 * that cut is then refined.
 */
export class CutSearch {
  private readonly search: SearchState;
  private readonly cut: Cut;
  private readonly paths: ShortestPaths;
  private readonly isLocked: Uint8Array;
  private best = 0;
  private bestSign: Int8Array | undefined;

  constructor(search: SearchState) {
    const { graph, table } = search.instance;
    this.search = search;
    this.cut = new Cut(search.instance);
    this.paths = new ShortestPaths(table.leaving, graph.to, graph.cost);
    this.isLocked = new Uint8Array(graph.nodeCount);
  }

  bound(maxSweeps: number = MAX_SWEEPS): number {
    const { instance, plan, budget } = this.search;
    const { graph, inverseCapacity, table } = instance;
    const utilization = plan.loadMbps.map((load, link) => load * inverseCapacity[link]);
    const busiestFirst = table.leaving.links.slice().sort((a, b) => utilization[b] - utilization[a]);
    // From the empty set, the first flip finds the best single node.
    this.refine();
    const isTried = new Uint8Array(graph.nodeCount);
    let sweeps = Math.min(maxSweeps, Math.ceil(SWEEP_CELLS / graph.nodeCount ** 2));
    for (const link of busiestFirst) {
      // Busy links come in chains, which all lead to the same cut.
      if (isTried[graph.from[link]] && isTried[graph.to[link]]) continue;
      if (sweeps === 0 || budget.outOfTime()) break;
      sweeps--;
      isTried[graph.from[link]] = 1;
      isTried[graph.to[link]] = 1;
      this.sweep(graph.from[link], graph.to[link]);
      this.refine();
    }
    const ofFixedLoad = maxUtilization(graph, instance.fixedLoadMbps) * (1 - 1e-12);
    if (!this.bestSign) return ofFixedLoad;
    const { leaving, entering } = utilizationAcross(instance, this.bestSign);
    return Math.max(ofFixedLoad, leaving, entering);
  }

  /** Adds the nodes in order of how much nearer they are to `near` than to `far`, and ends on the best such set. */
  private sweep(near: number, far: number): void {
    const { cut, paths } = this;
    paths.run(near);
    const toNear = paths.distance.map((distance) => Math.min(distance, 1e15));
    paths.run(far);
    const key = paths.distance.map((distance, node) => toNear[node] / (toNear[node] + Math.min(distance, 1e15)));
    const order = Int32Array.from(key.keys()).sort((a, b) => key[a] - key[b]);
    cut.clear();
    let best = 0;
    let bestSize = 0;
    for (let size = 1; size < order.length; size++) {
      const utilization = cut.utilizationAfter(order[size - 1]);
      if (utilization > best) {
        best = utilization;
        bestSize = size;
      }
      cut.flip(order[size - 1]);
    }
    for (let size = order.length - 1; size > bestSize; size--) cut.flip(order[size - 1]);
    this.keepIfBest(best);
  }

  /** Kernighan–Lin refinement: repeatedly moves the best node that has not moved yet to the other side of the cut. */
  private refine(): void {
    const { cut, isLocked } = this;
    isLocked.fill(0);
    for (let idle = 0, best = 0; idle < PATIENCE; idle++) {
      let next = -1;
      let nextUtilization = 0;
      for (let node = 0; node < isLocked.length; node++) {
        const utilization = isLocked[node] ? 0 : cut.utilizationAfter(node);
        if (utilization <= nextUtilization) continue;
        next = node;
        nextUtilization = utilization;
      }
      if (next < 0) return;
      cut.flip(next);
      isLocked[next] = 1;
      if (nextUtilization > best) {
        best = nextUtilization;
        idle = 0;
      }
      this.keepIfBest(nextUtilization);
    }
  }

  private keepIfBest(utilization: number): void {
    if (utilization <= this.best) return;
    this.best = utilization;
    this.bestSign = this.cut.sign.slice();
  }
}

/**
 * A cut's bound in each direction, summed from scratch, since the running sums of `Cut` lose digits. `sign` is −1 for
 * the nodes of the set, and 1 for the rest. Links that all lists must avoid are no part of the cut.
 */
export function utilizationAcross(
  { graph, traffic, movable, table, fixedLoadMbps, lists }: Instance,
  sign: Int8Array,
): { leaving: number; entering: number } {
  // Index 0 is the direction into the set, 2 the direction out of it, and 1 what does not cross.
  const trafficMbps = new Float64Array(3);
  const capacityMbps = new Float64Array(3);
  for (let i = 0; i < movable.length; i++) {
    const direction = 1 + ((sign[traffic.destination[movable[i]]] - sign[traffic.source[movable[i]]]) >> 1);
    trafficMbps[direction] += traffic.bandwidthMbps[movable[i]];
  }
  for (const link of table.leaving.links) {
    if (lists.problem.avoided?.[link]) continue;
    const direction = 1 + ((sign[graph.to[link]] - sign[graph.from[link]]) >> 1);
    capacityMbps[direction] += graph.capacityMbps[link];
    trafficMbps[direction] += fixedLoadMbps[link];
  }
  const across = (direction: number): number =>
    trafficMbps[direction] > 0 ? (trafficMbps[direction] / capacityMbps[direction]) * (1 - 1e-12) : 0;
  return { leaving: across(2), entering: across(0) };
}
