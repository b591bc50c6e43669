import { adjacencySegment } from "#network";
import type { SrGraph } from "#routing";
import { AreaExtension, type LabelSearch } from "./area-extension.js";
import { type Fronts, packFronts } from "./fronts.js";
import { Labels } from "./labels.js";
import type { Bounds } from "./look-up.js";
import { dominates, ParetoFronts, POINT_CELLS } from "./pareto-fronts.js";
import { type RemainingBounds, remainingBoundsTo } from "./remaining-bounds.js";

export interface SearchSettings extends Bounds {
  readonly source: number;
  readonly destination: number | undefined;
  readonly grainUs: number;
  /** The search gives up beyond `maxLabels` labels in all, or `maxWidth` new ones at a node in one iteration. */
  readonly maxLabels: number;
  readonly maxWidth: number;
  /** Runs every few milliseconds, and may throw to give up. */
  readonly checkpoint: () => void;
}

/** Row entries between two checkpoints, at most. */
const CHECKPOINT_ENTRIES = 500_000;

/**
 * BEST2COP (the paper's section 3.3, Algorithm 1): Bellman-Ford on the SR graph, with a Pareto front at each node.
 * Iteration k extends the labels of iteration k − 1 by one segment, so stopping after `maxSegments` iterations keeps
 * every list within the MSD. A label is a path with its delay and cost, not an MPLS label.
 *
 * Two things differ from the paper. Delays are exact unless a grain is set. And the paper extends each label to every
 * node, while this search prunes: if a label of an earlier iteration dominates an extension to v, then that label plus
 * one segment does at least as well on every node behind v. So v's whole subtree is skipped, and most rows of the SR
 * graph are hardly read, or never built.
 */
export class Best2cop {
  private readonly graph: SrGraph;
  private readonly labels = new Labels();
  /** This iteration's extensions that were non-dominated when found. Points of `currentFronts` are tagged with them. */
  private readonly candidates = new Labels();
  /** The non-dominated distances of all earlier iterations together; the paper's pfront. */
  private readonly earlierFronts: ParetoFronts;
  /** The non-dominated distances found so far in this iteration; they stand for the paper's dist and pf_cand. */
  private readonly currentFronts: ParetoFronts;
  /**
   * By node: this iteration's fastest candidate, or −1. It is kept despite a grain, so no feasible delay bound is
   * refused.
   */
  private readonly fastest: Int32Array;
  /** A stack of the row entries whose children are still to be tried. */
  private readonly pending: Int32Array;
  /** For node segments, and then for any delay segments. Empty in a flat network. */
  private readonly areaExtensions: readonly AreaExtension[];
  private settings!: SearchSettings;
  private remaining: RemainingBounds | undefined;
  /** The labels from this index on are the previous iteration's, sorted by node; the paper's extendable. */
  private firstExtendable = 0;
  private exceedsSizeLimits = false;

  constructor(graph: SrGraph) {
    this.graph = graph;
    this.earlierFronts = new ParetoFronts(graph.data.nodeCount);
    this.currentFronts = new ParetoFronts(graph.data.nodeCount);
    this.pending = new Int32Array(graph.data.nodeCount);
    this.fastest = new Int32Array(graph.data.nodeCount);
    const search: LabelSearch = {
      isPruned: (node, delayUs, cost) => this.isPruned(node, delayUs, cost),
      // With a grain, the current fronts do not hold true delays.
      isMatched: (node, delayUs, cost) =>
        this.settings.grainUs === 0 && this.currentFronts.dominates(node, delayUs, cost),
      addCandidate: (node, delayUs, cost, parent, segment) => this.addCandidate(node, delayUs, cost, parent, segment),
    };
    this.areaExtensions = (graph.data.arcDelayMetric ? [0, graph.data.nodeCount] : [0]).flatMap((firstRow) => {
      const segments = graph.areaSegments(firstRow);
      return segments ? new AreaExtension(segments, firstRow, this.labels, search) : [];
    });
  }

  /** The main loop of Algorithm 1. Returns undefined if the fronts exceed the settings' size limits. */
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

  /**
   * Builds the rows that the second iteration will need. It works backwards, so that it helps a search in another
   * thread, which works forwards.
   */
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

  /** The greatest delay among the labels of the last run, even if that run gave up. */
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
    this.firstExtendable = 0;
    this.labels.count = 0;
    this.candidates.count = 0;
    this.earlierFronts.clear();
    this.currentFronts.clear();
    this.fastest.fill(-1);
    const emptyList = this.labels.add(source, 0, 0, -1, source);
    this.earlierFronts.add(source, 0, 0, emptyList);
  }

  /**
   * One iteration of Algorithm 1. Of equal lists the first found stays, so node segments go first: unlike most
   * adjacency SIDs, their MPLS labels survive a router's restart.
   */
  private runIteration(): void {
    const { nodeCount, arcDelayMetric } = this.graph.data;
    this.extendLabelsByNodeSegments(0);
    this.extendLabelsIntoAreas(this.areaExtensions[0]);
    if (arcDelayMetric) this.extendLabelsByNodeSegments(nodeCount);
    this.extendLabelsIntoAreas(this.areaExtensions[1]);
    this.extendLabelsByAdjacencies();
    this.computeExtendableLabels();
  }

  /** Algorithm 2 (ExtendPaths) for node segments. `firstRow` is 0, or `nodeCount` for Flex-Algo delay segments. */
  private extendLabelsByNodeSegments(firstRow: number): void {
    const { graph, labels } = this;
    let entries = 0;
    for (let first = this.firstExtendable, end = first; first < labels.count && !this.exceedsSizeLimits; first = end) {
      const node = labels.node[first];
      while (end < labels.count && labels.node[end] === node) end++;
      if (!graph.has(firstRow + node)) {
        if (!this.canExtend(first, end)) continue;
        // Building the row is charged as this many entries towards the next checkpoint.
        entries += 10 * graph.data.arcEnd.length;
      }
      graph.open(firstRow + node);
      for (let label = first; label < end; label++) entries += this.extendLabel(label, firstRow);
      if (entries < CHECKPOINT_ENTRIES) continue;
      entries = 0;
      this.settings.checkpoint();
    }
  }

  /**
   * This is where BEST2COP extends a label (Algorithm 2, ExtendPaths): by each node segment in the open row, walking
   * the shortest-path tree and skipping the subtree of every pruned extension. Returns how many entries it read.
   */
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
        // Push the entry, but count it only if it has children. This avoids a branch in the hottest loop.
        pending[pendingCount] = at;
        pendingCount += +(trees[at + 1] > trees[at - 1]);
      }
      if (pendingCount === 0) return entries;
      const parent = pending[--pendingCount];
      at = begin + 2 * trees[parent - 1];
      end = begin + 2 * trees[parent + 1];
    }
  }

  private extendLabelsIntoAreas(extension: AreaExtension | undefined): void {
    if (!extension) return;
    const { labels, settings } = this;
    for (let first = this.firstExtendable, end = first; first < labels.count && !this.exceedsSizeLimits; first = end) {
      while (end < labels.count && labels.node[end] === labels.node[first]) end++;
      if (!this.canExtend(first, end)) continue;
      extension.extend(first, end, settings.destination);
      settings.checkpoint();
    }
  }

  /** Algorithm 2 (ExtendPaths) for adjacency segments. */
  private extendLabelsByAdjacencies(): void {
    const { arcStart, arcEnd, arcLink, arcCost, arcDelayUs, arcIsSegment } = this.graph.data;
    const { count, node, delayUs: labelDelayUs, cost: labelCost } = this.labels;
    const { points, begin, end: endPoint } = this.earlierFronts;
    for (let first = this.firstExtendable, end = first; first < count && !this.exceedsSizeLimits; first = end) {
      while (end < count && node[end] === node[first]) end++;
      for (let arc = arcStart[node[first]], lastArc = arcStart[node[first] + 1]; arc < lastArc; arc++) {
        if (arcIsSegment[arc] === 0) continue;
        const next = arcEnd[arc];
        // A node's labels and a front both rise in cost, so one merge finds, for each extension, the only point that
        // could dominate it: `nearest`, the dearest one that costs no more.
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

  /**
   * Whether the labels from `first` up to `end`, all at one node, are worth building its row for. Every segment starts
   * with a link, so they are not if the extension over each link is pruned.
   */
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

  /** Whether no path that passes the node with this delay and cost can end up on a requested front. */
  private isPruned(node: number, delayUs: number, cost: number): boolean {
    return this.earlierFronts.dominates(node, delayUs, cost) || this.isOutOfBounds(node, delayUs, cost);
  }

  /**
   * Algorithm 2's check of the constraints. With one destination, it also counts the least delay and cost still to
   * come, and prunes what the destination's front already dominates.
   */
  private isOutOfBounds(node: number, delayUs: number, cost: number): boolean {
    const { earlierFronts, remaining, settings } = this;
    if (remaining === undefined) return delayUs > settings.maxDelayUs || cost > settings.maxCost;
    const leastDelayUs = delayUs + remaining.delayUs[node];
    const leastCost = cost + remaining.cost[node];
    if (leastCost === Infinity || leastDelayUs > settings.maxDelayUs || leastCost > settings.maxCost) return true;
    return earlierFronts.dominates(remaining.destination, leastDelayUs, leastCost);
  }

  /**
   * Algorithm 2's update of dist. A grain keeps one label per delay cell (the paper's section 3.1), but only among one
   * iteration's labels. Pruning compares true delays, so each iteration loses less than one grain (section 3.5.2).
   */
  private addCandidate(node: number, delayUs: number, cost: number, parent: number, segment: number): void {
    const { grainUs, destination } = this.settings;
    const cell = grainUs > 0 ? Math.floor(delayUs / grainUs) : delayUs;
    const isFastest = grainUs > 0 && (this.fastest[node] < 0 || delayUs < this.candidates.delayUs[this.fastest[node]]);
    const isDominated = this.currentFronts.dominates(node, cell, cost);
    if (isDominated && !isFastest) return;
    if (destination !== undefined && this.areaExtensions.length > 0) {
      if (this.areaExtensions[0].isDeadEnd(node, delayUs, cost, destination)) return;
    }
    const candidate = this.candidates.add(node, delayUs, cost, parent, segment);
    if (isFastest) this.fastest[node] = candidate;
    if (isDominated) return;
    const width = this.currentFronts.add(node, cell, cost, candidate);
    if (width > this.settings.maxWidth || candidate > 8 * this.settings.maxLabels) this.exceedsSizeLimits = true;
  }

  /** Algorithm 3 (CptExtendablePaths): the candidates that are still non-dominated become the next labels to extend. */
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
