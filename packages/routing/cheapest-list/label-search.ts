import { adjacencySegment, type Segment, type SegmentList } from "#network";
import type { AllowedSegments } from "../allowed-segments.js";
import type { ForwardingTable } from "../forwarding-table.js";
import { PRICE_TIE } from "../priced-segments.js";
import type { SegmentDelays } from "../segment-delays.js";
import { ShortestPaths } from "../shortest-paths.js";
import type { ListQuery, SegmentPrices } from "./list-query.js";

/** A segment list from the source to `node`: the list of `parent`, followed by `segment`. */
interface Label {
  readonly node: number;
  readonly price: number;
  readonly delayUs: number;
  readonly length: number;
  readonly segment: Segment;
  readonly parent: Label | undefined;
  /** The label that was added at the same node before this one. */
  readonly older: Label | undefined;
}

/**
 * `CheapestListSearch` for any number of segments. Round k extends the labels of round k − 1 by one segment, and drops
 * a label if another at its node dominates it in price and delay. Extending a label costs O(n).
 */
export class LabelSearch {
  /** False if the last run reached `maxLabels`. */
  isExact = true;
  labelsVisited = 0;
  private readonly table: ForwardingTable;
  private readonly allowed: AllowedSegments;
  private readonly prices: SegmentPrices;
  /** By node: the head of its labels, which are chained through `older`. */
  private readonly newest: (Label | undefined)[];
  private nextRound: Label[] = [];
  private best: Label | undefined;
  private leastPrice = Infinity;
  private delays: SegmentDelays | undefined;
  /** Its distances are the least delays to the destination over any path: a lower bound on the rest of a list. */
  private remainingDelay: ShortestPaths | undefined;

  constructor(allowed: AllowedSegments, prices: SegmentPrices) {
    this.table = allowed.table;
    this.allowed = allowed;
    this.prices = prices;
    this.newest = new Array<Label | undefined>(this.table.graph.nodeCount).fill(undefined);
  }

  /** `delays` is undefined if the query has no delay bound. */
  run(query: ListQuery, depth: number, delays: SegmentDelays | undefined): number {
    this.start(query, delays);
    for (let length = 1; length <= depth && this.nextRound.length > 0 && this.isExact; length++) {
      this.runRound(query, length === depth);
    }
    return this.leastPrice;
  }

  list(): SegmentList | undefined {
    if (!this.best) return undefined;
    const list: Segment[] = [];
    for (let label = this.best; label.parent; label = label.parent) list.push(label.segment);
    return list.reverse();
  }

  private start({ source, destination }: ListQuery, delays: SegmentDelays | undefined): void {
    const empty: Label = {
      node: source,
      price: 0,
      delayUs: 0,
      length: 0,
      segment: source,
      parent: undefined,
      older: undefined,
    };
    this.newest.fill(undefined);
    this.newest[source] = empty;
    this.nextRound = [empty];
    this.best = undefined;
    this.leastPrice = Infinity;
    this.isExact = true;
    this.labelsVisited = 0;
    this.delays = delays;
    if (!delays) return;
    this.remainingDelay ??= leastDelayPaths(this.table);
    this.remainingDelay.run(destination);
  }

  private runRound(query: ListQuery, isLastRound: boolean): void {
    const { destination, maxLabels = Infinity } = query;
    // Cheap labels and complete lists come first, because they prune the most.
    const labels = this.nextRound.sort((a, b) => a.price - b.price);
    this.nextRound = [];
    for (const label of labels) this.extend(query, label, destination, destination);
    for (const label of labels) {
      if (label.price >= this.leastPrice) return;
      if (!isLastRound) this.labelsVisited++;
      if (this.labelsVisited > maxLabels) {
        this.isExact = false;
        return;
      }
      if (!this.isDominatedInItsRound(label)) this.extendEverywhere(query, label, isLastRound);
    }
  }

  /** Tries every segment but the node segment to the destination, which `runRound` has tried. */
  private extendEverywhere(query: ListQuery, label: Label, isLastRound: boolean): void {
    const { graph, leaving } = this.table;
    const { allowed } = this;
    const { destination } = query;
    if (!isLastRound) {
      for (let node = 0; node < graph.nodeCount; node++) {
        if (node !== destination && allowed.isWaypoint(node, query)) this.extend(query, label, node, node);
      }
    }
    if (!query.useAdjacency) return;
    for (let i = leaving.start[label.node]; i < leaving.start[label.node + 1]; i++) {
      const link = leaving.links[i];
      const node = graph.to[link];
      const mayEndThere = node === destination || (!isLastRound && allowed.isWaypoint(node, query));
      if (mayEndThere) this.extend(query, label, adjacencySegment(link), node);
    }
  }

  private extend(query: ListQuery, parent: Label, segment: Segment, node: number): void {
    const { delays, remainingDelay } = this;
    const price = parent.price + this.prices.ofSegment(parent.node, segment);
    if (!(price < this.leastPrice)) return;
    let delayUs = 0;
    if (delays && remainingDelay) {
      delayUs = parent.delayUs + delays.ofSegment(parent.node, segment);
      if (!(delayUs + remainingDelay.distance[node] <= query.maxDelayUs)) return;
    }
    const older = this.newest[node];
    for (let other = older; other; other = other.older) {
      if (other.price <= price && other.delayUs <= delayUs) return;
    }
    if (!this.allowed.allowsSegment(parent.node, segment, query)) return;
    if (query.allows && !query.allows(parent.node, segment)) return;

    const label: Label = { node, price, delayUs, length: parent.length + 1, segment, parent, older };
    if (node === query.destination) {
      if (price * PRICE_TIE < this.leastPrice) this.best = label;
      this.leastPrice = price;
    } else {
      this.newest[node] = label;
      this.nextRound.push(label);
    }
  }

  /** A label of a later round does not count, since it has fewer segments left to use. */
  private isDominatedInItsRound(label: Label): boolean {
    for (let other = this.newest[label.node]; other && other !== label; other = other.older) {
      if (other.length === label.length && other.price < label.price && other.delayUs <= label.delayUs) return true;
    }
    return false;
  }
}

function leastDelayPaths({ graph, entering }: ForwardingTable): ShortestPaths {
  const knownDelayUs = graph.delayUs.map((delayUs) => (Number.isNaN(delayUs) ? Infinity : delayUs));
  return new ShortestPaths(entering, graph.from, knownDelayUs);
}
