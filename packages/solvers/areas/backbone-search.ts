import { SrteError } from "#network";
import { NO_BRANCH } from "#routing";
import { type Bounds, ParetoFronts, POINT_CELLS } from "#solvers/dclc";
import { type AreaTransits, areaTransitsOf } from "./area-transits.js";
import type { Backbone } from "./backbone.js";
import type { AttachedStub, InterAreaGraph } from "./inter-area-graph.js";
import type { RemainingBounds } from "./remaining-bounds.js";
import { requireDepth } from "./stub-area.js";
import { NO_LINK } from "./summary.js";
import { type InterAreaLabel, type UpstreamPath, upstreamPathsFrom } from "./upstream-paths.js";

const MAX_WIDTH = 1_000;
const MAX_LABELS = 1_000_000;

/** The buffers of finished searches, for reuse. Allocating them takes a twentieth of a query. */
const spareFronts = new WeakMap<Backbone, ParetoFronts[]>();

/**
 * A label whose next segment starts at an ABR or passes it, with lower bounds on its totals after a transit from there.
 */
interface TransitCandidate {
  readonly label: InterAreaLabel;
  readonly transit: number;
  readonly cost: number;
  readonly delayUs: number;
}

/**
 * BEST2COP (Algorithm 1) on the backbone, as the paper's section 3.4.2 runs it for area 0.
 *
 * Unlike in the paper, labels may also end inside a stub area, and are then extended by a node segment across its
 * border. Such labels arise in the head-end's own area, and in any other area that may offer a better transit between
 * two of its ABRs than the backbone does.
 */
export class BackboneSearch {
  /** By backbone node: its front. */
  readonly labels: InterAreaLabel[][];
  /** By ABR of a destination area: the labels whose next segment may start at it or pass it without being pruned. */
  readonly labelsThroughAbr: (InterAreaLabel[] | undefined)[];
  private readonly interArea: InterAreaGraph;
  private readonly transits: AreaTransits;
  private readonly bounds: Bounds;
  private readonly remaining: RemainingBounds | undefined;
  private readonly earlierFronts: ParetoFronts;
  private readonly currentFronts: ParetoFronts;
  private candidates: InterAreaLabel[] = [];
  private transitCandidates: TransitCandidate[] = [];
  /** By depth: the labels that end with an intra-area path, and wait for the iteration of that depth. */
  private readonly queuedByDepth: InterAreaLabel[][] = [];
  /** By area and node: the labels that have been extended out of the area from there. */
  private readonly extendedInAreas = new Map<string, InterAreaLabel[]>();
  /** A stack of the row entries whose children are still to be tried. */
  private readonly pending: number[] = [];
  private count = 0;

  constructor(interArea: InterAreaGraph, bounds: Bounds, remaining: RemainingBounds | undefined) {
    const { nodeCount } = interArea.backbone;
    this.interArea = interArea;
    this.transits = areaTransitsOf(interArea);
    this.bounds = bounds;
    this.remaining = remaining;
    const spares = spareFronts.get(interArea.backbone);
    this.earlierFronts = spares?.pop() ?? new ParetoFronts(nodeCount);
    this.currentFronts = spares?.pop() ?? new ParetoFronts(nodeCount);
    this.labels = new Array<InterAreaLabel[]>(nodeCount);
    this.labelsThroughAbr = new Array<InterAreaLabel[] | undefined>(nodeCount).fill(undefined);
    for (const abr of remaining?.targets ?? this.labelsThroughAbr.keys())
      if (interArea.stubsAt[abr]) this.labelsThroughAbr[abr] = [];
  }

  startInBackbone(node: number): void {
    this.queuedByDepth[0] = [
      { stub: undefined, node, cost: 0, delayUs: 0, depth: 0, parent: undefined, upstream: undefined, last: NO_LINK },
    ];
  }

  /** Queues a label for `upstream` followed by each of its intra-area paths that has at least `leastDepth` segments. */
  enter(stub: AttachedStub, upstream: UpstreamPath, leastDepth: number): void {
    const { paths } = upstream;
    const { borders } = stub.summary;
    if (upstream.label) requireDepth(stub.summary, this.bounds.maxSegments - upstream.depth);
    for (let path = 0; path < paths.depth.length; path++) {
      const depth = upstream.depth + paths.depth[path];
      if (depth > this.bounds.maxSegments) return;
      if (paths.depth[path] < leastDepth) continue;
      const node = paths.entry.node[path];
      const border = borders.indexOf(node);
      const abr = border < 0 ? undefined : stub.abrs[border];
      const cost = upstream.cost + paths.cost[path];
      const delayUs = paths.delayAfter(upstream.delayUs, path);
      const isUseful =
        abr === undefined ? this.canLeaveArea(stub, node, cost, delayUs) : !this.isPruned(abr, cost, delayUs);
      if (!isUseful) continue;
      this.queuedByDepth[depth] ??= [];
      this.queuedByDepth[depth].push({
        stub: abr === undefined ? stub : undefined,
        node: abr ?? node,
        cost,
        delayUs,
        depth,
        parent: undefined,
        upstream,
        last: path,
      });
      this.countLabel();
    }
  }

  /** The main loop of Algorithm 1. It yields whenever it is a good time to pause. */
  *run(): Generator<void> {
    let extendable = this.computeExtendableLabels(0);
    for (
      let depth = 0;
      depth < this.bounds.maxSegments && (extendable.length > 0 || depth < this.queuedByDepth.length);
      depth++
    ) {
      for (let at = 0; at < extendable.length; at++) {
        this.extendLabel(extendable[at]);
        if (at % 256 === 255) yield;
      }
      for (const label of (this.queuedByDepth[depth] ?? []).sort((a, b) => a.cost - b.cost || a.delayUs - b.delayUs)) {
        if (!label.stub || !this.isWorthExtendingOut(label, label.stub)) continue;
        this.extendOutOfArea(label, label.stub);
        yield;
      }
      extendable = this.computeExtendableLabels(depth + 1);
      yield* this.enterTransitAreas();
    }
    for (const fronts of [this.earlierFronts, this.currentFronts]) fronts.clear();
    spareFronts.set(this.interArea.backbone, [this.earlierFronts, this.currentFronts]);
  }

  /**
   * Where BEST2COP extends a label in the backbone (Algorithm 2, ExtendPaths). It skips subtrees as the flat search
   * does.
   */
  private extendLabel(label: InterAreaLabel): void {
    const { interArea, pending } = this;
    const { rows } = interArea.backbone;
    const { arcStart, arcEnd, arcLink, arcCost, arcDelayUs, arcIsSegment } = rows.data;
    const isBackboneOnly = interArea.abrsRoutedViaAreas.size === 0;
    this.recordAbrReached(label, label.node, label.cost, label.delayUs, false);
    rows.open(label.node);
    const { trees, metrics, begin } = rows;
    for (let parent: number | undefined = begin; parent !== undefined; parent = pending.pop()) {
      for (
        let at = begin + 2 * (parent === begin ? 1 : trees[parent - 1]);
        at < begin + 2 * trees[parent + 1];
        at += 2
      ) {
        const node = trees[at];
        const cost = label.cost + metrics[at];
        const delayUs = label.delayUs + metrics[at + 1];
        if (this.isPruned(node, cost, delayUs)) continue;
        const isRoutedViaArea = !isBackboneOnly && interArea.abrsRoutedViaAreas.has(node);
        this.recordAbrReached(label, node, cost, delayUs, isRoutedViaArea);
        if (!isRoutedViaArea) this.offerExtension(label, node, NO_LINK, cost, delayUs);
        pending.push(at);
      }
    }
    for (const node of interArea.abrsRoutedViaAreas)
      this.trySegment(label, node, NO_LINK, interArea.between(label.node, node));
    for (let arc = arcStart[label.node]; arc < arcStart[label.node + 1]; arc++) {
      if (!arcIsSegment[arc] && (isBackboneOnly || !interArea.abrsRoutedViaAreas.has(arcEnd[arc]))) continue;
      this.trySegment(label, arcEnd[arc], arcLink[arc], { cost: arcCost[arc], delayUs: arcDelayUs[arc] });
    }
    // A stub area's link between two ABRs gives a label of the very next depth, so it cannot wait for
    // `enterTransitAreas`.
    for (const stub of this.transits.stubsWithAbrLinkAt[label.node] ?? []) {
      for (const upstream of upstreamPathsFrom(interArea, label, stub).slice(0, 1)) this.enter(stub, upstream, 1);
    }
  }

  /** Whether a label inside a stub area can reach an ABR unpruned, and no label extended from its node dominates it. */
  private isWorthExtendingOut({ node, cost, delayUs }: InterAreaLabel, stub: AttachedStub): boolean {
    if (!this.canLeaveArea(stub, node, cost, delayUs)) return false;
    const earlier = this.extendedInAreas.get(areaNodeKey(stub, node)) ?? [];
    return !earlier.some((other) => other.cost <= cost && other.delayUs <= delayUs);
  }

  /** Extends a label inside a stub area by the node segment to each backbone router. */
  private extendOutOfArea(label: InterAreaLabel, stub: AttachedStub): void {
    const { node, cost, delayUs } = label;
    const key = areaNodeKey(stub, node);
    this.extendedInAreas.set(key, [...(this.extendedInAreas.get(key) ?? []), label]);
    const exits = stub.abrs.flatMap((abr, at) => {
      const toAbr = stub.summary.outward[at];
      if (toAbr.delayUs[node] === NO_BRANCH) return [];
      return {
        cost: cost + toAbr.cost[node],
        delayUs: delayUs + toAbr.delayUs[node],
        onward: this.interArea.backbone.nodeSegmentsFrom(abr),
      };
    });
    // An ABR of several stub areas may have an intra-area route to a router that lies behind another ABR.
    const hasSharedExit = stub.abrs.some((abr) => this.interArea.stubsAt[abr]?.length !== 1);
    const isBackboneOnly = this.interArea.abrsRoutedViaAreas.size === 0;
    for (let target = 0; target < this.labels.length; target++) {
      // A segment that only passes an ABR may reach it by another route than a segment that ends at it.
      const isRoutedViaArea =
        (!isBackboneOnly && this.interArea.abrsRoutedViaAreas.has(target)) || stub.abrs.includes(target);
      let mayImprove = isRoutedViaArea;
      for (let at = 0; at < exits.length; at++) {
        const exit = exits[at];
        const passingCost = exit.cost + exit.onward.cost[target];
        const passingUs = exit.delayUs + exit.onward.delayUs[target];
        if (this.isPruned(target, passingCost, passingUs)) continue;
        this.recordAbrReached(label, target, passingCost, passingUs, isRoutedViaArea || hasSharedExit);
        mayImprove ||= !this.currentFronts.dominates(target, passingUs, passingCost);
      }
      if (mayImprove) this.trySegment(label, target, NO_LINK, this.interArea.outOf(stub, node, target));
    }
  }

  private canLeaveArea({ summary, abrs }: AttachedStub, node: number, cost: number, delayUs: number): boolean {
    for (let at = 0; at < abrs.length; at++) {
      const toAbr = summary.outward[at];
      if (
        toAbr.delayUs[node] !== NO_BRANCH &&
        !this.isPruned(abrs[at], cost + toAbr.cost[node], delayUs + toAbr.delayUs[node])
      )
        return true;
    }
    return false;
  }

  /** Enters each stub area through which this iteration's labels might improve the front of one of its ABRs. */
  private *enterTransitAreas(): Generator<void> {
    const entered = new Map<InterAreaLabel, AttachedStub[]>();
    for (const { label, transit, cost, delayUs } of this.transitCandidates.splice(0)) {
      const stub = this.transits.stub[transit];
      if (this.isPruned(this.transits.end[transit], cost, delayUs) || entered.get(label)?.includes(stub)) continue;
      entered.set(label, [...(entered.get(label) ?? []), stub]);
      for (const upstream of upstreamPathsFrom(this.interArea, label, stub)) this.enter(stub, upstream, 1);
      yield;
    }
  }

  /**
   * Records that a label's next segment can reach a backbone router. If that is an ABR, its transits become candidates.
   *
   * A transit back to the same ABR counts only if `isRoutedViaArea`: the node segment to the ABR then takes another
   * route, and a waypoint just behind the ABR plus a way back may do better.
   */
  private recordAbrReached(
    label: InterAreaLabel,
    abr: number,
    soFarCost: number,
    soFarUs: number,
    isRoutedViaArea: boolean,
  ): void {
    const { first, end, leastCost, leastDelayUs } = this.transits;
    this.labelsThroughAbr[abr]?.push(label);
    for (let transit = first[abr]; transit < first[abr + 1]; transit++) {
      if (end[transit] === abr && !isRoutedViaArea) continue;
      const cost = soFarCost + leastCost[transit];
      const delayUs = soFarUs + leastDelayUs[transit];
      // `currentFronts` counts too: its points will have become labels by the time that the transits are entered.
      if (this.currentFronts.dominates(end[transit], delayUs, cost) || this.isPruned(end[transit], cost, delayUs))
        continue;
      this.transitCandidates.push({ label, transit, cost, delayUs });
    }
  }

  /**
   * Whether a path that reaches this backbone node is dominated, breaks a bound, or cannot improve any target's front.
   */
  private isPruned(node: number, cost: number, delayUs: number): boolean {
    const { earlierFronts, remaining, bounds } = this;
    if (earlierFronts.dominates(node, delayUs, cost)) return true;
    const leastCost = remaining ? cost + remaining.cost[node] : cost;
    const leastUs = remaining ? delayUs + remaining.delayUs[node] : delayUs;
    if (leastCost + leastUs === Infinity || leastCost > bounds.maxCost || leastUs > bounds.maxDelayUs) return true;
    if (!remaining) return false;
    const { targets } = remaining;
    for (let at = 0; at < targets.length; at++)
      if (!earlierFronts.dominates(targets[at], leastUs, leastCost)) return false;
    return true;
  }

  private trySegment(
    parent: InterAreaLabel,
    node: number,
    link: number,
    segment: { cost: number; delayUs: number },
  ): void {
    const cost = parent.cost + segment.cost;
    const delayUs = parent.delayUs + segment.delayUs;
    if (!this.isPruned(node, cost, delayUs)) this.offerExtension(parent, node, link, cost, delayUs);
  }

  private offerExtension(parent: InterAreaLabel, node: number, last: number, cost: number, delayUs: number): void {
    if (this.currentFronts.dominates(node, delayUs, cost)) return;
    this.addCandidate({
      stub: undefined,
      node,
      cost,
      delayUs,
      depth: parent.depth + 1,
      parent,
      upstream: undefined,
      last,
    });
  }

  private addCandidate(label: InterAreaLabel): void {
    const candidate = this.candidates.length;
    this.candidates.push(label);
    const width = this.currentFronts.add(label.node, label.delayUs, label.cost, candidate);
    this.countLabel(width > MAX_WIDTH);
  }

  private countLabel(isTooWide = false): void {
    this.count++;
    if (this.count <= MAX_LABELS && !isTooWide) return;
    throw new SrteError(
      "RESOURCE_EXHAUSTED",
      "the fronts across the backbone are too large; tighten the bounds, or set a grain",
    );
  }

  /** Algorithm 3 (CptExtendablePaths): returns the non-dominated backbone labels of this depth. */
  private computeExtendableLabels(depth: number): InterAreaLabel[] {
    const { currentFronts, earlierFronts, labels } = this;
    for (const label of this.queuedByDepth[depth] ?? []) {
      const { stub, node, cost, delayUs } = label;
      if (!stub && !earlierFronts.dominates(node, delayUs, cost) && !currentFronts.dominates(node, delayUs, cost))
        this.addCandidate(label);
    }
    const extendable: InterAreaLabel[] = [];
    for (let node = 0; node < labels.length; node++) {
      for (let at = currentFronts.begin[node]; at < currentFronts.end[node]; at += POINT_CELLS) {
        const label = this.candidates[currentFronts.points[at + 2]];
        earlierFronts.add(node, label.delayUs, label.cost, 0);
        labels[node] ??= [];
        labels[node].push(label);
        extendable.push(label);
      }
      currentFronts.end[node] = currentFronts.begin[node];
    }
    this.candidates = [];
    return extendable;
  }
}

function areaNodeKey({ summary }: AttachedStub, node: number): string {
  return `${summary.area} ${node}`;
}
