import type { Graph, SegmentList, Traffic } from "#network";
import { Ospf } from "../solvers/areas/ospf.fixture.js";

export interface Rules {
  readonly maxSegments: number;
  readonly useAdjacency: boolean;
}

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

/** The first links of the branches that a hop-by-hop walk of OSPF's tables takes. */
function ospfHops(graph: Graph, area: Uint32Array): (from: number, to: number) => number[] {
  const links = upTo(graph.linkCount).map((link) => ({
    name: `${link}`,
    from: `${graph.from[link]}`,
    to: `${graph.to[link]}`,
    cost: graph.cost[link],
    delayUs: graph.delayUs[link],
    area: area[link],
    down: !graph.up[link],
  }));
  const ospf = new Ospf({ nodes: upTo(graph.nodeCount).map((node) => ({ name: `${node}` })), links });
  const known: number[][] = [];
  const walk = (from: number, to: number) =>
    from === to ? [] : [...new Set(ospf.branches(`${from}`, `${to}`).map(([first]) => Number(first.name)))];
  return (from, to) => (known[from * graph.nodeCount + to] ??= walk(from, to));
}

/** The routing model, written as plainly as it is stated. It imports nothing of srte, so it shares no bug with it. */
export class Oracle {
  readonly graph: Graph;
  /** By source, then destination: the cost of the shortest path, whatever its areas. */
  readonly distance: number[][];
  private readonly working: number[];
  /** In a graph with areas. */
  private readonly ospfHops: ((from: number, to: number) => number[]) | undefined;

  constructor(graph: Graph) {
    const nodes = upTo(graph.nodeCount);
    const distance = nodes.map((from) => nodes.map((to) => (from === to ? 0 : Infinity)));
    this.graph = graph;
    this.distance = distance;
    this.ospfHops = graph.area && ospfHops(graph, graph.area);
    this.working = upTo(graph.linkCount).filter((link) => graph.up[link] && graph.from[link] !== graph.to[link]);
    for (const link of this.working) {
      const row = distance[graph.from[link]];
      row[graph.to[link]] = Math.min(row[graph.to[link]], graph.cost[link]);
    }
    for (const via of nodes) {
      for (const row of distance) for (const to of nodes) row[to] = Math.min(row[to], row[via] + distance[via][to]);
    }
  }

  reaches(from: number, to: number): boolean {
    if (this.ospfHops) return from === to || this.ospfHops(from, to).length > 0;
    return this.distance[from][to] < Infinity;
  }

  nextHops(from: number, to: number): number[] {
    const { graph, distance } = this;
    if (this.ospfHops) return this.ospfHops(from, to);
    if (!this.reaches(from, to)) return [];
    return this.leaving(from).filter((link) => graph.cost[link] + distance[graph.to[link]][to] === distance[from][to]);
  }

  canFollow(source: number, destination: number, list: SegmentList): boolean {
    const legs = this.legs(source, list);
    const isValid = ({ from, to, link }) =>
      link === undefined ? this.reaches(from, to) : this.leaving(from).includes(link);
    return legs.every(isValid) && legs.at(-1)?.to === destination;
  }

  /** The share of a list's traffic on each link. */
  shares(source: number, list: SegmentList): number[] {
    const shares = new Array(this.graph.linkCount).fill(0);
    const forward = (from: number, to: number, share: number): void => {
      const hops = this.nextHops(from, to);
      for (const link of hops) {
        shares[link] += share / hops.length;
        forward(this.graph.to[link], to, share / hops.length);
      }
    };
    for (const { from, to, link } of this.legs(source, list)) {
      if (link === undefined) forward(from, to, 1);
      else shares[link] += 1;
    }
    return shares;
  }

  delayUs(source: number, list: SegmentList): number {
    const { graph } = this;
    const slowest = (from: number, to: number): number => {
      if (!this.reaches(from, to)) return Infinity;
      return Math.max(0, ...this.nextHops(from, to).map((link) => graph.delayUs[link] + slowest(graph.to[link], to)));
    };
    return this.legs(source, list).reduce(
      (sum, { from, to, link }) => sum + (link === undefined ? slowest(from, to) : graph.delayUs[link]),
      0,
    );
  }

  loads(traffic: Traffic, lists: readonly SegmentList[]): number[] {
    const loads = new Array(this.graph.linkCount).fill(0);
    lists.forEach((list, demand) => {
      this.shares(traffic.source[demand], list).forEach((share, link) => {
        loads[link] += share * traffic.bandwidthMbps[demand];
      });
    });
    return loads;
  }

  peak(loads: readonly number[]): number {
    return Math.max(0, ...loads.map((load, link) => load / this.graph.capacityMbps[link]));
  }

  /** Every allowed list, loops included, except those with a node segment to the node where it starts. */
  allLists(source: number, destination: number, { maxSegments, useAdjacency }: Rules): SegmentList[] {
    const lists: SegmentList[] = source === destination ? [[destination]] : [];
    const extend = (list: SegmentList, at: number): void => {
      if (at === destination && list.length > 0) lists.push(list);
      if (list.length === maxSegments) return;
      for (const node of upTo(this.graph.nodeCount)) {
        if (node !== at && this.reaches(at, node)) extend([...list, node], node);
      }
      for (const link of useAdjacency ? this.leaving(at) : []) extend([...list, -1 - link], this.graph.to[link]);
    };
    extend([], source);
    return lists;
  }

  private leaving(node: number): number[] {
    return this.working.filter((link) => this.graph.from[link] === node);
  }

  legs(source: number, list: SegmentList): { from: number; to: number; link: number | undefined }[] {
    let at = source;
    return list.map((segment) => {
      const from = at;
      const link = segment < 0 ? -1 - segment : undefined;
      at = link === undefined ? segment : this.graph.to[link];
      return { from, to: at, link };
    });
  }
}
