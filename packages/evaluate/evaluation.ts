import { type Graph, isAdjacency, linkOf, type SegmentList, segmentEnd, type Traffic } from "#network";
import { DestinationTree, isUsable } from "#routing";

/**
 * The uses of the node segments that end at one node. They are flattened, since there may be millions: each even
 * position holds a demand, and the next one the node at which that demand's segment starts.
 */
type SegmentUses = readonly number[];

/** By the node at which the segments end. */
type NodeSegments = ReadonlyMap<number, SegmentUses>;

/**
 * The link loads and the delays under a plan. It takes one destination's shortest paths at a time, so it needs no table
 * of all pairs.
 *
 * A demand whose list cannot be followed falls back to the IGP path, as the traffic of an invalid SR Policy does unless
 * Drop-Upon-Invalid is set (RFC 9256, section 8.2).
 */
export class Evaluation {
  /** By link. */
  readonly loadMbps: Float64Array;
  /** By demand: the delay of its slowest ECMP branch. NaN where that is not known. */
  readonly delayUs: Float64Array;
  /** By demand: the plan's lists that can be followed. */
  readonly routes = new Map<number, SegmentList>();
  /** The demands whose list cannot be followed. */
  readonly brokenRoutes: readonly number[];
  /** The demands that have no IGP path either. */
  readonly unroutable: readonly number[];
  private readonly traffic: Traffic;
  private readonly tree: DestinationTree;
  private readonly nodeSegments: NodeSegments;
  private readonly checkpoint: () => void;

  /** `checkpoint` runs for each destination, and may throw to give up. */
  constructor(graph: Graph, traffic: Traffic, plan: ReadonlyMap<number, SegmentList>, checkpoint = () => {}) {
    this.traffic = traffic;
    this.tree = new DestinationTree(graph);
    this.checkpoint = checkpoint;
    this.loadMbps = new Float64Array(graph.linkCount);
    this.delayUs = new Float64Array(traffic.count);

    const broken = this.findBrokenRoutes(plan);
    for (const [demand, list] of plan) if (!broken.has(demand)) this.routes.set(demand, list);
    this.brokenRoutes = [...broken].sort((a, b) => a - b);

    this.nodeSegments = this.walkLists(traffic.source.keys(), this.routes, (demand, link) => {
      this.loadMbps[link] += traffic.bandwidthMbps[demand];
      this.delayUs[demand] += graph.delayUs[link];
    });
    this.unroutable = this.routeNodeSegments().sort((a, b) => a - b);
    for (const demand of this.unroutable) this.delayUs[demand] = NaN;
  }

  /** The demands that exceed their delay bound. */
  late(): number[] {
    return [...this.delayUs.keys()].filter((demand) => this.delayUs[demand] > this.traffic.maxDelayUs[demand]);
  }

  /** The traffic of the unroutable demands. */
  lostMbps(): number {
    return this.unroutable.reduce((sum, demand) => sum + this.traffic.bandwidthMbps[demand], 0);
  }

  /** For each of the links: the Mbit/s that each demand puts on it. */
  demandsOn(links: readonly number[]): Map<number, number>[] {
    if (links.length === 0) return [];
    const { traffic, tree } = this;
    const mbpsByDemand = links.map(() => new Map<number, number>());
    const add = (at: number, demand: number, share: number) => {
      const mbps = share * traffic.bandwidthMbps[demand];
      if (mbps > 0) mbpsByDemand[at].set(demand, (mbpsByDemand[at].get(demand) ?? 0) + mbps);
    };
    this.walkLists(this.routes.keys(), this.routes, (demand, link) => {
      const at = links.indexOf(link);
      if (at >= 0) add(at, demand, 1);
    });
    const shareFrom = new Float64Array(tree.graph.nodeCount);
    this.forEachSegmentEnd(this.nodeSegments, (uses) => {
      for (const [at, link] of links.entries()) {
        const isCrossed = tree.sharesOn(link, shareFrom);
        if (!isCrossed) continue;
        for (let i = 0; i < uses.length; i += 2) add(at, uses[i], shareFrom[uses[i + 1]]);
      }
    });
    return mbpsByDemand;
  }

  /**
   * A list must end at its demand's destination. Each adjacency segment must be up and start where the previous segment
   * ends, and each node segment must be reachable from there.
   */
  private findBrokenRoutes(plan: ReadonlyMap<number, SegmentList>): Set<number> {
    const { tree, traffic } = this;
    const { graph } = tree;
    const broken = new Set<number>();
    for (const [demand, list] of plan) {
      const arrives = list.length > 0 && segmentEnd(graph, list[list.length - 1]) === traffic.destination[demand];
      if (!arrives) broken.add(demand);
    }
    const nodeSegments = this.walkLists(plan.keys(), plan, (demand, link, start) => {
      if (!isUsable(graph, link) || graph.from[link] !== start) broken.add(demand);
    });
    this.forEachSegmentEnd(nodeSegments, (uses) => {
      for (let i = 0; i < uses.length; i += 2) if (!tree.reaches(uses[i + 1])) broken.add(uses[i]);
    });
    return broken;
  }

  /** Adds the loads and delays of all node segments. Returns the demands that cannot arrive. */
  private routeNodeSegments(): number[] {
    const { tree, traffic } = this;
    const sentMbps = new Float64Array(tree.graph.nodeCount);
    const delayFromUs = new Float64Array(tree.graph.nodeCount);
    const unroutable: number[] = [];
    this.forEachSegmentEnd(this.nodeSegments, (uses) => {
      tree.delays(delayFromUs);
      sentMbps.fill(0);
      for (let i = 0; i < uses.length; i += 2) {
        const demand = uses[i];
        const start = uses[i + 1];
        if (!tree.reaches(start)) unroutable.push(demand);
        sentMbps[start] += traffic.bandwidthMbps[demand];
        this.delayUs[demand] += delayFromUs[start];
      }
      tree.spread(sentMbps, this.loadMbps);
    });
    return unroutable;
  }

  /**
   * Passes each adjacency segment of the demands to `onAdjacency`, and returns their node segments. A demand without a
   * list has one node segment, to its destination.
   */
  private walkLists(
    demands: Iterable<number>,
    lists: ReadonlyMap<number, SegmentList>,
    onAdjacency: (demand: number, link: number, start: number) => void,
  ): NodeSegments {
    const nodeSegments = new Map<number, number[]>();
    for (const demand of demands) {
      let start = this.traffic.source[demand];
      for (const segment of lists.get(demand) ?? [this.traffic.destination[demand]]) {
        if (isAdjacency(segment)) {
          onAdjacency(demand, linkOf(segment), start);
        } else {
          const uses = nodeSegments.get(segment);
          if (uses) uses.push(demand, start);
          else nodeSegments.set(segment, [demand, start]);
        }
        start = segmentEnd(this.tree.graph, segment);
      }
    }
    return nodeSegments;
  }

  /** While `visit` runs, `tree` holds the shortest paths to the end of the segments that it is given. */
  private forEachSegmentEnd(nodeSegments: NodeSegments, visit: (uses: SegmentUses) => void): void {
    for (const [end, uses] of nodeSegments) {
      this.checkpoint();
      this.tree.grow(end);
      visit(uses);
    }
  }
}
