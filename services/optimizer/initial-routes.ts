import type { Route } from "#api";
import { adjacencySegment, FieldError, type NameIndex, type Network, quote, type SegmentList } from "#network";

export interface InitialRoutes {
  readonly byDemand: ReadonlyMap<number, SegmentList>;
  /** Names that match no demand: traffic changes between the runs, so they are no error. */
  readonly unmatched: string[];
}

export function readInitialRoutes(routes: readonly Route[], network: Network, demands: NameIndex): InitialRoutes {
  const byDemand = new Map<number, SegmentList>();
  const unmatched = new Set<string>();
  routes.forEach((route, index) => {
    if (route.demand === "") throw new FieldError("initialRoutes", index, "demand", "must name a demand");
    const demand = demands.find(route.demand);
    if (demand === undefined ? unmatched.has(route.demand) : byDemand.has(demand)) {
      throw new FieldError("initialRoutes", index, "demand", `${quote(route.demand)} already has a route`);
    }
    const segments = readSegments(route, index, network);
    if (demand === undefined) unmatched.add(route.demand);
    else byDemand.set(demand, segments);
  });
  return { byDemand, unmatched: [...unmatched] };
}

/** A node or link may have left the topology since the route was installed. An empty list has the solver repair it. */
function readSegments(route: Route, index: number, { nodes, links }: Network): SegmentList {
  const segments = route.segments.map(({ node, link }, position) => {
    if (node && link === undefined) return nodes.find(node);
    if (link && node === undefined) {
      const found = links.find(link);
      return found === undefined ? undefined : adjacencySegment(found);
    }
    const problem = `must name a node or a link${node === undefined || link === undefined ? "" : ", not both"}`;
    throw new FieldError("initialRoutes", index, `segments[${position}]`, problem);
  });
  return segments.every((segment) => segment !== undefined) ? segments : [];
}
