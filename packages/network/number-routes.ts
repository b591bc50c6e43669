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
function readSegments(field: string, route: RouteSpec, index: number, { nodes, links }: Network): SegmentList {
  const segments = route.segments.map(({ node, link }, position) => {
    if (node && link === undefined) return nodes.find(node);
    if (link && node === undefined) {
      const found = links.find(link);
      return found === undefined ? undefined : adjacencySegment(found);
    }
    const problem = `must name a node or a link${node === undefined || link === undefined ? "" : ", not both"}`;
    throw new EntryError(field, index, `segments[${position}]`, problem);
  });
  return segments.every((segment) => segment !== undefined) ? segments : [];
}
