import type { Segment } from "#network";
import {
  type BandwidthLedger,
  type BandwidthRequest,
  type Placement,
  placeWithRoom,
  type RequestLists,
  ShortestPaths,
} from "#routing";
import { compressRoute, onlyNextHop } from "./compress-route.js";
import { Cspf } from "./cspf.js";

/** Infinity excludes the link. */
type LinkWeight = (link: number) => number;

/** Finds explicit routes that the list rules allow. Such a route is one path: none of its segments splits traffic. */
export class ExplicitRoutes {
  private readonly ledger: BandwidthLedger;
  private readonly lists: RequestLists;
  private readonly cspf: Cspf;
  /** By link: the price of the list search. */
  private readonly linkPrice: Float64Array;
  private readonly prices = { ofSegment: (from: number, segment: Segment) => this.priceOf(from, segment) };
  private readonly toDestination: ShortestPaths;

  constructor(ledger: BandwidthLedger, lists: RequestLists) {
    const { graph, entering } = lists.table;
    this.ledger = ledger;
    this.lists = lists;
    this.cspf = new Cspf(graph);
    this.linkPrice = new Float64Array(graph.linkCount);
    this.toDestination = new ShortestPaths(entering, graph.from, this.linkPrice);
  }

  /** The allowed route of least weight among those with room. */
  findWithRoom(request: BandwidthRequest, weightOf: LinkWeight): Placement | undefined {
    return placeWithRoom(this.ledger, request.bandwidthMbps, (hasRoom) =>
      this.find(request, (link) => (hasRoom(link, 1) ? weightOf(link) : Infinity)),
    );
  }

  /** Whether the rules leave the request no route, however much room there is. */
  isBlocked(request: BandwidthRequest): boolean {
    const { lists } = this;
    const takesAnyPath = !lists.allowedFor(request).isRestricted && !request.rules;
    const hasNoBound = lists.maxDelayUs(request) === Infinity;
    if (takesAnyPath && hasNoBound && lists.table.reaches(request.source, request.destination)) return false;
    return this.find(request, () => 1) === undefined;
  }

  /** The shortest allowed list on the route's links. It does not check their delay or their room. */
  placementOn(request: BandwidthRequest, route: readonly number[]): Placement | undefined {
    const segments = compressRoute(this.lists.allowedFor(request), route, request.rules);
    return segments && { segments, links: route, shares: route.map(() => 1) };
  }

  /** The best of all routes nearly always has a list, so the slower search over lists runs only if it has none. */
  private find(request: BandwidthRequest, weightOf: LinkWeight): Placement | undefined {
    const { source, destination, rules } = request;
    const avoidedByAll = this.lists.allowedFor(request).rules.avoided;
    const allowedWeightOf: LinkWeight =
      avoidedByAll || rules?.avoided
        ? (link) => (avoidedByAll?.[link] || rules?.avoided?.[link] ? Infinity : weightOf(link))
        : weightOf;
    const maxDelayUs = this.lists.maxDelayUs(request);
    const route = this.cspf.findRoute({ source, destination, maxDelayUs }, allowedWeightOf);
    return route && (this.placementOn(request, route) ?? this.searchLists(request, maxDelayUs, allowedWeightOf));
  }

  private searchLists(request: BandwidthRequest, maxDelayUs: number, weightOf: LinkWeight): Placement | undefined {
    const { source, destination, rules } = request;
    const search = this.lists.searchFor(request, this.prices);
    this.setPrices(destination, weightOf);
    // The links to avoid have no price, so only the waypoints remain of the request's rules.
    search.run({
      source,
      destination,
      maxDelayUs,
      waypoints: rules?.waypoints,
      maxSegments: Infinity,
      useAdjacency: true,
    });
    const list = search.list();
    if (!list) return undefined;
    const placement = this.lists.placementOf(source, list);
    const crossesLinksOnce = placement.shares.every((share) => share === 1);
    return (crossesLinksOnce && this.placementOn(request, placement.links)) || placement;
  }

  /**
   * Prices each link at its reduced cost: what it adds to the least weight of a route to the destination. Routes rank
   * as they do by weight, but the search can drop a list as soon as it leads away from the destination.
   */
  private setPrices(destination: number, weightOf: LinkWeight): void {
    const { linkPrice, toDestination } = this;
    const { graph, leaving } = this.lists.table;
    for (const link of leaving.links) linkPrice[link] = weightOf(link);
    toDestination.setLengths(linkPrice);
    toDestination.run(destination);
    const { distance } = toDestination;
    for (const link of leaving.links) {
      const viaLink = linkPrice[link] + distance[graph.to[link]];
      linkPrice[link] = viaLink === Infinity ? Infinity : viaLink - distance[graph.from[link]];
    }
  }

  /** The sum of the prices along a segment, or Infinity if it has more than one path. */
  private priceOf(from: number, segment: Segment): number {
    if (segment < 0) return this.linkPrice[~segment];
    const { table } = this.lists;
    let price = 0;
    for (let node = from; node !== segment && price < Infinity; ) {
      const link = onlyNextHop(table, node, segment);
      if (link < 0) return Infinity;
      price += this.linkPrice[link];
      node = table.graph.to[link];
    }
    return price;
  }
}
