import type { Graph, RouteRules, SegmentList } from "#network";

/** A request for bandwidth from a head-end to a destination. */
export interface BandwidthRequest {
  readonly source: number;
  readonly destination: number;
  readonly bandwidthMbps: number;
  /** Infinity if the request has no delay bound. */
  readonly maxDelayUs: number;
  /** Its own rules, beside those for all requests. */
  readonly rules?: RouteRules | undefined;
  /** Whether its list may have segments without a SID. */
  readonly ignoreSids?: boolean | undefined;
}

/** A way to carry a request: a segment list, and the links that it loads. */
export interface Placement {
  readonly segments: SegmentList;
  readonly links: readonly number[];
  /** `shares[i]` is the share of the request's traffic that crosses `links[i]`. It exceeds 1 if some crosses twice. */
  readonly shares: readonly number[];
}

/** An accepted request, with the placement that carries it now. */
export interface Allocation extends BandwidthRequest {
  placement: Placement;
  /** An LSP has an explicit route: one path, without ECMP. Only LSPs are rerouted to relieve congestion. */
  readonly isLsp: boolean;
}

/** What an admission policy did with a request. The ledger already shows all of it. */
export interface AdmissionDecision {
  /** Undefined if the request was rejected. */
  readonly allocation: Allocation | undefined;
  /** The LSPs that were rerouted. Moving them in this order, before the new set-up, overloads no link. */
  readonly moved: readonly Allocation[];
}

/** Decides on one request at a time, without knowing those to come. */
export type OnlineRouter = (request: BandwidthRequest) => AdmissionDecision;

/** A sum of rates depends on their order in its last digits, so a link may seem overfull by this share. */
const ROUNDING_TOLERANCE = 1e-12;

/** The bandwidth that is reserved on each link, and the accepted requests that reserve it. */
export class BandwidthLedger {
  readonly graph: Graph;
  /** By link. */
  readonly loadMbps: Float64Array;
  /** By link: other traffic, which takes room and raises prices but cannot be moved. The ledger's owner sets it. */
  readonly backgroundMbps: Float64Array;
  /**
   * By link: the sum of ln(1 + rate / capacity) over its allocations. The link length of Q-SR's Algorithm 2 is in
   * proportion to exp(logPriceGrowth) − 1. Keeping the sum instead of the length lets a release lower it again.
   */
  readonly logPriceGrowth: Float64Array;
  /** By link: the allocations that cross it, in the order in which they were placed there. */
  readonly allocationsOn: readonly Set<Allocation>[];

  constructor(graph: Graph) {
    this.graph = graph;
    this.loadMbps = new Float64Array(graph.linkCount);
    this.backgroundMbps = new Float64Array(graph.linkCount);
    this.logPriceGrowth = new Float64Array(graph.linkCount);
    this.allocationsOn = Array.from(graph.up, () => new Set());
  }

  residualMbps(link: number): number {
    return this.graph.capacityMbps[link] - this.loadMbps[link] - this.backgroundMbps[link];
  }

  /** The least residual bandwidth among the links. */
  minResidualMbps(links: readonly number[]): number {
    return links.reduce((least, link) => Math.min(least, this.residualMbps(link)), Infinity);
  }

  hasRoom(link: number, mbps: number): boolean {
    const usedMbps = this.loadMbps[link] + this.backgroundMbps[link];
    return usedMbps + mbps <= this.graph.capacityMbps[link] * (1 + ROUNDING_TOLERANCE);
  }

  fits({ links, shares }: Placement, mbps: number): boolean {
    return links.every((link, at) => this.hasRoom(link, shares[at] * mbps));
  }

  add(allocation: Allocation): void {
    for (const link of allocation.placement.links) this.allocationsOn[link].add(allocation);
    this.updateLoads(allocation, 1);
  }

  remove(allocation: Allocation): void {
    for (const link of allocation.placement.links) this.allocationsOn[link].delete(allocation);
    this.updateLoads(allocation, -1);
  }

  /** Runs `work` with the allocation's load taken off its links, and then restores the loads exactly. */
  without<Result>(allocation: Allocation, work: () => Result): Result {
    const { links, shares } = allocation.placement;
    const savedMbps = links.map((link) => this.loadMbps[link]);
    for (const [at, link] of links.entries()) this.loadMbps[link] -= shares[at] * allocation.bandwidthMbps;
    const result = work();
    for (const [at, link] of links.entries()) this.loadMbps[link] = savedMbps[at];
    return result;
  }

  private updateLoads({ placement: { links, shares }, bandwidthMbps }: Allocation, sign: 1 | -1): void {
    for (const [at, link] of links.entries()) {
      if (this.allocationsOn[link].size === 0) {
        // An idle link is set to exactly zero, so that rounding errors do not pile up.
        this.loadMbps[link] = 0;
        this.logPriceGrowth[link] = 0;
        continue;
      }
      const mbps = shares[at] * bandwidthMbps;
      this.loadMbps[link] += sign * mbps;
      this.logPriceGrowth[link] += sign * Math.log1p(mbps / this.graph.capacityMbps[link]);
    }
  }
}
