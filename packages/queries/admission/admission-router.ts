import type { Graph, SegmentList } from "#network";
import {
  type AdmissionDecision,
  type AdmissionRules,
  BandwidthLedger,
  type BandwidthRequest,
  type Placement,
  RequestLists,
} from "#routing";
import { LspRouter } from "#solvers/lsp";
import { OnlineQsr } from "#solvers/qsr";
import type { AdmissionSettings } from "./admission-policy.js";

/** Routes requests on one network. Each may have its own admission policy, and all share one ledger of bandwidth. */
export class AdmissionRouter {
  readonly ledger: BandwidthLedger;
  private readonly rules: AdmissionRules;
  // These are built on first use, since their tables grow with the square of the node count.
  private builtLists: RequestLists | undefined;
  private builtLspRouter: LspRouter | undefined;
  private builtQsr: OnlineQsr | undefined;

  constructor(graph: Graph, rules: AdmissionRules) {
    this.ledger = new BandwidthLedger(graph);
    this.rules = rules;
  }

  admit(request: BandwidthRequest, settings: AdmissionSettings): AdmissionDecision {
    return settings.name === "q-sr" ? this.qsr.admit(request, settings) : this.lspRouter.admit(request, settings);
  }

  /** Whether the rules leave the request no list that the admission policy could choose, however much room there is. */
  isBlocked(request: BandwidthRequest, settings: AdmissionSettings): boolean {
    return settings.name === "q-sr" ? this.qsr.isBlocked(request, settings) : this.lspRouter.routes.isBlocked(request);
  }

  /** The links that a segment list loads. Undefined if the list cannot be followed, or breaks a rule. */
  placementOfList(request: BandwidthRequest, list: SegmentList): Placement | undefined {
    return this.lists.allows(request, list) ? this.lists.placementOf(request.source, list) : undefined;
  }

  /** An explicit route as its shortest allowed list. Undefined if it has none. */
  placementOfRoute(request: BandwidthRequest, route: readonly number[]): Placement | undefined {
    const placement = this.lspRouter.routes.placementOn(request, route);
    return placement && this.lists.allows(request, placement.segments) ? placement : undefined;
  }

  private get lists(): RequestLists {
    this.builtLists ??= new RequestLists(this.ledger.graph, this.rules);
    return this.builtLists;
  }

  private get lspRouter(): LspRouter {
    this.builtLspRouter ??= new LspRouter(this.ledger, this.lists);
    return this.builtLspRouter;
  }

  private get qsr(): OnlineQsr {
    this.builtQsr ??= new OnlineQsr(this.ledger, this.lists);
    return this.builtQsr;
  }
}
