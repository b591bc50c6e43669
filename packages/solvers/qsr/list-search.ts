import { adjacencySegment, type Segment, type SegmentList } from "#network";
import type { ForwardingTable, PricedSegments, SegmentDelays } from "#routing";

export interface ListQuery {
  readonly source: number;
  readonly destination: number;
  readonly maxSegments: number;
  readonly maxDelayUs: number;
  readonly waypoints?: Uint8Array | undefined;
  /** Asked only of a segment that would otherwise be taken. */
  allows?(from: number, segment: Segment): boolean;
}

interface Label {
  readonly node: number;
  readonly price: number;
  readonly delayUs: number;
  readonly segment: Segment;
  readonly parent: Label | undefined;
}

/** A longer list must be cheaper by this factor. */
const TIE = 1 + 1e-6;

/** The cheapest list under rules that the price kernel does not know. O(n) for two segments, and O(n²) for each more. */
export class ListSearch {
  private readonly table: ForwardingTable;
  private readonly prices: PricedSegments;
  private readonly useAdjacency: boolean;
  private readonly delaysOf: () => SegmentDelays;

  constructor(table: ForwardingTable, prices: PricedSegments, useAdjacency: boolean, delaysOf: () => SegmentDelays) {
    this.table = table;
    this.prices = prices;
    this.useAdjacency = useAdjacency;
    this.delaysOf = delaysOf;
  }

  /** The nodes must differ. */
  cheapest(query: ListQuery): { list: SegmentList; price: number } | undefined {
    const { source, destination, maxSegments, maxDelayUs, waypoints } = query;
    const { graph, leaving } = this.table;
    const delays = maxDelayUs < Infinity ? this.delaysOf() : undefined;
    const known = new Array<Label[] | undefined>(graph.nodeCount);
    let frontier: Label[] = [{ node: source, price: 0, delayUs: 0, segment: source, parent: undefined }];
    let best: Label | undefined;
    known[source] = frontier;

    const extend = (parent: Label, segment: Segment, node: number): void => {
      const price = parent.price + this.prices.ofSegment(parent.node, segment);
      if (!(price * TIE < (best?.price ?? Infinity))) return;
      const delayUs = delays ? parent.delayUs + delays.ofSegment(parent.node, segment) : 0;
      const rivals = known[node] ?? [];
      for (const other of rivals) if (other.price <= price * TIE && other.delayUs <= delayUs) return;
      if (!(delayUs <= maxDelayUs) || query.allows?.(parent.node, segment) === false) return;
      const label = { node, price, delayUs, segment, parent };
      if (node === destination) best = label;
      else known[node] = [...rivals.filter((other) => other.price < price || other.delayUs < delayUs), label];
    };
    for (let depth = 1; depth <= maxSegments && frontier.length > 0; depth++) {
      const isOpen = (node: number) => node === destination || (depth < maxSegments && waypoints?.[node] !== 0);
      for (const label of frontier) {
        extend(label, destination, destination);
        for (let node = 0; depth < maxSegments && node < graph.nodeCount; node++)
          if (isOpen(node)) extend(label, node, node);
        for (let i = leaving.start[label.node]; this.useAdjacency && i < leaving.start[label.node + 1]; i++) {
          const link = leaving.links[i];
          if (isOpen(graph.to[link])) extend(label, adjacencySegment(link), graph.to[link]);
        }
      }
      const parents = new Set(frontier);
      frontier = known.flatMap((labels) => labels?.filter(({ parent }) => parent && parents.has(parent)) ?? []);
    }
    const list: Segment[] = [];
    for (let label = best; label?.parent; label = label.parent) list.unshift(label.segment);
    return best && { list, price: best.price };
  }
}
