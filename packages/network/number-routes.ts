import type { Network } from "./build-network.js";
import { EntryError } from "./errors.js";
import { adjacencySegment, type SegmentList } from "./graph.js";
import type { NameIndex } from "./name-index.js";
import { quote } from "./quote.js";

/** The shape of srte.v1.Route. */
export interface RouteSpec {
  readonly demand: string;
  readonly segments: readonly { readonly node?: string | undefined; readonly link?: string | undefined }[];
}

export interface NumberedRoutes {
  readonly byDemand: ReadonlyMap<number, SegmentList>;
  /** Names that match no demand: traffic changes between the runs, so they are no error. */
  readonly unmatched: string[];
}

/** `field` is where the routes stand in the request. */
export function numberRoutes(
  field: string,
  routes: readonly RouteSpec[],
  network: Network,
  demands: NameIndex,
): NumberedRoutes {
  const byDemand = new Map<number, SegmentList>();
  const unmatched = new Set<string>();
  routes.forEach((route, index) => {
    if (route.demand === "") throw new EntryError(field, index, "demand", "must name a demand");
    const demand = demands.find(route.demand);
    if (demand === undefined ? unmatched.has(route.demand) : byDemand.has(demand)) {
      throw new EntryError(field, index, "demand", `${quote(route.demand)} already has a route`);
    }
    const segments = readSegments(field, route, index, network);
    if (demand === undefined) unmatched.add(route.demand);
    else byDemand.set(demand, segments);
  });
  return { byDemand, unmatched: [...unmatched] };
}

/** A node or link may have left the topology since the route was installed. An empty list has the solver repair it. */
function readSegments(field: string, route: RouteSpec, index: number, network: Network): SegmentList {
  route.segments.forEach(({ node, link }, position) => {
    if ((node && link === undefined) || (link && node === undefined)) return;
    const problem = `must name a node or a link${node === undefined || link === undefined ? "" : ", not both"}`;
    throw new EntryError(field, index, `segments[${position}]`, problem);
  });
  return numberSegments(network, route.segments) ?? [];
}

/** Undefined if a segment names a node or a link that the network lacks. */
export function numberSegments({ nodes, links }: Network, segments: RouteSpec["segments"]): SegmentList | undefined {
  const list = segments.map(({ node, link = "" }) => {
    if (node) return nodes.find(node);
    const found = links.find(link);
    return found === undefined ? undefined : adjacencySegment(found);
  });
  return list.every((segment) => segment !== undefined) ? list : undefined;
}
