import { type Graph, isAdjacency, linkOf, type SegmentList } from "#network";
import { type LinkLists, linksEntering, linksLeaving } from "../link-lists.js";
import { OspfRoutes } from "../ospf-routes.js";
import { ShortestPaths } from "../shortest-paths.js";
import { delayMetric, endOfSegment, isDelaySegment } from "./segments.js";

/** The routes towards `root` by one metric. They are reused while segments end there, and start in `sourceArea`. */
interface SpfState {
  readonly metric: ArrayLike<number>;
  readonly towards: ShortestPaths | OspfRoutes;
  root: number;
  sourceArea?: number | undefined;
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
    const leaving = linksLeaving(graph);
    const spf = (metric: ArrayLike<number>): SpfState => ({
      metric,
      towards: graph.area
        ? new OspfRoutes(graph, graph.area, leaving, metric)
        : new ShortestPaths(entering, graph.from, metric),
      root: -1,
    });
    this.graph = graph;
    this.leaving = leaving;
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
    const { towards } = spf;
    const hasAreas = towards instanceof OspfRoutes;
    const sourceArea = graph.area?.[leaving.links[leaving.start[from]]];
    if (spf.root !== to || spf.sourceArea !== sourceArea) {
      if (hasAreas) towards.run(to, sourceArea);
      else towards.run(to);
    }
    spf.root = to;
    spf.sourceArea = sourceArea;
    const { distance } = towards;
    const nodes = new Set([from]);
    for (const node of nodes) {
      for (let i = leaving.start[node]; i < leaving.start[node + 1]; i++) {
        const link = leaving.links[i];
        const onward = hasAreas ? towards.distanceAfter[link] : distance[graph.to[link]];
        if (spf.metric[link] + onward !== distance[node]) continue;
        crossed.add(link);
        nodes.add(graph.to[link]);
      }
    }
  }
}
