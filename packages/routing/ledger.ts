import type { Graph, SegmentList } from "#network";

/** A request for bandwidth from a head-end to a destination. */
export interface Request {
  readonly source: number;
  readonly destination: number;
  readonly bandwidthMbps: number;
  /** Infinity if the request has no delay bound. */
  readonly maxDelayUs: number;
}

/** A way to carry a request: a segment list, and the links that it loads. */
export interface Placement {
  readonly segments: SegmentList;
  readonly links: readonly number[];
  /** `shares[i]` is the share of the request's traffic that crosses `links[i]`. It exceeds 1 if some crosses twice. */
  readonly shares: readonly number[];
}

/** An accepted request, with the placement that carries it now. */
export interface Booking extends Request {
  placement: Placement;
  /** An LSP has an explicit route, hop by hop. Only LSPs are rerouted to relieve congestion. */
  readonly isLsp: boolean;
}

/** What an admission policy did with a request. The ledger already shows all of it. */
export interface Decision {
  /** Undefined if the request was rejected. */
  readonly booking: Booking | undefined;
  /** The LSPs that were rerouted. Moving them in this order, before the new set-up, overloads no link. */
  readonly moved: readonly Booking[];
}

/** Decides on one request at a time, without knowing those to come. */
export type OnlineRouter = (request: Request) => Decision;

/** A sum of rates depends on their order in its last digits, so a link may seem overfull by this share. */
const ROUNDING_TOLERANCE = 1e-12;

/** The bandwidth that is reserved on each link, and the accepted requests that reserve it. */
export class Ledger {
  readonly graph: Graph;
  /** By link. */
  readonly loadMbps: Float64Array;
  /**
   * By link: the sum of ln(1 + rate / capacity) over its bookings. The link length of Q-SR's Algorithm 2 is in
   * proportion to exp(growth) − 1. Keeping the sum instead of the length lets a release lower it again.
   */
  readonly growth: Float64Array;
  /** By link: the bookings that cross it, in the order in which they were placed there. */
  readonly bookingsOn: readonly Set<Booking>[];

  constructor(graph: Graph) {
    this.graph = graph;
    this.loadMbps = new Float64Array(graph.linkCount);
    this.growth = new Float64Array(graph.linkCount);
    this.bookingsOn = Array.from(graph.up, () => new Set());
  }

  residualMbps(link: number): number {
    return this.graph.capacityMbps[link] - this.loadMbps[link];
  }

  hasRoom(link: number, mbps: number): boolean {
    return this.loadMbps[link] + mbps <= this.graph.capacityMbps[link] * (1 + ROUNDING_TOLERANCE);
  }

  fits({ links, shares }: Placement, mbps: number): boolean {
    return links.every((link, at) => this.hasRoom(link, shares[at] * mbps));
  }

  add(booking: Booking): void {
    for (const link of booking.placement.links) this.bookingsOn[link].add(booking);
    this.updateLoads(booking, 1);
  }

  remove(booking: Booking): void {
    for (const link of booking.placement.links) this.bookingsOn[link].delete(booking);
    this.updateLoads(booking, -1);
  }

  /** Runs `work` with the booking's load taken off its links, and then restores the loads exactly. */
  without<Result>(booking: Booking, work: () => Result): Result {
    const { links, shares } = booking.placement;
    const savedMbps = links.map((link) => this.loadMbps[link]);
    for (const [at, link] of links.entries()) this.loadMbps[link] -= shares[at] * booking.bandwidthMbps;
    const result = work();
    for (const [at, link] of links.entries()) this.loadMbps[link] = savedMbps[at];
    return result;
  }

  private updateLoads({ placement: { links, shares }, bandwidthMbps }: Booking, sign: 1 | -1): void {
    for (const [at, link] of links.entries()) {
      if (this.bookingsOn[link].size === 0) {
        // An idle link is set to exactly zero, so that rounding errors do not pile up.
        this.loadMbps[link] = 0;
        this.growth[link] = 0;
        continue;
      }
      const mbps = shares[at] * bandwidthMbps;
      this.loadMbps[link] += sign * mbps;
      this.growth[link] += sign * Math.log1p(mbps / this.graph.capacityMbps[link]);
    }
  }
}
