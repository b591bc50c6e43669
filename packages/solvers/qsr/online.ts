import type { Segment } from "#network";
import {
  type AdmissionDecision,
  AllowedSegments,
  type BandwidthLedger,
  type BandwidthRequest,
  type ListQuery,
  type Placement,
  PricedSegments,
  placeWithRoom,
  type RequestLists,
  type RoomTest,
} from "#routing";

export interface OnlineSettings {
  readonly maxSegments: number;
  readonly useAdjacency: boolean;
  /** The paper's φ. A greater value raises prices sooner, and so keeps more room for later requests. */
  readonly phi: number;
  /** Follow the paper, in which prices alone decide and links may be overloaded (Theorem 2). */
  readonly mayOverload: boolean;
}

/** Breaks ties towards few links while prices are still zero. */
const BASE_PRICE = 1e-9;

/**
 * The paper's online primal-dual algorithm (section V-B, Algorithm 2). It departs from the paper in two ways: prices
 * are derived from the current reservations, so that a release lowers them again, and a request that does not fit is
 * rejected unless `mayOverload` is set.
 */
export class OnlineQsr {
  private readonly ledger: BandwidthLedger;
  private readonly lists: RequestLists;
  private readonly prices: PricedSegments;

  constructor(ledger: BandwidthLedger, lists: RequestLists) {
    this.ledger = ledger;
    this.lists = lists;
    // The search reads only the prices of single segments.
    this.prices = new PricedSegments(new AllowedSegments(lists.shares, { maxSegments: 1, useAdjacency: false }));
  }

  admit(request: BandwidthRequest, settings: OnlineSettings): AdmissionDecision {
    const { ledger } = this;
    this.updatePrices(settings);
    const placement = settings.mayOverload
      ? this.affordablePlacement(request, settings)
      : placeWithRoom(ledger, request.bandwidthMbps, (hasRoom) => this.affordablePlacement(request, settings, hasRoom));
    const allocation = placement && { ...request, placement, isLsp: false };
    if (allocation) ledger.add(allocation);
    return { allocation, moved: [] };
  }

  /** Whether the rules leave the request no list, however much room there is. */
  isBlocked(request: BandwidthRequest, settings: OnlineSettings): boolean {
    if (this.lists.allows(request, [request.destination])) return false;
    this.updatePrices(settings);
    return this.lists.searchFor(request, this.prices).run(this.queryFor(request, settings)) === Infinity;
  }

  /**
   * The closed form of Algorithm 2's update: l_e = φ / (Q·n) · (Π (1 + g(e) · d_r / c_e) − 1), where the product is
   * over the requests on the link. Its background load counts as one more request.
   */
  private updatePrices({ phi, maxSegments }: OnlineSettings): void {
    const { ledger, prices } = this;
    const unit = phi / (maxSegments * ledger.graph.nodeCount);
    for (const link of this.lists.table.leaving.links) {
      const growth = Math.expm1(ledger.logPriceGrowth[link]);
      const background = ledger.backgroundMbps[link] && ledger.backgroundMbps[link] / ledger.graph.capacityMbps[link];
      prices.linkPrice[link] = Math.min(1e18, BASE_PRICE + unit * (growth * (1 + background) + background));
    }
    prices.reprice(1);
  }

  /** The cheapest list, unless its price L is above 1, at which Algorithm 2 rejects the request. */
  private affordablePlacement(
    request: BandwidthRequest,
    settings: OnlineSettings,
    hasRoom?: RoomTest,
  ): Placement | undefined {
    const { lists } = this;
    if (request.source === request.destination) return lists.placementOf(request.source, []);
    const search = lists.searchFor(request, this.prices);
    const list = search.run(this.queryFor(request, settings, hasRoom)) > 1 ? undefined : search.list();
    return list && lists.placementOf(request.source, list);
  }

  private queryFor(request: BandwidthRequest, settings: OnlineSettings, hasRoom?: RoomTest): ListQuery {
    const allows =
      hasRoom &&
      ((from: number, segment: Segment) => {
        const { links, shares } = this.lists.placementOf(from, [segment]);
        return links.every((link, at) => hasRoom(link, shares[at]));
      });
    return {
      source: request.source,
      destination: request.destination,
      maxDelayUs: this.lists.maxDelayUs(request),
      maxSegments: settings.maxSegments,
      useAdjacency: settings.useAdjacency,
      avoided: request.rules?.avoided,
      waypoints: request.rules?.waypoints,
      allows,
    };
  }
}
