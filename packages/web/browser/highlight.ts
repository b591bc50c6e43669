import { type Graph, isAdjacency, linkOf, segmentEnd, withFailedLinks } from "#network";
import { DestinationTree } from "#routing";
import type { Highlight, PageData } from "../report/data.js";

export interface HighlightedPath {
  /** For each segment: the share of the traffic on each of its links. */
  readonly legs: readonly ReadonlyMap<number, number>[];
  /** The head-end, and where each segment ends. */
  readonly stops: readonly number[];
}

export function resolveHighlight(
  { network, views, splitting }: PageData,
  viewIndex: number,
  highlight: Highlight,
): HighlightedPath {
  const { source, lists = [], legs: given, stops = [] } = highlight;
  if (given || source === undefined)
    return {
      legs: given?.map((links) => new Map(links.map((link) => [link, 1]))) ?? [],
      stops: source === undefined ? [] : [source, ...stops],
    };
  const { down, strata = [{ share: 1, metrics: network.cost }] } = views[viewIndex];
  const [nodeCount, linkCount] = [network.nodes.length, network.links.length];
  const unused = new Float64Array();
  const whole: Graph = {
    ...{
      nodeCount,
      linkCount,
      from: Int32Array.from(network.from),
      to: Int32Array.from(network.to),
      cost: new Int32Array(),
    },
    ...{ delayUs: unused, capacityMbps: unused, up: new Uint8Array(linkCount).fill(1) },
  };
  const graph = withFailedLinks(whole, down);
  const list = lists[Math.min(viewIndex, lists.length - 1)];
  const ends = [source, ...list.map((segment) => segmentEnd(graph, segment))];
  const legs = list.map((segment, at) => {
    if (isAdjacency(segment)) return new Map([[linkOf(segment), 1]]);
    const load = new Float64Array(linkCount);
    for (const { share, metrics } of strata) {
      const tree = new DestinationTree({ ...graph, cost: Int32Array.from(metrics) }, splitting);
      const sent = new Float64Array(nodeCount);
      sent[ends[at]] = share;
      tree.grow(segment);
      tree.spread(sent, load);
    }
    return new Map([...load.entries()].filter(([, share]) => share > 0));
  });
  return { legs, stops: ends };
}
