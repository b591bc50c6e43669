import { adjacencySegment } from "#network";
import { type Booking, type Decision, isUsable, type Ledger, type Placement, type Request } from "#routing";
import { CriticalLinks } from "./critical-links.js";
import { Cspf } from "./cspf.js";

export type IngressEgressPair = Pick<Request, "source" | "destination">;

/** A link is congested once less than `threshold` of its capacity is free. */
export type LspAlgorithm =
  | { readonly name: "min-hop" | "lfid" }
  | { readonly name: "fid" | "dylba"; readonly threshold: number }
  | { readonly name: "mira"; readonly pairs: readonly IngressEgressPair[] };

/** Among routes that interfere equally, MIRA takes the shortest. */
const HOP_WEIGHT = 1e-6;
const MAX_KINDS = 10_000;

export function lspPlacement(links: readonly number[]): Placement {
  return { segments: links.map(adjacencySegment), links, shares: links.map(() => 1) };
}

/** Sets up explicit routes, by the policies that Salvadori, Battiti and Sabel compare. */
export class LspRouter {
  private readonly ledger: Ledger;
  private readonly search: Cspf;
  private readonly critical: CriticalLinks;
  private readonly links: readonly number[];
  private readonly likenesses = new WeakMap<Placement, number>();
  private readonly kinds = new Map<string, number>();
  private kindCount = 0;

  constructor(ledger: Ledger) {
    const { graph } = ledger;
    this.ledger = ledger;
    this.search = new Cspf(graph);
    this.critical = new CriticalLinks(ledger);
    this.links = [...graph.up.keys()].filter((link) => isUsable(graph, link));
  }

  /**
   * A move is made only onto links that have room for it beside the new LSP, so it is safe before the set-up. Made
   * before the old route is torn down, it needs room only on the links that the two do not share.
   */
  admit(request: Request, algorithm: LspAlgorithm): Decision {
    const { ledger, links } = this;
    const booking = this.setUp(
      request,
      algorithm.name === "mira" ? this.interference(request, algorithm.pairs) : undefined,
    );
    if (booking && "threshold" in algorithm) {
      const isCongested = (link: number) =>
        ledger.residualMbps(link) < algorithm.threshold * ledger.graph.capacityMbps[link];
      const moved = this.rebalance(links.filter(isCongested), algorithm.name === "dylba");
      return { booking, moved: moved.filter((each) => each !== booking) };
    }
    if (booking || algorithm.name !== "lfid") return { booking, moved: [] };
    const least = this.bottleneckMbps(links);
    const moved = this.rebalance(
      links.filter((link) => ledger.residualMbps(link) <= least),
      false,
    );
    return { booking: moved.length > 0 ? this.setUp(request, undefined) : undefined, moved };
  }

  private setUp(request: Request, weights: Float64Array | undefined): Booking | undefined {
    const { ledger } = this;
    const route = this.search.lightest(request, (link) =>
      ledger.hasRoom(link, request.bandwidthMbps) ? (weights?.[link] ?? 1) : Infinity,
    );
    const booking = route && { ...request, placement: lspPlacement(route), isLsp: true };
    if (booking) ledger.add(booking);
    return booking;
  }

  private interference({ source, destination }: Request, pairs: readonly IngressEgressPair[]): Float64Array {
    const weights = new Float64Array(this.ledger.graph.linkCount).fill(HOP_WEIGHT);
    for (const other of pairs) {
      if (other.source === source && other.destination === destination) continue;
      for (const link of this.critical.between(other.source, other.destination)) weights[link]++;
    }
    return weights;
  }

  /** Moves one LSP off a congested link, to a route with more room: the first that has one, or the one with the most. */
  private rebalance(congested: number[], wantsBest: boolean): Booking[] {
    const { ledger } = this;
    let best: { booking: Booking; route: number[]; roomMbps: number } | undefined;
    for (const avoided of congested.sort((a, b) => ledger.residualMbps(a) - ledger.residualMbps(b))) {
      /** LSPs that are alike have the same alternative. */
      const tried = new Set<number>();
      for (const booking of ledger.bookingsOn[avoided]) {
        const { bandwidthMbps, placement, isLsp } = booking;
        if (best && !wantsBest) break;
        if (!isLsp || tried.size === tried.add(this.likenessOf(booking)).size) continue;
        const toBeat = Math.max(this.bottleneckMbps(placement.links), best?.roomMbps ?? -Infinity);
        ledger.without(booking, () => {
          const route = this.search.lightest(booking, (link) =>
            link !== avoided && ledger.hasRoom(link, bandwidthMbps) ? 1 : Infinity,
          );
          const roomMbps = route ? this.bottleneckMbps(route) - bandwidthMbps : -Infinity;
          if (route && roomMbps > toBeat + 1e-9 * bandwidthMbps) best = { booking, route, roomMbps };
        });
      }
    }
    if (!best) return [];
    ledger.remove(best.booking);
    best.booking.placement = lspPlacement(best.route);
    ledger.add(best.booking);
    return [best.booking];
  }

  /** The same for LSPs of one size, bound and route. */
  private likenessOf({ bandwidthMbps, maxDelayUs, placement }: Booking): number {
    let likeness = this.likenesses.get(placement);
    if (likeness !== undefined) return likeness;
    const key = `${bandwidthMbps} ${maxDelayUs} ${placement.links}`;
    if (this.kinds.size > MAX_KINDS) this.kinds.clear();
    likeness = this.kinds.get(key) ?? this.kindCount++;
    this.kinds.set(key, likeness);
    this.likenesses.set(placement, likeness);
    return likeness;
  }

  private bottleneckMbps(links: readonly number[]): number {
    return links.reduce((least, link) => Math.min(least, this.ledger.residualMbps(link)), Infinity);
  }
}
