import type { Graph } from "#network";
import { type BandwidthRequest, type LinkLists, linksLeaving } from "#routing";

/** A route from the ingress to `node`, held as its last link and the route before that. */
interface PartialRoute {
  readonly node: number;
  readonly weight: number;
  readonly delayUs: number;
  readonly lastLink: number;
  readonly parent: PartialRoute | undefined;
}

/** Constrained Shortest Path First (CSPF): the explicit route of least weight that meets a request's delay bound. */
export class Cspf {
  private readonly graph: Graph;
  private readonly leaving: LinkLists;
  /** By node. It is kept between searches, since allocating it costs as much as a short search. */
  private readonly leastDelayUs: Float64Array;

  constructor(graph: Graph) {
    this.graph = graph;
    this.leaving = linksLeaving(graph);
    this.leastDelayUs = new Float64Array(graph.nodeCount);
  }

  /**
   * Returns the route's links. A weight of Infinity excludes a link.
   *
   * Partial routes are extended in order of weight, so a later one at the same node is of use only if it has less
   * delay. Without a delay bound all delays count as zero, which leaves Dijkstra's algorithm.
   */
  findRoute(
    { source, destination, maxDelayUs }: Pick<BandwidthRequest, "source" | "destination" | "maxDelayUs">,
    weightOf: (link: number) => number,
  ): number[] | undefined {
    const { graph, leaving } = this;
    const leastDelayUs = this.leastDelayUs.fill(Infinity);
    // Sorted so that `pop` takes the least weight, and the oldest among equals.
    const queue: PartialRoute[] = [{ node: source, weight: 0, delayUs: 0, lastLink: -1, parent: undefined }];
    for (let route = queue.pop(); route; route = queue.pop()) {
      if (route.delayUs >= leastDelayUs[route.node]) continue;
      leastDelayUs[route.node] = route.delayUs;
      if (route.node === destination) return linksOf(route);
      for (let i = leaving.start[route.node]; i < leaving.start[route.node + 1]; i++) {
        const link = leaving.links[i];
        const node = graph.to[link];
        const delayUs = maxDelayUs < Infinity ? route.delayUs + graph.delayUs[link] : 0;
        // False also for NaN, which is a link of unknown delay.
        const isFastEnough = delayUs < leastDelayUs[node] && delayUs <= maxDelayUs;
        if (!isFastEnough) continue;
        const weight = route.weight + weightOf(link);
        if (weight === Infinity) continue;
        queue.splice(insertionIndex(queue, weight), 0, { node, weight, delayUs, lastLink: link, parent: route });
      }
    }
    return undefined;
  }
}

/** The first position, in a queue of descending weights, whose weight is no greater than the given one. */
function insertionIndex(queue: readonly PartialRoute[], weight: number): number {
  let low = 0;
  let high = queue.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (queue[middle].weight > weight) low = middle + 1;
    else high = middle;
  }
  return low;
}

function linksOf(whole: PartialRoute): number[] {
  const links: number[] = [];
  for (let route = whole; route.parent; route = route.parent) links.push(route.lastLink);
  return links.reverse();
}
