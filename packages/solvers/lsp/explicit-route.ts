import { adjacencySegment } from "#network";
import type { BandwidthLedger, Placement } from "#routing";

/** An LSP's explicit route as a placement: one adjacency segment for each link, which carries all of the traffic. */
export function lspPlacement(route: readonly number[]): Placement {
  return { segments: route.map(adjacencySegment), links: route, shares: route.map(() => 1) };
}

/** The least residual bandwidth among the links: the paper's measure of congestion (section III). */
export function minResidualMbps(ledger: BandwidthLedger, links: readonly number[]): number {
  return links.reduce((least, link) => Math.min(least, ledger.residualMbps(link)), Infinity);
}
