import {
  type Graph,
  isAdjacency,
  linkOf,
  NO_SID,
  type SegmentList,
  type Sids,
  segmentEnd,
  type Traffic,
} from "#network";
import { DestinationTree, forwardsTo, isUsable } from "#routing";
import { type Conditions, isIgpPath, routesWithoutPolicy } from "./conditions.js";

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
 * Drop-Upon-Invalid is set (RFC 9256, section 8.2). So does one whose route routers cannot take.
 */
export class Evaluation {
  /** By link. */
  readonly loadMbps: Float64Array;
  /** By demand: the delay of its slowest ECMP branch. NaN where that is not known. */
  readonly delayUs: Float64Array;
  /** By demand: the lists that are followed, both the plan's and the pinned ones. */
  readonly routes = new Map<number, SegmentList>();
  /** The demands that have a list, and take the IGP path instead. */
  readonly brokenRoutes: readonly number[];
  /** The demands that have no IGP path either. */
  readonly unroutable: readonly number[];
  private readonly traffic: Traffic;
  private readonly tree: DestinationTree;
  private readonly nodeSegments: NodeSegments;
  private readonly checkpoint: () => void;

  /** `checkpoint` runs for each destination, and may throw to give up. */
  constructor(
    graph: Graph,
    traffic: Traffic,
    plan: ReadonlyMap<number, SegmentList>,
    checkpoint = () => {},
    conditions: Conditions = {},
  ) {
    this.traffic = traffic;
    this.tree = new DestinationTree(graph);
    this.checkpoint = checkpoint;
    this.loadMbps = conditions.backgroundMbps?.slice() ?? new Float64Array(graph.linkCount);
    this.delayUs = new Float64Array(traffic.count);

    const broken = this.findBrokenRoutes(plan, conditions.sids);
    for (const demand of routesWithoutPolicy(traffic, plan, conditions)) broken.add(demand);
    for (const [demand, list] of plan) if (!broken.has(demand)) this.routes.set(demand, list);
    if (conditions.pinned) this.pin(conditions.pinned, broken);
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

  /** By link: the Mbit/s that one demand puts on it. It takes one shortest-path search for each node segment. */
  linksOf(demand: number): Map<number, number> {
    const { traffic, tree } = this;
    const { nodeCount, linkCount } = tree.graph;
    const mbps = traffic.bandwidthMbps[demand];
    const loadMbps = new Float64Array(linkCount);
    const nodeSegments = this.walkLists([demand], this.routes, (_, link) => {
      loadMbps[link] += mbps;
    });
    this.forEachSegmentEnd(nodeSegments, (uses) => {
      const sentMbps = new Float64Array(nodeCount);
      for (let i = 0; i < uses.length; i += 2) sentMbps[uses[i + 1]] += mbps;
      tree.spread(sentMbps, loadMbps);
    });
    const loaded = new Map<number, number>();
    for (let link = 0; link < linkCount; link++) if (loadMbps[link] > 0) loaded.set(link, loadMbps[link]);
    return loaded;
  }

  /** A pinned list takes the place of the demand's route. It is in force already, so it only has to be followed. */
  private pin(pinned: ReadonlyMap<number, SegmentList>, broken: Set<number>): void {
    const { traffic, routes } = this;
    const detours = new Map([...pinned].filter(([demand, list]) => !isIgpPath(traffic, demand, list)));
    const brokenDetours = this.findBrokenRoutes(detours, undefined);
    for (const demand of pinned.keys()) {
      const route = routes.get(demand);
      const detour = detours.get(demand);
      routes.delete(demand);
      if (detour && !brokenDetours.has(demand)) {
        routes.set(demand, detour);
        broken.delete(demand);
      } else if (detour || (route && !isIgpPath(traffic, demand, route))) broken.add(demand);
    }
  }

  /**
   * A list must end at its demand's destination. Each adjacency segment must be up and start where the previous segment
   * ends, and each node segment must be reachable from there. With `sids`, every router on the way needs a label too.
   */
  private findBrokenRoutes(plan: ReadonlyMap<number, SegmentList>, sids: Sids | undefined): Set<number> {
    const { tree, traffic } = this;
    const { graph } = tree;
    const broken = new Set<number>();
    for (const [demand, list] of plan) {
      const arrives = list.length > 0 && segmentEnd(graph, list[list.length - 1]) === traffic.destination[demand];
      if (!arrives) broken.add(demand);
    }
    const nodeSegments = this.walkLists(plan.keys(), plan, (demand, link, start) => {
      if (!isUsable(graph, link) || graph.from[link] !== start) broken.add(demand);
      if (sids?.adjacencyLabel[link] === NO_SID) broken.add(demand);
    });
    const lacksLabel = new Uint8Array(graph.nodeCount);
    this.forEachSegmentEnd(nodeSegments, (uses, end) => {
      if (sids) this.markMissingLabels(sids, end, lacksLabel);
      for (let i = 0; i < uses.length; i += 2) {
        const demand = uses[i];
        const start = uses[i + 1];
        const isUnlabelled = lacksLabel[start] === 1 && !isIgpPath(traffic, demand, plan.get(demand) ?? []);
        if (isUnlabelled || !tree.reaches(start)) broken.add(demand);
      }
    });
    return broken;
  }

  /** Marks each node from which some branch to `end` passes a router that has no label for it. */
  private markMissingLabels(sids: Sids, end: number, lacksLabel: Uint8Array): void {
    const { graph, hopLink, hopCount } = this.tree;
    lacksLabel.fill(0);
    for (let hop = 0; hop < hopCount; hop++) {
      const router = graph.from[hopLink[hop]];
      if (lacksLabel[graph.to[hopLink[hop]]] || !forwardsTo(sids, router, end)) lacksLabel[router] = 1;
    }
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
  private forEachSegmentEnd(nodeSegments: NodeSegments, visit: (uses: SegmentUses, end: number) => void): void {
    for (const [end, uses] of nodeSegments) {
      this.checkpoint();
      this.tree.grow(end);
      visit(uses, end);
    }
  }
}
