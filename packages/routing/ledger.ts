import type { Graph, SegmentList } from "#network";

/** Bandwidth that someone wants between two nodes. */
export interface Request {
  readonly source: number;
  readonly destination: number;
  readonly bandwidthMbps: number;
  /** Infinity for none. */
  readonly maxDelayUs: number;
}

/** A way to carry a request: its segments, and the share of its traffic that each link gets. */
export interface Placement {
  readonly segments: SegmentList;
  readonly links: readonly number[];
  readonly shares: readonly number[];
}

export interface Booking extends Request {
  placement: Placement;
  /** Whether it is an explicit route, which rebalancing may move. */
  readonly isLsp: boolean;
}

/** What a policy did with a request. The moves are already in the ledger, and are safe in this order before the set-up. */
export interface Decision {
  /** Undefined for a refusal. */
  readonly booking: Booking | undefined;
  readonly moved: readonly Booking[];
}

export type OnlineRouter = (request: Request) => Decision;

/** Sums of rates differ in their last digits with their order. */
const ROUNDING = 1e-12;

/** Who holds how much of each link. */
export class Ledger {
  readonly graph: Graph;
  readonly loadMbps: Float64Array;
  /** By link: the sum of ln(1 + rate / capacity) over its bookingsOn, from which the primal-dual price follows. */
  readonly growth: Float64Array;
  /** By link, oldest first. */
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
    return this.loadMbps[link] + mbps <= this.graph.capacityMbps[link] * (1 + ROUNDING);
  }

  fits({ links, shares }: Placement, mbps: number): boolean {
    return links.every((link, at) => this.hasRoom(link, shares[at] * mbps));
  }

  add(booking: Booking): void {
    for (const link of booking.placement.links) this.bookingsOn[link].add(booking);
    this.charge(booking, 1);
  }

  remove(booking: Booking): void {
    for (const link of booking.placement.links) this.bookingsOn[link].delete(booking);
    this.charge(booking, -1);
  }

  /** Runs `work` as if the booking's load were not there. */
  without<Result>(booking: Booking, work: () => Result): Result {
    const { links } = booking.placement;
    const before = links.map((link) => this.loadMbps[link]);
    for (const [at, link] of links.entries())
      this.loadMbps[link] -= booking.placement.shares[at] * booking.bandwidthMbps;
    const result = work();
    for (const [at, link] of links.entries()) this.loadMbps[link] = before[at];
    return result;
  }

  private charge({ placement: { links, shares }, bandwidthMbps }: Booking, sign: number): void {
    for (const [at, link] of links.entries()) {
      const mbps = shares[at] * bandwidthMbps;
      const isIdle = this.bookingsOn[link].size === 0;
      this.loadMbps[link] = isIdle ? 0 : this.loadMbps[link] + sign * mbps;
      this.growth[link] = isIdle ? 0 : this.growth[link] + sign * Math.log1p(mbps / this.graph.capacityMbps[link]);
    }
  }
}
