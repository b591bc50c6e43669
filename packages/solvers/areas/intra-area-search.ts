import type { SrGraph } from "#routing";
import { type Door, NO_LINK, OUTSIDE, type Reach } from "./summary.js";

const MAX_WIDTH = 1_000;

interface Piece {
  readonly node: number;
  readonly parent: Piece | undefined;
  readonly link: number;
  readonly depth: number;
  readonly cost: number;
  readonly delayUs: number;
  /** From outside, where the first segment ends. */
  readonly head: number;
  index: number;
}

/**
 * Finds the pieces of one door, a round for each segment, and skips subtrees as the flat search does. From outside, a
 * piece has a delay by way of each border router, and beats another only if it does so by way of all.
 */
export class PieceSearch {
  private readonly graph: SrGraph;
  private readonly isBorder: Uint8Array;
  private readonly start: number;
  private readonly entrances: readonly Reach[];
  /** By node, oldest first. */
  private readonly known: (Piece[] | undefined)[];
  private readonly fresh: (Piece[] | undefined)[];
  /** By depth, and then by node. */
  private readonly settled: Piece[] = [];
  private frontier: Piece[] = [];
  private readonly pending: number[] = [];
  private isTooWide = false;

  /** For a door from outside: the ends of the first segment, and the ways there from each border router that has any. */
  constructor(
    graph: SrGraph,
    isBorder: Uint8Array,
    start: number,
    heads: readonly number[] = [],
    entrances: readonly Reach[] = [],
  ) {
    this.graph = graph;
    this.isBorder = isBorder;
    this.start = start;
    this.entrances = entrances;
    this.known = new Array<Piece[] | undefined>(isBorder.length).fill(undefined);
    this.fresh = this.known.slice();
    const depth = start === OUTSIDE ? 1 : 0;
    for (const node of start === OUTSIDE ? heads : [start]) {
      this.fresh[node] = [{ node, parent: undefined, link: NO_LINK, depth, cost: 0, delayUs: 0, head: node, index: 0 }];
    }
    this.settle();
  }

  get count(): number {
    return this.settled.length;
  }

  get isSaturated(): boolean {
    return this.frontier.length === 0;
  }

  /** False if a front grew too wide, which leaves the round incomplete. */
  playRound(): boolean {
    for (const piece of this.frontier) if (!this.isTooWide) this.extend(piece);
    this.settle();
    return !this.isTooWide;
  }

  door(depthLimit: number): Door {
    const pieces = this.settled.filter(({ depth }) => depth <= depthLimit);
    const ints = () => new Int32Array(pieces.length);
    const floats = () => new Float64Array(pieces.length);
    const door = { start: this.start, node: ints(), parent: ints(), link: ints(), cost: floats(), delayUs: floats() };
    pieces.forEach((piece, index) => {
      piece.index = index;
      door.node[index] = piece.node;
      door.parent[index] = piece.parent?.index ?? -1;
      door.link[index] = piece.link;
      door.cost[index] = piece.cost;
      door.delayUs[index] = piece.delayUs;
    });
    return door;
  }

  private extend(piece: Piece): void {
    const { graph, isBorder } = this;
    const { arcStart, arcEnd, arcLink, arcCost, arcDelayUs, arcIsSegment } = graph.data;
    const first = arcStart[piece.node];
    const end = arcStart[piece.node + 1];
    let leadsInward = false;
    for (let arc = first; arc < end && !leadsInward; arc++) {
      leadsInward = !this.isDeadEnd(piece, arcEnd[arc], piece.cost + arcCost[arc], piece.delayUs + arcDelayUs[arc]);
    }
    if (!leadsInward) return;
    this.extendByRow(piece);
    for (let arc = first; arc < end; arc++) {
      const node = arcEnd[arc];
      const cost = piece.cost + arcCost[arc];
      const delayUs = piece.delayUs + arcDelayUs[arc];
      if ((arcIsSegment[arc] || isBorder[node]) && !this.isDeadEnd(piece, node, cost, delayUs))
        this.offer(piece, node, arcLink[arc], cost, delayUs);
    }
  }

  private extendByRow(piece: Piece): void {
    const { graph, isBorder, pending } = this;
    graph.open(piece.node);
    const { trees, metrics, begin } = graph;
    for (let parent: number | undefined = begin; parent !== undefined; parent = pending.pop()) {
      for (
        let at = begin + 2 * (parent === begin ? 1 : trees[parent - 1]);
        at < begin + 2 * trees[parent + 1];
        at += 2
      ) {
        const node = trees[at];
        const cost = piece.cost + metrics[at];
        const delayUs = piece.delayUs + metrics[at + 1];
        if (this.isDeadEnd(piece, node, cost, delayUs)) continue;
        if (!isBorder[node]) this.offer(piece, node, NO_LINK, cost, delayUs);
        pending.push(at);
      }
    }
  }

  /** Whether a shorter list does as well at the node, and so with one more segment at every node behind it. */
  private isDeadEnd({ head }: Piece, node: number, cost: number, delayUs: number): boolean {
    for (const other of this.known[node] ?? NONE)
      if (this.beats(other.head, other.cost, other.delayUs, head, cost, delayUs)) return true;
    return false;
  }

  private offer(parent: Piece, node: number, link: number, cost: number, delayUs: number): void {
    const { head, depth } = parent;
    this.fresh[node] ??= [];
    const rivals = this.fresh[node];
    for (const other of rivals) if (this.beats(other.head, other.cost, other.delayUs, head, cost, delayUs)) return;
    let kept = 0;
    for (const other of rivals)
      if (!this.beats(head, cost, delayUs, other.head, other.cost, other.delayUs)) rivals[kept++] = other;
    rivals[kept++] = { node, parent, link, depth: depth + 1, cost, delayUs, head, index: 0 };
    if (rivals.length > kept) rivals.length = kept;
    this.isTooWide ||= kept > MAX_WIDTH;
  }

  private beats(
    head: number,
    cost: number,
    delayUs: number,
    otherHead: number,
    otherCost: number,
    otherDelayUs: number,
  ): boolean {
    if (head === otherHead) return cost <= otherCost && delayUs <= otherDelayUs;
    for (const reach of this.entrances) {
      if (reach.cost[head] + cost > reach.cost[otherHead] + otherCost) return false;
      if (reach.delayUs[head] + delayUs > reach.delayUs[otherHead] + otherDelayUs) return false;
    }
    return true;
  }

  private settle(): void {
    this.frontier = [];
    for (let node = 0; node < this.fresh.length; node++) {
      const pieces = this.fresh[node];
      if (!pieces) continue;
      this.fresh[node] = undefined;
      this.known[node] = this.known[node]?.concat(pieces) ?? pieces;
      for (const piece of pieces) {
        this.settled.push(piece);
        if (!this.isBorder[node] || piece.depth === 0) this.frontier.push(piece);
      }
    }
  }
}

const NONE: readonly Piece[] = [];
