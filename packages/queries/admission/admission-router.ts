import { linkOf, type Network, type SegmentList } from "#network";
import { type AdmissionDecision, BandwidthLedger, type BandwidthRequest, isUsable, type Placement } from "#routing";
import { LspRouter, lspPlacement } from "#solvers/lsp";
import { OnlineQsr } from "#solvers/qsr";
import type { AdmissionSettings } from "./admission-policy.js";

/** Routes requests on one network. Each may have its own admission policy, and all share one ledger of bandwidth. */
export class AdmissionRouter {
  readonly ledger: BandwidthLedger;
  private readonly network: Network;
  private readonly lspRouter: LspRouter;
  private qsr: OnlineQsr | undefined;

  constructor(network: Network) {
    this.network = network;
    this.ledger = new BandwidthLedger(network.graph);
    this.lspRouter = new LspRouter(this.ledger);
  }

  admit(request: BandwidthRequest, settings: AdmissionSettings): AdmissionDecision {
    if (settings.name === "q-sr") return this.onlineQsr().admit(request, settings);
    return this.lspRouter.admit(request, settings);
  }

  /**
   * The links that a segment list loads on this network. Undefined if the list cannot be followed, breaks the delay
   * bound, or exceeds the head-end's MSD. The MSD is not applied to an LSP's explicit route.
   */
  placementOf(request: BandwidthRequest, list: SegmentList, isLsp: boolean): Placement | undefined {
    if (isLsp) return this.explicitRoutePlacement(request, list.map(linkOf));
    const msd = this.network.msd[request.source];
    return list.length > msd ? undefined : this.onlineQsr().placementOf(request, list);
  }

  private explicitRoutePlacement(request: BandwidthRequest, route: readonly number[]): Placement | undefined {
    const { graph } = this.network;
    let node = request.source;
    let delayUs = 0;
    for (const link of route) {
      if (!isUsable(graph, link) || graph.from[link] !== node) return undefined;
      node = graph.to[link];
      delayUs += graph.delayUs[link];
    }
    const meetsDelayBound = request.maxDelayUs === Infinity || delayUs <= request.maxDelayUs;
    return node === request.destination && meetsDelayBound ? lspPlacement(route) : undefined;
  }

  /** Built on first use: Q-SR's tables grow with the square of the node count, and LSPs do not need them. */
  private onlineQsr(): OnlineQsr {
    this.qsr ??= new OnlineQsr(this.ledger, this.network.msd);
    return this.qsr;
  }
}
