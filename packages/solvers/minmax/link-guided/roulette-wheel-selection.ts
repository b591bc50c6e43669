import type { SegmentList } from "#network";
import { LinkFlow } from "#routing";
import type { SearchState } from "../search-state.js";
import { CumulativeTree } from "./cumulative-tree.js";

/**
 * Picks a link with probability in proportion to utilization^α (section III-B, equation 1), and then a demand on it in
 * proportion to load^β (equation 2).
 */
export class RouletteWheelSelection {
  private readonly search: SearchState;
  private readonly links = new CumulativeTree();
  /** By link: its demands. Unlike in section IV-E, a tree is built when its link is first picked, as most never are. */
  private readonly demandsOn: (CumulativeTree | undefined)[];
  private readonly flow: LinkFlow;
  /** Utilizations and loads are divided by these before the power is taken, so that it stays in range. */
  private peak = 0;
  private readonly heaviestMbps: number;

  constructor(search: SearchState) {
    const { graph, shares, traffic, movable } = search.instance;
    this.search = search;
    this.demandsOn = new Array<CumulativeTree | undefined>(graph.linkCount).fill(undefined);
    this.flow = new LinkFlow(shares);
    this.heaviestMbps = traffic.bandwidthMbps[movable[0]];
    this.weighLinks();
  }

  /** `busiest` are the links at the maximum, which an infinite α picks from. */
  pickLink(busiest: readonly number[]): number {
    const { random, settings } = this.search;
    if (settings.alpha === Infinity) return busiest[random.below(busiest.length)];
    if (!(this.links.total > 1e-100 && this.links.total < 1e100)) this.weighLinks();
    return this.links.pick(random.fraction());
  }

  /** −1 if no demand that can move is on the link. */
  pickDemand(link: number): number {
    this.demandsOn[link] ??= this.listDemands(link);
    return this.demandsOn[link].pick(this.search.random.fraction());
  }

  /** Updates the weights after the plan has moved the demand off the list `before`. */
  update(demand: number, before: SegmentList): void {
    const { flow } = this;
    const { instance, plan } = this.search;
    const { source, bandwidthMbps } = instance.traffic;
    flow.clear();
    // A rate of zero lists the old links without loading them.
    flow.addList(source[demand], before, 0);
    flow.addList(source[demand], plan.routes[demand], bandwidthMbps[demand]);
    for (let i = 0; i < flow.size; i++) {
      const link = flow.links[i];
      this.weighLink(link);
      if (flow.amount[link] > 0) this.demandsOn[link]?.set(demand, this.demandWeight(flow.amount[link]));
      else this.demandsOn[link]?.delete(demand);
    }
  }

  private weighLinks(): void {
    this.peak = this.search.plan.maxUtilization();
    for (let link = 0; link < this.demandsOn.length; link++) this.weighLink(link);
  }

  private weighLink(link: number): void {
    const { instance, plan, settings } = this.search;
    if (settings.alpha === Infinity) return;
    const utilization = Math.max(0, plan.loadMbps[link] * instance.inverseCapacity[link]);
    this.links.set(link, (utilization / this.peak) ** settings.alpha);
  }

  private demandWeight(loadMbps: number): number {
    const share = Math.min(1, loadMbps / this.heaviestMbps);
    return Math.max(1e-300, share ** Math.min(this.search.settings.beta, 1e6));
  }

  /** Builds the tree of the demands that load the link. O(hops + demands). */
  private listDemands(link: number): CumulativeTree {
    const { instance, plan } = this.search;
    const { source, bandwidthMbps } = instance.traffic;
    const { nodeCount, to } = instance.graph;
    const rows = new Array<Float64Array | undefined>(nodeCount).fill(undefined);
    const tree = new CumulativeTree();
    for (const demand of instance.movable) {
      let share = 0;
      let at = source[demand];
      for (const segment of plan.routes[demand]) {
        if (segment >= 0) rows[segment] ??= this.sharesTowards(segment, link);
        share += segment < 0 ? Number(~segment === link) : (rows[segment] as Float64Array)[at];
        at = segment < 0 ? to[~segment] : segment;
      }
      if (share > 0) tree.set(demand, this.demandWeight(share * bandwidthMbps[demand]));
    }
    return tree;
  }

  /** By node: the share of its traffic to `destination` that crosses the link. */
  private sharesTowards(destination: number, link: number): Float64Array {
    const { graph, hopStart, hopLink, hopFanout } = this.search.instance.table;
    const share = new Float64Array(graph.nodeCount);
    for (let hop = hopStart[destination]; hop < hopStart[destination + 1]; hop++) {
      const crossed = hopLink[hop];
      share[graph.from[crossed]] += (Number(crossed === link) + share[graph.to[crossed]]) / hopFanout[hop];
    }
    return share;
  }
}
