import { adjacencySegment } from "#network";
import type { SrGraph } from "#routing";
import { type Fronts, packFronts } from "./fronts.js";
import { Labels } from "./labels.js";
import type { Bounds } from "./look-up.js";
import { dominates, ParetoFronts, POINT_CELLS } from "./pareto-fronts.js";
import { type RemainingBounds, remainingBoundsTo } from "./remaining-bounds.js";

export interface SearchSettings extends Bounds {
  readonly source: number;
  readonly destination: number | undefined;
  readonly grainUs: number;
  /** The search gives up beyond this many labels in all, or this many new ones at a node in one round. */
  readonly maxLabels: number;
  readonly maxWidth: number;
  /** Runs every few milliseconds, and may throw to give up. */
  readonly checkpoint: () => void;
}

/** Row entries between two checkpoints, at most. */
const CHECKPOINT_ENTRIES = 500_000;

/**
 * BEST2COP: round k extends the labels of round k − 1 by one segment.
 *
 * If a label of an earlier round covers an extension to v, then that label and one more segment do at least as well
 * on every node behind v. So the whole subtree is skipped, and most rows are hardly read, or never built.
 */
export class Best2cop {
  private readonly graph: SrGraph;
  private readonly labels = new Labels();
  /** This round's extensions that were on a front when they were found. `currentFronts` tags its steps with them. */
  private readonly candidates = new Labels();
  /** The fronts of all earlier rounds together. */
  private readonly earlierFronts: ParetoFronts;
  private readonly currentFronts: ParetoFronts;
  /** By node: this round's fastest candidate, or −1. A grain spares it, so that no feasible bound is refused. */
  private readonly fastest: Int32Array;
  /** A stack of the row entries whose children are still to be tried. */
  private readonly pending: Int32Array;
  private settings!: SearchSettings;
  private remaining: RemainingBounds | undefined;
  /** The last round's labels are those from here on, by node. */
  private firstExtendable = 0;
  private exceedsSizeLimits = false;

  constructor(graph: SrGraph) {
    this.graph = graph;
    this.earlierFronts = new ParetoFronts(graph.data.nodeCount);
    this.currentFronts = new ParetoFronts(graph.data.nodeCount);
    this.pending = new Int32Array(graph.data.nodeCount);
    this.fastest = new Int32Array(graph.data.nodeCount);
  }

  /** Returns undefined if the fronts outgrow the settings. */
  run(settings: SearchSettings): Fronts | undefined {
    const { source, destination, maxSegments, maxDelayUs, maxCost, grainUs } = settings;
    this.start(settings);
    for (let iteration = 0; iteration < maxSegments && this.firstExtendable < this.labels.count; iteration++) {
      this.runIteration();
      if (this.exceedsSizeLimits) return undefined;
    }
    const isSaturated = this.firstExtendable === this.labels.count;
    const coverage = { source, destination, maxSegments, maxDelayUs, maxCost, grainUs, isSaturated };
    return packFronts(this.labels, this.graph.data.nodeCount, coverage);
  }

  /** Builds the rows that the second round will need, starting from the other end than the search itself. */
  prepareRows(settings: SearchSettings): void {
    const { graph, labels } = this;
    this.start(settings);
    this.runIteration();
    for (let label = labels.count - 1; label >= this.firstExtendable && settings.maxSegments > 1; label--) {
      settings.checkpoint();
      if (!this.canExtend(label, label + 1)) continue;
      graph.prepare(labels.node[label]);
      if (graph.data.arcDelayMetric) graph.prepare(graph.data.nodeCount + labels.node[label]);
    }
  }

  /** Of the labels found by the last run, even one that gave up. */
  greatestDelayUs(): number {
    return this.labels.delayUs.subarray(0, this.labels.count).reduce((a, b) => Math.max(a, b), 0);
  }

  private start(settings: SearchSettings): void {
    const { source, destination } = settings;
    this.settings = settings;
    if (destination !== this.remaining?.destination) {
      this.remaining = destination === undefined ? undefined : remainingBoundsTo(this.graph.data, destination);
    }
    this.exceedsSizeLimits = false;
    this.firstExtendable = this.labels.count = this.candidates.count = 0;
    this.earlierFronts.clear();
    this.currentFronts.clear();
    this.fastest.fill(-1);
    this.earlierFronts.add(source, 0, 0, this.labels.add(source, 0, 0, -1, source));
  }

  /** Of equal lists the first stays, so node segments go first: their labels outlive a router's restart. */
  private runIteration(): void {
    const { nodeCount, arcDelayMetric } = this.graph.data;
    this.extendLabelsByNodeSegments(0);
    if (arcDelayMetric) this.extendLabelsByNodeSegments(nodeCount);
    this.extendLabelsByAdjacencies();
    this.computeExtendableLabels();
  }

  private extendLabelsByNodeSegments(firstRow: number): void {
    const { graph, labels } = this;
    let entries = 0;
    for (let first = this.firstExtendable, end = first; first < labels.count && !this.exceedsSizeLimits; first = end) {
      const node = labels.node[first];
      while (end < labels.count && labels.node[end] === node) end++;
      if (!graph.has(firstRow + node)) {
        if (!this.canExtend(first, end)) continue;
        entries += 10 * graph.data.arcEnd.length;
      }
      graph.open(firstRow + node);
      for (let label = first; label < end; label++) entries += this.extendLabel(label, firstRow);
      if (entries < CHECKPOINT_ENTRIES) continue;
      entries = 0;
      this.settings.checkpoint();
    }
  }

  /** Returns how many entries it read. */
  private extendLabel(label: number, firstRow: number): number {
    const { trees, metrics, begin } = this.graph;
    const { pending } = this;
    const { points, begin: firstPoint, end: endPoint } = this.earlierFronts;
    const startDelayUs = this.labels.delayUs[label];
    const startCost = this.labels.cost[label];
    let entries = 0;
    let pendingCount = 0;
    for (let at = begin + 2, end = begin + 2 * trees[begin + 1]; ; ) {
      for (; at < end; at += 2, entries++) {
        const node = trees[at];
        const cost = startCost + metrics[at];
        const delayUs = startDelayUs + metrics[at + 1];
        if (
          dominates(points, firstPoint[node], endPoint[node], delayUs, cost) ||
          this.isOutOfBounds(node, delayUs, cost)
        )
          continue;
        this.addCandidate(node, delayUs, cost, label, firstRow + node);
        pending[pendingCount] = at;
        pendingCount += +(trees[at + 1] > trees[at - 1]);
      }
      if (pendingCount === 0) return entries;
      const parent = pending[--pendingCount];
      at = begin + 2 * trees[parent - 1];
      end = begin + 2 * trees[parent + 1];
    }
  }

  private extendLabelsByAdjacencies(): void {
    const { arcStart, arcEnd, arcLink, arcCost, arcDelayUs, arcIsSegment } = this.graph.data;
    const { count, node, delayUs: labelDelayUs, cost: labelCost } = this.labels;
    const { points, begin, end: endPoint } = this.earlierFronts;
    for (let first = this.firstExtendable, end = first; first < count && !this.exceedsSizeLimits; first = end) {
      while (end < count && node[end] === node[first]) end++;
      for (let arc = arcStart[node[first]], lastArc = arcStart[node[first] + 1]; arc < lastArc; arc++) {
        if (arcIsSegment[arc] === 0) continue;
        const next = arcEnd[arc];
        // A node's labels and a staircase both rise in cost, so one walk finds each label's closest rival.
        for (
          let label = first, nearest = begin[next] - POINT_CELLS, last = endPoint[next] - POINT_CELLS;
          label < end;
          label++
        ) {
          const delayUs = labelDelayUs[label] + arcDelayUs[arc];
          const cost = labelCost[label] + arcCost[arc];
          while (nearest < last && points[nearest + POINT_CELLS + 1] <= cost) nearest += POINT_CELLS;
          if ((nearest >= begin[next] && points[nearest] <= delayUs) || this.isOutOfBounds(next, delayUs, cost))
            continue;
          this.addCandidate(next, delayUs, cost, label, adjacencySegment(arcLink[arc]));
        }
      }
    }
  }

  /** Every segment starts with a link, so if all of those are dead ends, the node's row is of no use to these labels. */
  private canExtend(first: number, end: number): boolean {
    const { arcStart, arcEnd, arcCost, arcDelayUs } = this.graph.data;
    const { node, delayUs, cost } = this.labels;
    for (let arc = arcStart[node[first]]; arc < arcStart[node[first] + 1]; arc++) {
      for (let label = first; label < end && arcDelayUs[arc] < Infinity; label++) {
        if (!this.isPruned(arcEnd[arc], delayUs[label] + arcDelayUs[arc], cost[label] + arcCost[arc])) return true;
      }
    }
    return false;
  }

  /** Whether nothing that passes the node with this delay and cost can join a wanted front. */
  private isPruned(node: number, delayUs: number, cost: number): boolean {
    return this.earlierFronts.dominates(node, delayUs, cost) || this.isOutOfBounds(node, delayUs, cost);
  }

  /** The same by the bounds, or by the destination's front. */
  private isOutOfBounds(node: number, delayUs: number, cost: number): boolean {
    const { earlierFronts, remaining, settings } = this;
    if (remaining === undefined) return delayUs > settings.maxDelayUs || cost > settings.maxCost;
    const leastDelayUs = delayUs + remaining.delayUs[node];
    const leastCost = cost + remaining.cost[node];
    if (leastCost === Infinity || leastDelayUs > settings.maxDelayUs || leastCost > settings.maxCost) return true;
    return earlierFronts.dominates(remaining.destination, leastDelayUs, leastCost);
  }

  /** The grain thins only a round's own labels. Skips compare true delays, so each round loses less than one grain. */
  private addCandidate(node: number, delayUs: number, cost: number, parent: number, segment: number): void {
    const { grainUs } = this.settings;
    const cell = grainUs > 0 ? Math.floor(delayUs / grainUs) : delayUs;
    const isFastest = grainUs > 0 && (this.fastest[node] < 0 || delayUs < this.candidates.delayUs[this.fastest[node]]);
    const isDominated = this.currentFronts.dominates(node, cell, cost);
    if (isDominated && !isFastest) return;
    const candidate = this.candidates.add(node, delayUs, cost, parent, segment);
    if (isFastest) this.fastest[node] = candidate;
    if (isDominated) return;
    const width = this.currentFronts.add(node, cell, cost, candidate);
    if (width > this.settings.maxWidth || candidate > 8 * this.settings.maxLabels) this.exceedsSizeLimits = true;
  }

  /** Turns the round's surviving candidates into labels. */
  private computeExtendableLabels(): void {
    const { labels, candidates, earlierFronts, fastest } = this;
    const { points, begin, end } = this.currentFronts;
    this.firstExtendable = labels.count;
    for (let node = 0; node < begin.length; node++) {
      for (let at = begin[node]; at < end[node]; at += POINT_CELLS) this.promoteCandidate(node, points[at + 2]);
      end[node] = begin[node];
      const candidate = fastest[node];
      if (candidate < 0) continue;
      fastest[node] = -1;
      if (!earlierFronts.dominates(node, candidates.delayUs[candidate], candidates.cost[candidate]))
        this.promoteCandidate(node, candidate);
    }
    candidates.count = 0;
    if (labels.count > this.settings.maxLabels) this.exceedsSizeLimits = true;
  }

  private promoteCandidate(node: number, candidate: number): void {
    const { delayUs, cost, parent, segment } = this.candidates;
    const label = this.labels.add(node, delayUs[candidate], cost[candidate], parent[candidate], segment[candidate]);
    this.earlierFronts.add(node, delayUs[candidate], cost[candidate], label);
  }
}
