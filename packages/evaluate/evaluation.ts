import { type Graph, isAdjacency, linkOf, type SegmentList, segmentEnd, type Traffic } from "#network";
import { DestinationTree, isUsable } from "#routing";

/** By destination: pairs of a demand and the node where its segment to that destination starts. */
type Legs = Map<number, number[]>;

/**
 * Where the traffic goes under a plan, in memory that is linear in the network. A list that cannot be followed is
 * dropped for the IGP path, as a head-end drops an invalid policy.
 */
export class Evaluation {
  readonly loadMbps: Float64Array;
  /** By demand, on its slowest branch. NaN where it is not known. */
  readonly delayUs: Float64Array;
  /** The lists that are in use. */
  readonly routes = new Map<number, SegmentList>();
  readonly brokenRoutes: readonly number[];
  readonly unroutable: readonly number[];
  private readonly traffic: Traffic;
  private readonly tree: DestinationTree;
  private readonly legs: Legs;
  private readonly checkpoint: () => void;

  /** `checkpoint` runs for each destination, and may throw to give up. */
  constructor(graph: Graph, traffic: Traffic, plan: ReadonlyMap<number, SegmentList>, checkpoint = () => {}) {
    this.traffic = traffic;
    this.tree = new DestinationTree(graph);
    this.checkpoint = checkpoint;
    this.loadMbps = new Float64Array(graph.linkCount);
    this.delayUs = new Float64Array(traffic.count);
    const broken = this.findBroken(plan);
    for (const [demand, list] of plan) if (!broken.has(demand)) this.routes.set(demand, list);
    this.brokenRoutes = [...broken].sort((a, b) => a - b);
    this.legs = this.legsOf(traffic.source.keys(), this.routes, (demand, link) => {
      this.loadMbps[link] += traffic.bandwidthMbps[demand];
      this.delayUs[demand] += graph.delayUs[link];
    });
    this.unroutable = this.carry().sort((a, b) => a - b);
    for (const demand of this.unroutable) this.delayUs[demand] = NaN;
  }

  /** Those over their delay bound. */
  late(): number[] {
    return [...this.delayUs.keys()].filter((demand) => this.delayUs[demand] > this.traffic.maxDelayUs[demand]);
  }

  lostMbps(): number {
    return this.unroutable.reduce((sum, demand) => sum + this.traffic.bandwidthMbps[demand], 0);
  }

  /** For each of the links, what each demand puts on it. */
  demandsOn(links: readonly number[]): Map<number, number>[] {
    const { traffic, tree } = this;
    const found = links.map(() => new Map<number, number>());
    const add = (at: number, demand: number, share: number) => {
      if (at >= 0 && share * traffic.bandwidthMbps[demand] > 0)
        found[at].set(demand, (found[at].get(demand) ?? 0) + share * traffic.bandwidthMbps[demand]);
    };
    this.legsOf(this.routes.keys(), this.routes, (demand, link) => add(links.indexOf(link), demand, 1));
    const share = new Float64Array(tree.graph.nodeCount);
    this.visit(links.length > 0 ? this.legs : new Map(), (legs) => {
      for (const [at, link] of links.entries()) {
        if (tree.sharesOn(link, share)) for (let i = 0; i < legs.length; i += 2) add(at, legs[i], share[legs[i + 1]]);
      }
    });
    return found;
  }

  private findBroken(plan: ReadonlyMap<number, SegmentList>): Set<number> {
    const { tree, traffic } = this;
    const { graph } = tree;
    const broken = new Set<number>();
    for (const [demand, list] of plan)
      if (list.length === 0 || segmentEnd(graph, list[list.length - 1]) !== traffic.destination[demand])
        broken.add(demand);
    const legs = this.legsOf(plan.keys(), plan, (demand, link, at) => {
      if (!isUsable(graph, link) || graph.from[link] !== at) broken.add(demand);
    });
    this.visit(legs, (pairs) => {
      for (let i = 0; i < pairs.length; i += 2) if (!tree.reaches(pairs[i + 1])) broken.add(pairs[i]);
    });
    return broken;
  }

  /** Returns the demands that cannot arrive. */
  private carry(): number[] {
    const { tree, traffic } = this;
    const [sent, delays] = [new Float64Array(tree.graph.nodeCount), new Float64Array(tree.graph.nodeCount)];
    const unroutable: number[] = [];
    this.visit(this.legs, (legs) => {
      tree.delays(delays);
      sent.fill(0);
      for (let i = 0; i < legs.length; i += 2) {
        if (!tree.reaches(legs[i + 1])) unroutable.push(legs[i]);
        sent[legs[i + 1]] += traffic.bandwidthMbps[legs[i]];
        this.delayUs[legs[i]] += delays[legs[i + 1]];
      }
      tree.spread(sent, this.loadMbps);
    });
    return unroutable;
  }

  private legsOf(
    demands: Iterable<number>,
    lists: ReadonlyMap<number, SegmentList>,
    onAdjacency: (demand: number, link: number, from: number) => void,
  ): Legs {
    const legs: Legs = new Map();
    for (const demand of demands) {
      let at = this.traffic.source[demand];
      for (const segment of lists.get(demand) ?? [this.traffic.destination[demand]]) {
        if (isAdjacency(segment)) onAdjacency(demand, linkOf(segment), at);
        else if (!legs.get(segment)?.push(demand, at)) legs.set(segment, [demand, at]);
        at = segmentEnd(this.tree.graph, segment);
      }
    }
    return legs;
  }

  private visit(legs: Legs, withTree: (pairs: readonly number[]) => void): void {
    for (const [destination, pairs] of legs) {
      this.checkpoint();
      this.tree.grow(destination);
      withTree(pairs);
    }
  }
}
