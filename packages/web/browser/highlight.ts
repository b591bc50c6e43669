import { type Graph, isAdjacency, linkOf, segmentEnd, withAreas, withFailedLinks } from "#network";
import { DestinationTree } from "#routing";
import type { Highlight, PageData, PageNetwork } from "../report/data.js";

/** A highlight as links and nodes, ready to draw. */
export interface HighlightedPath {
  /** For each segment: the share of the traffic on each link of its ECMP branches. */
  readonly segments: readonly ReadonlyMap<number, number>[];
  /** The head-end, and then the node where each segment ends. */
  readonly waypoints: readonly number[];
}

/** Follows a highlight's segment list in one view, with the routing code that the solvers use. */
export function resolveHighlight(data: PageData, viewIndex: number, highlight: Highlight): HighlightedPath {
  const { source, lists = [], linkGroups, segmentEnds = [] } = highlight;
  if (linkGroups || source === undefined) {
    return {
      segments: (linkGroups ?? []).map((links) => new Map(links.map((link) => [link, 1]))),
      waypoints: source === undefined ? [] : [source, ...segmentEnds],
    };
  }

  const { down, strata = [{ share: 1, metrics: data.network.cost }] } = data.views[viewIndex];
  const flat = withFailedLinks(graphOf(data.network), down);
  const graph = data.ignoresAreas ? flat : withAreas(flat, Uint32Array.from(data.network.areas));
  const list = lists[Math.min(viewIndex, lists.length - 1)];
  const waypoints = [source, ...list.map((segment) => segmentEnd(graph, segment))];
  const trees = strata.map(({ share, metrics }) => ({
    share,
    tree: new DestinationTree({ ...graph, cost: Int32Array.from(metrics) }, data.splitting),
  }));
  const segments = list.map((segment, at) => {
    if (isAdjacency(segment)) return new Map([[linkOf(segment), 1]]);
    const shareOnLink = new Float64Array(graph.linkCount);
    for (const { share, tree } of trees) {
      const sent = new Float64Array(graph.nodeCount);
      sent[waypoints[at]] = share;
      tree.grow(segment);
      tree.spread(sent, shareOnLink);
    }
    return new Map([...shareOnLink.entries()].filter(([, share]) => share > 0));
  });
  return { segments, waypoints };
}

/** Delays and capacities are left empty, since following a list needs neither. */
function graphOf({ nodes, links, from, to, cost }: PageNetwork): Graph {
  return {
    nodeCount: nodes.length,
    linkCount: links.length,
    from: Int32Array.from(from),
    to: Int32Array.from(to),
    cost: Int32Array.from(cost),
    delayUs: new Float64Array(),
    capacityMbps: new Float64Array(),
    up: new Uint8Array(links.length).fill(1),
  };
}
