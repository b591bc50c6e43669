import type { Graph, Segment, SegmentList } from "#network";

/** By link: the share of some traffic that crosses it. */
export type Shares = ReadonlyMap<number, number>;

export interface Path {
  readonly shares: Shares;
  /** On the slowest branch. */
  readonly delayUs: number;
}

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

export function addShares(sum: Map<number, number>, shares: Shares, factor: number): Map<number, number> {
  for (const [link, share] of shares) sum.set(link, (sum.get(link) ?? 0) + factor * share);
  return sum;
}

/** Shortest paths in one area, split evenly at each hop. It shares no code with the product. */
export class PlainRouting {
  readonly graph: Graph;
  private readonly distance: Float64Array[];
  private readonly leaving: number[][];
  private readonly paths: Path[] = [];

  constructor(graph: Graph) {
    const nodes = upTo(graph.nodeCount);
    this.graph = graph;
    this.leaving = nodes.map((node) =>
      upTo(graph.linkCount).filter((link) => graph.up[link] && graph.from[link] === node),
    );
    this.distance = nodes.map((from) => {
      const row = new Float64Array(graph.nodeCount).fill(Infinity);
      for (const link of this.leaving[from]) row[graph.to[link]] = Math.min(row[graph.to[link]], graph.cost[link]);
      row[from] = 0;
      return row;
    });
    for (const via of nodes) {
      const onward = this.distance[via];
      for (const row of this.distance) for (const to of nodes) row[to] = Math.min(row[to], row[via] + onward[to]);
    }
  }

  reaches(from: number, to: number): boolean {
    return this.distance[from][to] < Infinity;
  }

  /** The node segment, and the adjacency segments, that lead from one node to another. */
  segments(from: number, to: number): Segment[] {
    if (from === to || !this.reaches(from, to)) return [];
    return [to, ...this.leaving[from].filter((link) => this.graph.to[link] === to).map((link) => ~link)];
  }

  /** Every list of one or two segments. */
  lists(source: number, destination: number): SegmentList[] {
    const lists = this.segments(source, destination).map((only) => [only]);
    for (let via = 0; via < this.graph.nodeCount; via++) {
      for (const first of this.segments(source, via)) {
        for (const second of this.segments(via, destination)) lists.push([first, second]);
      }
    }
    return lists;
  }

  endOf(segment: Segment): number {
    return segment < 0 ? this.graph.to[~segment] : segment;
  }

  canFollow(source: number, destination: number, list: SegmentList): boolean {
    const stops = [source, ...list.map((segment) => this.endOf(segment))];
    const isValid = (segment: Segment, at: number) =>
      segment < 0 ? this.leaving[stops[at]].includes(~segment) : this.reaches(stops[at], segment);
    return stops.at(-1) === destination && list.every(isValid);
  }

  ofList(source: number, list: SegmentList): Path {
    if (list.length === 1) return this.ofSegment(source, list[0]);
    const legs = list.map((segment, at) => this.ofSegment(at === 0 ? source : this.endOf(list[at - 1]), segment));
    return {
      shares: legs.reduce((sum, { shares }) => addShares(sum, shares, 1), new Map<number, number>()),
      delayUs: legs.reduce((sum, { delayUs }) => sum + delayUs, 0),
    };
  }

  /** A node that cannot be reached gives a path without links. */
  ofSegment(from: number, segment: Segment): Path {
    if (segment < 0) return { shares: new Map([[~segment, 1]]), delayUs: this.graph.delayUs[~segment] };
    const key = from * this.graph.nodeCount + segment;
    this.paths[key] ??= this.follow(from, segment);
    return this.paths[key];
  }

  private follow(from: number, to: number): Path {
    const { graph, distance } = this;
    const isShortest = (link: number) => graph.cost[link] + distance[graph.to[link]][to] === distance[from][to];
    const hops = this.reaches(from, to) ? this.leaving[from].filter(isShortest) : [];
    const shares = new Map<number, number>();
    let delayUs = 0;
    for (const link of hops) {
      const rest = this.ofSegment(graph.to[link], to);
      addShares(shares.set(link, 1 / hops.length), rest.shares, 1 / hops.length);
      delayUs = Math.max(delayUs, graph.delayUs[link] + rest.delayUs);
    }
    return { shares, delayUs };
  }
}
