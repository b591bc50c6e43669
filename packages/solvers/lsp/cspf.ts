import type { Graph } from "#network";
import { type LinkLists, linksLeaving, type Request } from "#routing";

interface Label {
  readonly node: number;
  readonly weight: number;
  readonly delayUs: number;
  readonly link: number;
  readonly parent: Label | undefined;
}

/** Hop-by-hop routes: the lightest one within a delay bound. */
export class Cspf {
  private readonly graph: Graph;
  private readonly leaving: LinkLists;

  constructor(graph: Graph) {
    this.graph = graph;
    this.leaving = linksLeaving(graph);
  }

  /** Labels are taken lightest first, and a later one at a node counts only if it is faster. Infinity bars a link. */
  lightest({ source, destination, maxDelayUs }: Request, weightOf: (link: number) => number): number[] | undefined {
    const { graph, leaving } = this;
    const fastest = new Float64Array(graph.nodeCount).fill(Infinity);
    /** Heaviest first, and newest first among equals. */
    const open: Label[] = [{ node: source, weight: 0, delayUs: 0, link: -1, parent: undefined }];
    for (let label = open.pop(); label; label = open.pop()) {
      if (label.delayUs >= fastest[label.node]) continue;
      fastest[label.node] = label.delayUs;
      if (label.node === destination) return linksOf(label);
      for (let i = leaving.start[label.node]; i < leaving.start[label.node + 1]; i++) {
        const link = leaving.links[i];
        const delayUs = maxDelayUs < Infinity ? label.delayUs + graph.delayUs[link] : 0;
        if (!(delayUs < fastest[graph.to[link]] && delayUs <= maxDelayUs)) continue;
        const weight = label.weight + weightOf(link);
        if (weight < Infinity)
          open.splice(placeFor(open, weight), 0, { node: graph.to[link], weight, delayUs, link, parent: label });
      }
    }
    return undefined;
  }
}

function placeFor(open: readonly Label[], weight: number): number {
  let [low, high] = [0, open.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (open[middle].weight > weight) low = middle + 1;
    else high = middle;
  }
  return low;
}

function linksOf(last: Label): number[] {
  const links: number[] = [];
  for (let label = last; label.parent; label = label.parent) links.unshift(label.link);
  return links;
}
