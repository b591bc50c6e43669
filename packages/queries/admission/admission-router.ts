import { linkOf, type Network, type SegmentList } from "#network";
import { type Decision, isUsable, Ledger, type Placement, type Request } from "#routing";
import { LspRouter, lspPlacement } from "#solvers/lsp";
import { OnlineQsr } from "#solvers/qsr";
import type { AdmissionSettings } from "./admission-policy.js";

/** Every admission policy, on one ledger. */
export class AdmissionRouter {
  readonly ledger: Ledger;
  private readonly network: Network;
  private readonly lsps: LspRouter;
  /** Its tables grow with the square of the nodes, and LSPs do without them. */
  private online: OnlineQsr | undefined;

  constructor(network: Network) {
    this.network = network;
    this.ledger = new Ledger(network.graph);
    this.lsps = new LspRouter(this.ledger);
  }

  admit(request: Request, policy: AdmissionSettings): Decision {
    return policy.name === "q-sr" ? this.segmentRouter().admit(request, policy) : this.lsps.admit(request, policy);
  }

  /** Where a list takes the request on this network. Undefined if it cannot be followed, or is too slow. */
  placementOf(request: Request, list: SegmentList, isLsp: boolean): Placement | undefined {
    const { graph, maxSegments } = this.network;
    if (!isLsp)
      return list.length > maxSegments[request.source] ? undefined : this.segmentRouter().placementOf(request, list);
    const links = list.map(linkOf);
    const stops = [request.source, ...links.map((link) => graph.to[link])];
    const isWhole = links.every((link, at) => isUsable(graph, link) && graph.from[link] === stops[at]);
    const isInTime =
      request.maxDelayUs === Infinity ||
      links.reduce((sum, link) => sum + graph.delayUs[link], 0) <= request.maxDelayUs;
    return isWhole && isInTime && stops[links.length] === request.destination ? lspPlacement(links) : undefined;
  }

  private segmentRouter(): OnlineQsr {
    this.online ??= new OnlineQsr(this.ledger, this.network.maxSegments);
    return this.online;
  }
}
