import type { Graph, RouteRules, SegmentList } from "#network";
import { AllowedSegments } from "./allowed-segments.js";
import { CheapestListSearch } from "./cheapest-list/cheapest-list-search.js";
import type { SegmentPrices } from "./cheapest-list/list-query.js";
import { ForwardingTable } from "./forwarding-table.js";
import type { BandwidthLedger, BandwidthRequest, Placement } from "./ledger.js";
import { LinkFlow } from "./link-flow.js";
import type { ListRules, RouterLimits } from "./list-rules.js";
import { SegmentDelays } from "./segment-delays.js";
import { SegmentShares } from "./segment-shares.js";
import { stretchedDelayUs } from "./stretch.js";

/** The rules for all requests. Only a head-end's MSD limits the depth, unless an admission policy sets its own limit. */
export type AdmissionRules = RouterLimits & RouteRules;

/** How often `placeWithRoom` searches. */
const TRIES = 4;

/** A network's routing tables, and which lists each request for bandwidth may take. All admission policies share it. */
export class RequestLists {
  readonly table: ForwardingTable;
  readonly shares: SegmentShares;
  private readonly rules: ListRules;
  private readonly flow: LinkFlow;
  private withSids: AllowedSegments | undefined;
  private withoutSids: AllowedSegments | undefined;
  private builtDelays: SegmentDelays | undefined;

  /** O(n·m log m). */
  constructor(graph: Graph, rules: AdmissionRules = {}) {
    this.table = new ForwardingTable(graph);
    this.shares = new SegmentShares(this.table);
    this.flow = new LinkFlow(this.shares);
    this.rules = { ...rules, maxSegments: Infinity, useAdjacency: true };
  }

  get delays(): SegmentDelays {
    this.builtDelays ??= new SegmentDelays(this.table);
    return this.builtDelays;
  }

  /** The request's own `rules` are not in the result. Pass them to its methods. */
  allowedFor({ ignoreSids }: BandwidthRequest): AllowedSegments {
    if (ignoreSids) {
      this.withoutSids ??= new AllowedSegments(this.shares, { ...this.rules, sids: undefined, hasAddress: undefined });
      return this.withoutSids;
    }
    this.withSids ??= new AllowedSegments(this.shares, this.rules);
    return this.withSids;
  }

  /** A search over the lists that `allowedFor` gives. It shares the table of delays, and costs O(n) to make. */
  searchFor(request: BandwidthRequest, prices: SegmentPrices): CheapestListSearch {
    const delays = this.maxDelayUs(request) === Infinity ? undefined : this.delays;
    return new CheapestListSearch(this.allowedFor(request), prices, delays);
  }

  /** The request's delay bound, lowered by the limits on stretch. */
  maxDelayUs({ source, destination, maxDelayUs, rules }: BandwidthRequest): number {
    const maxStretch = Math.min(this.rules.maxStretch ?? Infinity, rules?.maxStretch ?? Infinity);
    if (maxStretch === Infinity) return maxDelayUs;
    return Math.min(maxDelayUs, stretchedDelayUs(this.delays.ofSegment(source, destination), maxStretch));
  }

  allows(request: BandwidthRequest, list: SegmentList): boolean {
    const { source, destination, rules } = request;
    if (list.length === 0) return source === destination;
    if (!this.allowedFor(request).allowsList(source, destination, list, rules)) return false;
    const maxDelayUs = this.maxDelayUs(request);
    return maxDelayUs === Infinity || this.delays.ofList(source, list) <= maxDelayUs;
  }

  /** The links that a list loads. It checks no rule. */
  placementOf(source: number, segments: SegmentList): Placement {
    const { flow } = this;
    flow.clear();
    flow.addList(source, segments, 1);
    const links = [...flow.links.subarray(0, flow.size)];
    return { segments, links, shares: links.map((link) => flow.amount[link]) };
  }
}

/** Whether a link has room for this share of a request's traffic. */
export type RoomTest = (link: number, share: number) => boolean;

/**
 * Returns the placement that `search` finds, if it fits. A list can cross a link twice, and then overload it although
 * each segment has room. The search is then repeated, with one more crossing counted on the links that were overloaded.
 */
export function placeWithRoom(
  ledger: BandwidthLedger,
  bandwidthMbps: number,
  search: (hasRoom: RoomTest) => Placement | undefined,
): Placement | undefined {
  let crossings: Map<number, number> | undefined;
  const hasRoom: RoomTest = (link, share) => ledger.hasRoom(link, share * bandwidthMbps * (crossings?.get(link) ?? 1));
  for (let tries = 0; tries < TRIES; tries++) {
    const placement = search(hasRoom);
    if (!placement || ledger.fits(placement, bandwidthMbps)) return placement;
    crossings ??= new Map();
    for (const [at, link] of placement.links.entries()) {
      if (!ledger.hasRoom(link, placement.shares[at] * bandwidthMbps))
        crossings.set(link, 1 + (crossings.get(link) ?? 1));
    }
  }
  return undefined;
}
