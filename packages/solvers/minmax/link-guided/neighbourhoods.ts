import { type SegmentList, segmentEnd } from "#network";
import type { Instance } from "../instance.js";
import type { SearchState } from "../search-state.js";
import { TrialLoads } from "./trial-loads.js";

/** The list without its waypoint at `position`. An adjacency that began there becomes a node segment. */
export function withoutWaypoint(instance: Instance, list: SegmentList, position: number): SegmentList {
  return list.toSpliced(position, 2, segmentEnd(instance.graph, list[position + 1]));
}

/** The paper's four neighbourhoods (section III-A), over node segments. */
export class Neighbourhoods {
  private readonly search: SearchState;
  private readonly instance: Instance;
  private readonly trial: TrialLoads;
  /** The waypoint and the end of the segments being tried. A replacement without a waypoint starts at index 1. */
  private readonly replacement = [0, 0];
  private demand = 0;
  private link = 0;
  private peak = 0;
  private bestScore = 0;
  private bestList: SegmentList | undefined;

  constructor(search: SearchState) {
    this.search = search;
    this.instance = search.instance;
    this.trial = new TrialLoads(search.instance, search.plan.loadMbps);
  }

  /**
   * Finds a move that takes load off the link and raises no other link to `peak`. It is the best move of the first
   * neighbourhood that has one, in the order that keeps lists short: reset, remove, replace, insert.
   */
  find(demand: number, link: number, peak: number): SegmentList | undefined {
    const { length } = this.search.plan.routes[demand];
    this.demand = demand;
    this.link = link;
    this.peak = peak;
    this.bestScore = Infinity;
    this.bestList = undefined;
    // Reset: remove all waypoints.
    this.trySpan(0, length, false);
    if (this.bestList) return this.bestList;
    // Remove one waypoint.
    for (let i = 0; length > 2 && i + 1 < length; i++) this.trySpan(i, i + 2, false);
    if (this.bestList) return this.bestList;
    // Replace one waypoint.
    for (let i = 0; i + 1 < length; i++) this.trySpan(i, i + 2, true);
    if (this.bestList) return this.bestList;
    // Insert a waypoint.
    for (let i = 0; length < this.instance.maxSegments && i < length; i++) this.trySpan(i, i + 1, true);
    return this.bestList;
  }

  /** Swaps the segments from `start` up to `end` for one node segment, or for two through each waypoint. */
  private trySpan(start: number, end: number, viaWaypoint: boolean): void {
    const { graph, shares, table, traffic } = this.instance;
    const { link, replacement } = this;
    const list = this.search.plan.routes[this.demand];
    const from = start === 0 ? traffic.source[this.demand] : segmentEnd(graph, list[start - 1]);
    const to = segmentEnd(graph, list[end - 1]);
    let share = 0;
    for (let i = start, at = from; i < end; at = segmentEnd(graph, list[i++])) {
      share += list[i] < 0 ? Number(~list[i] === link) : shares.shareOn(at, list[i], link);
    }
    // The prefilter (section IV-D): only a move that leaves less on the link is worth evaluating.
    const limit = share - 1e-9;
    replacement[1] = to;
    // Across areas, a list may arrive where one node segment does not.
    if (!viaWaypoint && table.reaches(from, to) && shares.shareOn(from, to, link) < limit)
      this.evaluate(from, start, end, 1);
    for (let via = 0; viaWaypoint && limit > 0 && via < graph.nodeCount; via++) {
      if (via === from || via === to || !table.reaches(from, via) || !table.reaches(via, to)) continue;
      const first = shares.shareOn(from, via, link);
      replacement[0] = via;
      if (first < limit && first + shares.shareOn(via, to, link) < limit) this.evaluate(from, start, end, 0);
    }
  }

  private evaluate(from: number, start: number, end: number, replacementStart: number): void {
    const { trial, replacement, demand, link } = this;
    const { routes, loadMbps } = this.search.plan;
    const rateMbps = this.instance.traffic.bandwidthMbps[demand];
    trial.add(from, routes[demand], start, end, -rateMbps);
    trial.add(from, replacement, replacementStart, 2, rateMbps);
    const raised = trial.peakOfRaised();
    const relieved = loadMbps[link] * this.instance.inverseCapacity[link];
    trial.undo();
    // Among moves that leave the link equally loaded, the one that raises others least wins.
    const score = Math.max(raised, relieved) + 1e-9 * raised;
    if (score >= this.bestScore || raised >= this.peak) return;
    const list = routes[demand].toSpliced(start, end - start, ...replacement.slice(replacementStart));
    if (!this.instance.lists.allows(demand, list)) return;
    this.bestScore = score;
    this.bestList = list;
  }
}
