import { BACKBONE, type Graph } from "#network";
import { type LinkLists, linksEntering } from "./link-lists.js";
import { ShortestPaths } from "./shortest-paths.js";

/**
 * Every router's OSPF route to one destination at a time, in a network with areas (RFC 2328, section 16).
 *
 * Each area has its own shortest paths, so they run over vertices: a router has one for each of its areas, and a link
 * joins two vertices of its own area. Each run overwrites the public arrays.
 */
export class OspfRoutes {
  /**
   * By router: the cost of its route. Infinity if it has none, or if any equal-cost branch meets a router without one.
   * It may rise along a path, since an ABR keeps to an intra-area route even where that costs more.
   */
  readonly distance: Float64Array;
  /** The routers that reach the destination, each after all of its next hops. */
  readonly nearestFirst: Int32Array;
  /** By link of such a router: the cost that the router expects from the far end on, or Infinity if it is no way. */
  readonly distanceAfter: Float64Array;
  private readonly graph: Graph;
  private readonly metric: ArrayLike<number>;
  private readonly leaving: LinkLists;
  private readonly vertices: AreaVertices;
  private readonly paths: ShortestPaths;
  /** By router: 1 once it has chosen its route. */
  private readonly hasChosen: Uint8Array;
  private reached = 0;

  /** `metric` is by link. A Flex-Algo has its own, which is Infinity outside its topology. */
  constructor(graph: Graph, area: Uint32Array, leaving: LinkLists, metric: ArrayLike<number> = graph.cost) {
    this.graph = graph;
    this.metric = metric;
    this.leaving = leaving;
    this.vertices = areaVertices(graph, area);
    const { from, to, router } = this.vertices;
    this.paths = new ShortestPaths(linksEntering({ ...graph, nodeCount: router.length, from, to }), from, metric);
    this.distance = new Float64Array(graph.nodeCount);
    this.nearestFirst = new Int32Array(graph.nodeCount);
    this.distanceAfter = new Float64Array(graph.linkCount);
    this.hasChosen = new Uint8Array(graph.nodeCount);
  }

  /**
   * Returns how many routers reach the destination, itself included. O(m log m). With `sourceArea`, only that area and
   * the backbone get inter-area routes.
   */
  run(destination: number, sourceArea?: number): number {
    const { paths } = this;
    const { first, isInBackbone } = this.vertices;
    this.distance.fill(Infinity);
    this.hasChosen.fill(0);
    this.distance[destination] = 0;
    this.hasChosen[destination] = 1;
    this.nearestFirst[0] = destination;
    this.reached = 1;

    // An intra-area route is preferred to any inter-area one (section 16.2, step 6), so those are chosen first.
    paths.clear();
    for (let vertex = first[destination]; vertex < first[destination + 1]; vertex++) paths.addRoot(vertex, 0);
    this.chooseRoutes(true);

    if (!isInBackbone[destination]) {
      this.advertise((area) => area === BACKBONE);
      this.chooseRoutes(true);
    }

    // An ABR examines only the backbone's summary-LSAs (section 16.2), so it takes no route from these.
    this.advertise((area) => area !== BACKBONE && area === (sourceArea ?? area));
    this.chooseRoutes(false);
    return this.reached;
  }

  /** Each ABR that has a route advertises its cost in a summary-LSA (section 12.4.3). */
  private advertise(isInformed: (area: number) => boolean): void {
    const { paths, distance } = this;
    const { first, area, abrs } = this.vertices;
    paths.clear();
    for (const abr of abrs) {
      if (distance[abr] === Infinity) continue;
      for (let vertex = first[abr]; vertex < first[abr + 1]; vertex++) {
        if (isInformed(area[vertex])) paths.addRoot(vertex, distance[abr]);
      }
    }
  }

  /** Gives each router that has no route yet its cheapest one to the roots, in whichever of its areas that is. */
  private chooseRoutes(includesBackbone: boolean): void {
    const { paths, hasChosen } = this;
    const { router, isInBackbone } = this.vertices;
    const settled = paths.settle();
    for (let rank = 0; rank < settled; rank++) {
      const vertex = paths.nearestFirst[rank];
      const node = router[vertex];
      if (hasChosen[node] || (isInBackbone[node] && !includesBackbone)) continue;
      hasChosen[node] = 1;
      if (!this.findNextHops(node, paths.distance[vertex])) continue;
      this.distance[node] = paths.distance[vertex];
      this.nearestFirst[this.reached++] = node;
    }
  }

  /**
   * Fills in `distanceAfter` for the router's links. Returns false if a next hop drops the traffic: where the backbone
   * is split, the way to one ABR may pass another that has no route.
   */
  private findNextHops(node: number, routeCost: number): boolean {
    const { distance, distanceAfter } = this;
    const { start, links } = this.leaving;
    const { to } = this.graph;
    const farVertex = this.vertices.to;
    const inArea = this.paths.distance;
    for (let i = start[node], end = start[node + 1]; i < end; i++) {
      const link = links[i];
      const expected = inArea[farVertex[link]];
      const arrives = distance[to[link]] < Infinity;
      if (!arrives && expected + this.metric[link] === routeCost) return false;
      distanceAfter[link] = arrives ? expected : Infinity;
    }
    return true;
  }
}

interface AreaVertices {
  /** The vertices of router u are `first[u]` up to `first[u + 1]`. */
  readonly first: Int32Array;
  /** By vertex. */
  readonly router: Int32Array;
  readonly area: Uint32Array;
  /** By link: the vertices that it joins. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** By router. */
  readonly isInBackbone: Uint8Array;
  readonly abrs: readonly number[];
}

/** A router is in the areas of all of its links, even of those that are down. */
function areaVertices(graph: Graph, area: Uint32Array): AreaVertices {
  const areasOf = Array.from({ length: graph.nodeCount }, (): number[] => []);
  for (const ends of [graph.from, graph.to]) {
    ends.forEach((node, link) => {
      if (!areasOf[node].includes(area[link])) areasOf[node].push(area[link]);
    });
  }
  const first = new Int32Array(graph.nodeCount + 1);
  const isInBackbone = new Uint8Array(graph.nodeCount);
  const router: number[] = [];
  const abrs: number[] = [];
  areasOf.forEach((areas, node) => {
    for (const _ of areas) router.push(node);
    first[node + 1] = router.length;
    if (!areas.includes(BACKBONE)) return;
    isInBackbone[node] = 1;
    if (areas.length > 1) abrs.push(node);
  });
  const vertexAt = (node: number, link: number) => first[node] + areasOf[node].indexOf(area[link]);
  return {
    first,
    router: Int32Array.from(router),
    area: Uint32Array.from(areasOf.flat()),
    from: graph.from.map(vertexAt),
    to: graph.to.map(vertexAt),
    isInBackbone,
    abrs,
  };
}
