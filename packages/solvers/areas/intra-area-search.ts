import type { SrGraph } from "#routing";
import { type AbrEntry, NO_LINK, type NodeSegments, OUTSIDE } from "./summary.js";

const MAX_WIDTH = 1_000;

interface IntraAreaPath {
  readonly node: number;
  readonly parent: IntraAreaPath | undefined;
  readonly link: number;
  readonly depth: number;
  readonly cost: number;
  readonly delayUs: number;
  /** Where the first segment ends, for an entry from `OUTSIDE`. */
  readonly firstEnd: number;
  index: number;
}

/**
 * BEST2COP inside one stub area (the paper's section 3.4.2, "Working at area scale"). It finds the intra-area paths of
 * one ABR entry, and skips subtrees as the flat search does.
 *
 * A path that starts with a segment from outside has a cost and a delay by way of each ABR. It dominates another only
 * if it does so by way of all of them, since the ABR that traffic takes depends on where it comes from.
 */
export class IntraAreaSearch {
  private readonly graph: SrGraph;
  private readonly isBorder: Uint8Array;
  private readonly start: number;
  private readonly fromAbrs: readonly NodeSegments[];
  /** By node, oldest first. */
  private readonly earlierFronts: (IntraAreaPath[] | undefined)[];
  private readonly currentFronts: (IntraAreaPath[] | undefined)[];
  /** By depth, and then by node. */
  private readonly finished: IntraAreaPath[] = [];
  private extendable: IntraAreaPath[] = [];
  private readonly pending: number[] = [];
  private isTooWide = false;

  /**
   * If `start` is `OUTSIDE`, `firstEnds` are the routers at which the segment across the border may end, and `fromAbrs`
   * has the node segments of each ABR that reaches them.
   */
  constructor(
    graph: SrGraph,
    isBorder: Uint8Array,
    start: number,
    firstEnds: readonly number[] = [],
    fromAbrs: readonly NodeSegments[] = [],
  ) {
    this.graph = graph;
    this.isBorder = isBorder;
    this.start = start;
    this.fromAbrs = fromAbrs;
    this.earlierFronts = new Array<IntraAreaPath[] | undefined>(isBorder.length).fill(undefined);
    this.currentFronts = this.earlierFronts.slice();
    const depth = start === OUTSIDE ? 1 : 0;
    for (const node of start === OUTSIDE ? firstEnds : [start]) {
      this.currentFronts[node] = [
        { node, parent: undefined, link: NO_LINK, depth, cost: 0, delayUs: 0, firstEnd: node, index: 0 },
      ];
    }
    this.computeExtendablePaths();
  }

  get count(): number {
    return this.finished.length;
  }

  get isSaturated(): boolean {
    return this.extendable.length === 0;
  }

  /** One iteration of Algorithm 1. Returns false if a front grew too wide, which leaves the iteration incomplete. */
  runIteration(): boolean {
    for (const path of this.extendable) if (!this.isTooWide) this.extendPath(path);
    this.computeExtendablePaths();
    return !this.isTooWide;
  }

  toAbrEntry(depthLimit: number): AbrEntry {
    const paths = this.finished.filter(({ depth }) => depth <= depthLimit);
    const ints = () => new Int32Array(paths.length);
    const floats = () => new Float64Array(paths.length);
    const entry = { start: this.start, node: ints(), parent: ints(), link: ints(), cost: floats(), delayUs: floats() };
    paths.forEach((path, index) => {
      path.index = index;
      entry.node[index] = path.node;
      entry.parent[index] = path.parent?.index ?? -1;
      entry.link[index] = path.link;
      entry.cost[index] = path.cost;
      entry.delayUs[index] = path.delayUs;
    });
    return entry;
  }

  /**
   * Algorithm 2 (ExtendPaths). An ABR is reached only by an adjacency: node segments to it are the backbone search's
   * job.
   */
  private extendPath(path: IntraAreaPath): void {
    const { graph, isBorder } = this;
    const { arcStart, arcEnd, arcLink, arcCost, arcDelayUs, arcIsSegment } = graph.data;
    const first = arcStart[path.node];
    const end = arcStart[path.node + 1];
    let canExtend = false;
    for (let arc = first; arc < end && !canExtend; arc++) {
      canExtend = !this.isDominated(path, arcEnd[arc], path.cost + arcCost[arc], path.delayUs + arcDelayUs[arc]);
    }
    if (!canExtend) return;
    this.extendByNodeSegments(path);
    for (let arc = first; arc < end; arc++) {
      const node = arcEnd[arc];
      const cost = path.cost + arcCost[arc];
      const delayUs = path.delayUs + arcDelayUs[arc];
      if ((arcIsSegment[arc] || isBorder[node]) && !this.isDominated(path, node, cost, delayUs))
        this.addCandidate(path, node, arcLink[arc], cost, delayUs);
    }
  }

  private extendByNodeSegments(path: IntraAreaPath): void {
    const { graph, isBorder, pending } = this;
    graph.open(path.node);
    const { trees, metrics, begin } = graph;
    for (let parent: number | undefined = begin; parent !== undefined; parent = pending.pop()) {
      for (
        let at = begin + 2 * (parent === begin ? 1 : trees[parent - 1]);
        at < begin + 2 * trees[parent + 1];
        at += 2
      ) {
        const node = trees[at];
        const cost = path.cost + metrics[at];
        const delayUs = path.delayUs + metrics[at + 1];
        if (this.isDominated(path, node, cost, delayUs)) continue;
        if (!isBorder[node]) this.addCandidate(path, node, NO_LINK, cost, delayUs);
        pending.push(at);
      }
    }
  }

  /**
   * Whether a path of fewer segments does as well at the node, and so, with one more segment, at every node behind it.
   */
  private isDominated({ firstEnd }: IntraAreaPath, node: number, cost: number, delayUs: number): boolean {
    for (const other of this.earlierFronts[node] ?? NO_PATHS)
      if (this.dominates(other.firstEnd, other.cost, other.delayUs, firstEnd, cost, delayUs)) return true;
    return false;
  }

  private addCandidate(parent: IntraAreaPath, node: number, link: number, cost: number, delayUs: number): void {
    const { firstEnd, depth } = parent;
    this.currentFronts[node] ??= [];
    const front = this.currentFronts[node];
    for (const other of front)
      if (this.dominates(other.firstEnd, other.cost, other.delayUs, firstEnd, cost, delayUs)) return;
    let kept = 0;
    for (const other of front)
      if (!this.dominates(firstEnd, cost, delayUs, other.firstEnd, other.cost, other.delayUs)) front[kept++] = other;
    front[kept++] = { node, parent, link, depth: depth + 1, cost, delayUs, firstEnd, index: 0 };
    if (front.length > kept) front.length = kept;
    this.isTooWide ||= kept > MAX_WIDTH;
  }

  private dominates(
    firstEnd: number,
    cost: number,
    delayUs: number,
    otherFirstEnd: number,
    otherCost: number,
    otherDelayUs: number,
  ): boolean {
    if (firstEnd === otherFirstEnd) return cost <= otherCost && delayUs <= otherDelayUs;
    for (const fromAbr of this.fromAbrs) {
      if (fromAbr.cost[firstEnd] + cost > fromAbr.cost[otherFirstEnd] + otherCost) return false;
      if (fromAbr.delayUs[firstEnd] + delayUs > fromAbr.delayUs[otherFirstEnd] + otherDelayUs) return false;
    }
    return true;
  }

  /** Algorithm 3 (CptExtendablePaths). A path that has reached an ABR is kept, but not extended. */
  private computeExtendablePaths(): void {
    this.extendable = [];
    for (let node = 0; node < this.currentFronts.length; node++) {
      const paths = this.currentFronts[node];
      if (!paths) continue;
      this.currentFronts[node] = undefined;
      this.earlierFronts[node] = this.earlierFronts[node]?.concat(paths) ?? paths;
      for (const path of paths) {
        this.finished.push(path);
        if (!this.isBorder[node] || path.depth === 0) this.extendable.push(path);
      }
    }
  }
}

const NO_PATHS: readonly IntraAreaPath[] = [];
