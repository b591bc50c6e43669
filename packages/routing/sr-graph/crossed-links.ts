import { type Graph, isAdjacency, linkOf, type SegmentList } from "#network";
import { type LinkLists, linksEntering, linksLeaving } from "../link-lists.js";
import { ShortestPaths } from "../shortest-paths.js";
import { delayMetric, endOfSegment, isDelaySegment } from "./segments.js";

/** The shortest paths towards `root` by one metric. They are reused while segments end at the same router. */
interface SpfState {
  readonly metric: ArrayLike<number>;
  readonly towards: ShortestPaths;
  root: number;
}

/** Finds the links on every equal-cost branch of a list. Each segment costs one shortest-path run. */
export class CrossedLinks {
  private readonly graph: Graph;
  private readonly leaving: LinkLists;
  private readonly byCost: SpfState;
  private readonly byDelay: SpfState | undefined;

  /** `routesByDelay` is as in `SegmentRules`, and needed only for delay segments. */
  constructor(graph: Graph, routesByDelay?: Uint8Array) {
    const entering = linksEntering(graph);
    const spf = (metric: ArrayLike<number>): SpfState => ({
      metric,
      towards: new ShortestPaths(entering, graph.from, metric),
      root: -1,
    });
    this.graph = graph;
    this.leaving = linksLeaving(graph);
    this.byCost = spf(graph.cost);
    this.byDelay = routesByDelay && spf(graph.delayUs.map((_, link) => delayMetric(graph, routesByDelay, link)));
  }

  /** The links that a segment list crosses, each once, those of earlier segments first. The list must be valid. */
  of(source: number, list: SegmentList): number[] {
    const crossed = new Set<number>();
    let at = source;
    for (const segment of list) {
      const end = endOfSegment(this.graph, segment);
      const spf = isDelaySegment(this.graph, segment) && this.byDelay ? this.byDelay : this.byCost;
      if (isAdjacency(segment)) crossed.add(linkOf(segment));
      else this.addEcmpLinks(at, end, spf, crossed);
      at = end;
    }
    return [...crossed];
  }

  private addEcmpLinks(from: number, to: number, spf: SpfState, crossed: Set<number>): void {
    const { graph, leaving } = this;
    if (spf.root !== to) spf.towards.run(to);
    spf.root = to;
    const { distance } = spf.towards;
    const nodes = new Set([from]);
    for (const node of nodes) {
      for (let i = leaving.start[node]; i < leaving.start[node + 1]; i++) {
        const link = leaving.links[i];
        if (spf.metric[link] + distance[graph.to[link]] !== distance[node]) continue;
        crossed.add(link);
        nodes.add(graph.to[link]);
      }
    }
  }
}
