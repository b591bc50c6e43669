import type { Segment, SegmentList } from "#network";
import {
  type AdmissionDecision,
  AllowedSegments,
  type BandwidthLedger,
  type BandwidthRequest,
  CheapestListSearch,
  canFollow,
  ForwardingTable,
  LinkFlow,
  type ListQuery,
  type Placement,
  PricedSegments,
  SegmentShares,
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
 * A list can cross a link twice, and then overload it although each segment fits. The search is repeated this often,
 * each time counting one more crossing on the links that were overloaded.
 */
const TRIES = 4;

/**
 * The paper's online primal-dual algorithm (section V-B, Algorithm 2). It departs from the paper in two ways: prices
 * are derived from the current reservations, so that a release lowers them again, and a request that does not fit is
 * rejected unless `mayOverload` is set.
 */
export class OnlineQsr {
  private readonly ledger: BandwidthLedger;
  private readonly msdByNode: Float64Array;
  private readonly table: ForwardingTable;
  private readonly flow: LinkFlow;
  private readonly prices: PricedSegments;
  private readonly search: CheapestListSearch;

  /** `msdByNode` holds each head-end's MSD: the most segments that it can impose. */
  constructor(ledger: BandwidthLedger, msdByNode: Float64Array, checkpoint?: () => void) {
    this.ledger = ledger;
    this.msdByNode = msdByNode;
    this.table = new ForwardingTable(ledger.graph, checkpoint);
    const shares = new SegmentShares(this.table);
    this.flow = new LinkFlow(shares);
    // The search reads only the prices of single segments.
    this.prices = new PricedSegments(new AllowedSegments(shares, { maxSegments: 1, useAdjacency: false }));
    const allowed = new AllowedSegments(shares, { maxSegments: Infinity, useAdjacency: true });
    this.search = new CheapestListSearch(allowed, this.prices);
  }

  admit(request: BandwidthRequest, { maxSegments, useAdjacency, phi, mayOverload }: OnlineSettings): AdmissionDecision {
    const { ledger } = this;
    const { source, destination, bandwidthMbps } = request;
    this.updatePrices(phi, maxSegments);
    const crossings = new Map<number, number>();
    const allows = (from: number, segment: Segment) => {
      const { links, shares } = this.placementFrom(from, [segment]);
      return links.every((link, at) => ledger.hasRoom(link, shares[at] * bandwidthMbps * (crossings.get(link) ?? 1)));
    };
    const query: ListQuery = {
      source,
      destination,
      maxDelayUs: request.maxDelayUs,
      useAdjacency,
      maxSegments: Math.min(maxSegments, this.msdByNode[source]),
      allows: mayOverload ? undefined : allows,
    };
    for (let tries = 0; tries < TRIES; tries++) {
      const list = this.affordableList(query);
      if (!list) break;
      const placement = this.placementFrom(source, list);
      if (mayOverload || ledger.fits(placement, bandwidthMbps)) {
        const allocation = { ...request, placement, isLsp: false };
        ledger.add(allocation);
        return { allocation, moved: [] };
      }
      for (const [at, link] of placement.links.entries()) {
        if (!ledger.hasRoom(link, placement.shares[at] * bandwidthMbps))
          crossings.set(link, 1 + (crossings.get(link) ?? 1));
      }
    }
    return { allocation: undefined, moved: [] };
  }

  /** The links that a given list loads. Undefined if it cannot be followed, or breaks the delay bound. */
  placementOf({ source, destination, maxDelayUs }: BandwidthRequest, list: SegmentList): Placement | undefined {
    const isValid = list.length === 0 ? source === destination : canFollow(this.table, source, destination, list);
    if (!isValid) return undefined;
    const meetsDelayBound = maxDelayUs === Infinity || this.search.delays.ofList(source, list) <= maxDelayUs;
    return meetsDelayBound ? this.placementFrom(source, list) : undefined;
  }

  /**
   * The closed form of Algorithm 2's update: l_e = φ / (Q·n) · (Π (1 + g(e) · d_r / c_e) − 1), where the product is
   * over the requests on the link.
   */
  private updatePrices(phi: number, maxSegments: number): void {
    const { ledger, prices } = this;
    const unit = phi / (maxSegments * ledger.graph.nodeCount);
    for (const link of this.table.leaving.links) {
      prices.linkPrice[link] = Math.min(1e18, BASE_PRICE + unit * Math.expm1(ledger.logPriceGrowth[link]));
    }
    prices.reprice(1);
  }

  /** The cheapest list, unless its price L is above 1, at which Algorithm 2 rejects the request. */
  private affordableList(query: ListQuery): SegmentList | undefined {
    if (query.source === query.destination) return [];
    const price = this.search.run(query);
    return price > 1 ? undefined : this.search.list();
  }

  private placementFrom(source: number, segments: SegmentList): Placement {
    const { flow } = this;
    flow.clear();
    flow.addList(source, segments, 1);
    const links = [...flow.links.subarray(0, flow.size)];
    return { segments, links, shares: links.map((link) => flow.amount[link]) };
  }
}
