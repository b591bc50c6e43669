import {
  type AdmissionDecision,
  type Allocation,
  type BandwidthLedger,
  type BandwidthRequest,
  isUsable,
  type RequestLists,
} from "#routing";
import { CriticalLinks } from "./critical-links.js";
import { Dylba, type MoveChoice } from "./dylba.js";
import { ExplicitRoutes } from "./explicit-routes.js";

export type IngressEgressPair = Pick<BandwidthRequest, "source" | "destination">;

/** The algorithms that the paper compares (section V). */
export type LspAlgorithm =
  | { readonly name: "min-hop" | "lfid" }
  /** A link is congested once less than `threshold` of its capacity is free. */
  | { readonly name: "fid" | "dylba"; readonly threshold: number }
  /** `pairs` are those whose future requests MIRA keeps room for. */
  | { readonly name: "mira"; readonly pairs: readonly IngressEgressPair[] };

/** Every link has this small weight in MIRA, so that the fewest hops win among routes that interfere equally. */
const MIRA_HOP_WEIGHT = 1e-6;

/** Sets up LSPs on explicit routes, and reroutes others where the algorithm calls for it. */
export class LspRouter {
  readonly routes: ExplicitRoutes;
  private readonly ledger: BandwidthLedger;
  private readonly dylba: Dylba;
  private readonly criticalLinks: CriticalLinks;
  private readonly usableLinks: readonly number[];

  constructor(ledger: BandwidthLedger, lists: RequestLists) {
    const { graph } = ledger;
    this.ledger = ledger;
    this.routes = new ExplicitRoutes(ledger, lists);
    this.dylba = new Dylba(ledger, this.routes);
    this.criticalLinks = new CriticalLinks(ledger);
    this.usableLinks = [...graph.up.keys()].filter((link) => isUsable(graph, link));
  }

  admit(request: BandwidthRequest, algorithm: LspAlgorithm): AdmissionDecision {
    switch (algorithm.name) {
      case "min-hop":
        return { allocation: this.setUp(request), moved: [] };
      case "mira":
        return { allocation: this.setUp(request, this.miraWeights(request, algorithm.pairs)), moved: [] };
      case "dylba":
        return this.setUpThenBalance(request, algorithm.threshold, "best");
      case "fid":
        return this.setUpThenBalance(request, algorithm.threshold, "first");
      case "lfid":
        return this.balanceOnRejection(request);
    }
  }

  /**
   * FID and DYLBA (section IV, version 1): a minimum-hop set-up, then one reroute if some link is congested. The
   * reroute leaves room for the new LSP, so the routers can safely carry it out first.
   */
  private setUpThenBalance(request: BandwidthRequest, threshold: number, choice: MoveChoice): AdmissionDecision {
    const { ledger } = this;
    const allocation = this.setUp(request);
    if (!allocation) return { allocation, moved: [] };
    const congestedLinks = this.usableLinks.filter(
      (link) => ledger.residualMbps(link) < threshold * ledger.graph.capacityMbps[link],
    );
    const rerouted = this.dylba.rerouteOne(congestedLinks, choice);
    // The new LSP is not signalled yet, so a change of its own route is no reroute.
    return { allocation, moved: rerouted && rerouted !== allocation ? [rerouted] : [] };
  }

  /**
   * LFID (section IV, version 2): only when a set-up finds no room, one LSP is moved off the links with the least
   * residual bandwidth, and the set-up is tried once more. The move stands even if that fails too.
   */
  private balanceOnRejection(request: BandwidthRequest): AdmissionDecision {
    const { ledger, usableLinks } = this;
    const allocation = this.setUp(request);
    if (allocation || this.routes.isBlocked(request)) return { allocation, moved: [] };
    const leastMbps = ledger.minResidualMbps(usableLinks);
    const congestedLinks = usableLinks.filter((link) => ledger.residualMbps(link) <= leastMbps);
    const rerouted = this.dylba.rerouteOne(congestedLinks, "first");
    if (!rerouted) return { allocation: undefined, moved: [] };
    return { allocation: this.setUp(request), moved: [rerouted] };
  }

  /** Reserves the allowed route of least weight among links with room. Without weights, this is the paper's MHA. */
  private setUp(request: BandwidthRequest, weights?: Float64Array): Allocation | undefined {
    const placement = this.routes.findWithRoom(request, (link) => weights?.[link] ?? 1);
    if (!placement) return undefined;
    const allocation = { ...request, placement, isLsp: true };
    this.ledger.add(allocation);
    return allocation;
  }

  /** MIRA (outlined in section II): a link weighs as much as the number of other pairs for which it is critical. */
  private miraWeights({ source, destination }: BandwidthRequest, pairs: readonly IngressEgressPair[]): Float64Array {
    const weights = new Float64Array(this.ledger.graph.linkCount).fill(MIRA_HOP_WEIGHT);
    for (const other of pairs) {
      if (other.source === source && other.destination === destination) continue;
      for (const link of this.criticalLinks.between(other.source, other.destination)) weights[link]++;
    }
    return weights;
  }
}
