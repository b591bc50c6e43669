import type { Graph } from "#network";
import { type LinkLists, linksEntering, linksLeaving } from "../../link-lists.js";
import { ShortestPaths } from "../../shortest-paths.js";
import { NO_BRANCH, type RoutesToAbr } from "./first-abrs.js";

/**
 * By router of an area, its routes from or to one root. `cost` is that of the routing table, so for a Flex-Algo it is a
 * delay. `worstCost` is the IGP cost of the dearest branch.
 */
export interface Routes extends RoutesToAbr {
  readonly worstCost: Float64Array;
}

/** By router of an area, lower bounds on any way to one ABR over links that are not avoided. */
export interface LeastToAbr {
  readonly cost: Float64Array;
  readonly delayUs: Float64Array;
}

/** The shortest paths inside one area (RFC 2328, section 16.1). It numbers its routers and links on its own. */
export class AreaGraph {
  /** By router: its number in the whole network. */
  readonly nodes: readonly number[];
  /** The delay of an avoided link is Infinity. */
  readonly graph: Graph;
  /** By link: what routes are chosen by. */
  readonly metric: Float64Array;
  readonly leaving: LinkLists;
  /** After `from`, by router that it reached: the router before it on one of the branches. */
  readonly parent: Int32Array;
  private readonly entering: LinkLists;
  private readonly forward: ShortestPaths;
  private readonly backward: ShortestPaths;
  private reached = 0;

  constructor(nodes: readonly number[], graph: Graph, metric: Float64Array) {
    this.nodes = nodes;
    this.graph = graph;
    this.metric = metric;
    this.leaving = linksLeaving(graph);
    this.entering = linksEntering(graph);
    this.parent = new Int32Array(nodes.length);
    this.forward = new ShortestPaths(this.leaving, graph.to, metric);
    this.backward = new ShortestPaths(this.entering, graph.from, metric);
  }

  /** After `from`: the routers that it reached, each after its `parent`. */
  get nearestFirst(): Int32Array {
    return this.forward.nearestFirst.subarray(0, this.reached);
  }

  from(root: number): Routes {
    return this.worstBranches(this.forward, this.leaving, this.graph.to, root, []);
  }

  /** The routes to each of these ABRs. Their branches are those that pass none of the others. */
  towardsEach(abrs: readonly number[]): Routes[] {
    return abrs.map((abr) => this.worstBranches(this.backward, this.entering, this.graph.from, abr, abrs));
  }

  leastTowardsEach(abrs: readonly number[]): LeastToAbr[] {
    const { from, cost, delayUs } = this.graph;
    const allowedCost = delayUs.map((each, link) => (each < Infinity ? cost[link] : Infinity));
    const [byCost, byDelay] = [allowedCost, delayUs].map((length) => new ShortestPaths(this.entering, from, length));
    return abrs.map((abr) => {
      byCost.run(abr);
      byDelay.run(abr);
      return { cost: byCost.distance.slice(), delayUs: byDelay.distance.slice() };
    });
  }

  private worstBranches(
    paths: ShortestPaths,
    { start, links }: LinkLists,
    farEnd: Int32Array,
    root: number,
    notPassed: readonly number[],
  ): Routes {
    const { graph, metric, parent } = this;
    this.reached = paths.run(root);
    const { distance, nearestFirst } = paths;
    const worstCost = new Float64Array(graph.nodeCount);
    const delayUs = new Float64Array(graph.nodeCount).fill(NO_BRANCH);
    delayUs[root] = 0;
    for (let rank = 0; rank < this.reached; rank++) {
      const node = nearestFirst[rank];
      if (delayUs[node] === NO_BRANCH || (rank > 0 && notPassed.includes(node))) continue;
      for (let i = start[node]; i < start[node + 1]; i++) {
        const link = links[i];
        const next = farEnd[link];
        if (metric[link] === Infinity || distance[node] + metric[link] !== distance[next]) continue;
        worstCost[next] = Math.max(worstCost[next], worstCost[node] + graph.cost[link]);
        delayUs[next] = Math.max(delayUs[next], delayUs[node] + graph.delayUs[link]);
        parent[next] = node;
      }
    }
    return { cost: distance.slice(), worstCost, delayUs };
  }
}
