import type { Segment } from "#network";
import type { AreaSegments, DestinationGroup, Ingress, NonBackboneArea } from "#routing";
import type { Labels } from "./labels.js";

/** What an `AreaExtension` needs of the search that it serves. */
export interface LabelSearch {
  /** Whether no path that passes the node with this delay and cost can end up on a requested front. */
  isPruned(node: number, delayUs: number, cost: number): boolean;
  /** Whether a candidate of the current iteration does at least as well at the node. */
  isMatched(node: number, delayUs: number, cost: number): boolean;
  addCandidate(node: number, delayUs: number, cost: number, parent: number, segment: Segment): void;
}

/**
 * Algorithm 2 (ExtendPaths) for the node segments into other areas, which an SR graph's rows leave out.
 *
 * Routers forward by destination alone, so from any router on one of its branches, the rest of a segment is a segment
 * too. A list is therefore of no use if any branch passes an ABR at which another list does as well. That rules out
 * most areas in one step.
 */
export class AreaExtension {
  private readonly segments: AreaSegments;
  private readonly firstSegment: Segment;
  private readonly labels: Labels;
  private readonly search: LabelSearch;

  /** `firstSegment` is 0, or `nodeCount` for Flex-Algo delay segments. */
  constructor(segments: AreaSegments, firstSegment: Segment, labels: Labels, search: LabelSearch) {
    this.segments = segments;
    this.firstSegment = firstSegment;
    this.labels = labels;
    this.search = search;
  }

  /** Extends the labels from `first` up to `end`, which are all at one node. */
  extend(first: number, end: number, destination: number | undefined): void {
    const { segments, labels, search } = this;
    const node = labels.node[first];
    const leaving: number[] = [];
    for (let label = first; label < end; label++) {
      if (this.canLeaveArea(node, labels.delayUs[label], labels.cost[label], search.isPruned)) leaving.push(label);
    }
    if (leaving.length === 0) return;
    const destinationArea = destination === undefined ? undefined : segments.areaOf(destination);
    for (const group of segments.groups) {
      const ingresses = segments.ingresses(node, group);
      if (ingresses.length === 0) continue;
      const isTransit = destination !== undefined && group.area !== destinationArea;
      for (const label of leaving) {
        if (!this.canEnter(label, group.area, ingresses)) continue;
        if (!isTransit || this.canPassThrough(label, group, ingresses)) this.extendToGroup(label, group, ingresses);
      }
    }
  }

  /** Whether a list that ends at the node must leave its area to reach the destination, and would gain nothing by it. */
  isDeadEnd(node: number, delayUs: number, cost: number, destination: number): boolean {
    const { segments } = this;
    if (segments.areaOf(node) === segments.areaOf(destination)) return false;
    return !this.canLeaveArea(node, delayUs, cost, this.isOutdone);
  }

  private readonly isOutdone: LabelSearch["isPruned"] = (node, delayUs, cost) =>
    this.search.isMatched(node, delayUs, cost) || this.search.isPruned(node, delayUs, cost);

  private canLeaveArea(node: number, delayUs: number, cost: number, isUseless: LabelSearch["isPruned"]): boolean {
    const area = this.segments.areaOf(node);
    if (!area) return true;
    const at = this.segments.position[node];
    return area.exits.some(
      (exit, border) =>
        exit.cost[at] < Infinity && !isUseless(area.routerAt(border), delayUs + exit.delayUs[at], cost + exit.cost[at]),
    );
  }

  private canEnter(label: number, area: NonBackboneArea, ingresses: readonly Ingress[]): boolean {
    const { labels, search } = this;
    for (const { border, delayUs, cost } of ingresses) {
      if (delayUs === Infinity) return false;
      const abr = area.routerAt(border);
      // A list that ends at the ABR would count as dominated by itself.
      if (abr === labels.node[label]) continue;
      if (search.isPruned(abr, labels.delayUs[label] + delayUs, labels.cost[label] + cost)) return false;
    }
    return true;
  }

  /** Whether a waypoint in the group might lead to one of its area's ABRs better than any other list does. */
  private canPassThrough(label: number, { area, transits }: DestinationGroup, ingresses: readonly Ingress[]): boolean {
    const { labels } = this;
    return transits.some((transit, exit) => {
      let leastUs = 0;
      let leastCost = 0;
      for (const { border, delayUs, cost } of ingresses) {
        leastUs = Math.max(leastUs, labels.delayUs[label] + delayUs + transit.delayUs[border]);
        leastCost = Math.max(leastCost, labels.cost[label] + cost + transit.cost[border]);
      }
      return leastUs < Infinity && !this.isOutdone(area.routerAt(exit), leastUs, leastCost);
    });
  }

  private extendToGroup(label: number, group: DestinationGroup, ingresses: readonly Ingress[]): void {
    const { labels, search } = this;
    const { nodes } = group.area.links;
    for (const member of group.members) {
      const node = nodes[member];
      const delayUs = labels.delayUs[label] + group.delayUsTo(member, ingresses);
      const cost = labels.cost[label] + group.costTo(member, ingresses);
      if (delayUs === Infinity || search.isPruned(node, delayUs, cost)) continue;
      search.addCandidate(node, delayUs, cost, label, this.firstSegment + node);
    }
  }
}
