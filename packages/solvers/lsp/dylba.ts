import type { RouteRules } from "#network";
import type { Allocation, BandwidthLedger, Placement } from "#routing";
import type { ExplicitRoutes } from "./explicit-routes.js";

/** DYLBA takes the best of the moves that help. First-Improve DYLBA, in FID and LFID, takes the first (section IV). */
export type MoveChoice = "first" | "best";

interface Move {
  readonly lsp: Allocation;
  readonly placement: Placement;
  /** The least residual bandwidth on the route, once the LSP is on it: the paper's measure of congestion. */
  readonly residualMbps: number;
}

/** A move must gain this share of the LSP's bandwidth, so that a rounding error never causes a reroute. */
const MIN_GAIN = 1e-9;
const MAX_CLASS_KEYS = 10_000;

/**
 * The paper's dynamic load balancing: a local search whose move is the reroute of one LSP. The line numbers below are
 * those of its figure 1. Unlike the paper, it visits the most congested link first, and keeps to each LSP's rules.
 */
export class Dylba {
  private readonly ledger: BandwidthLedger;
  private readonly routes: ExplicitRoutes;
  private readonly classByPlacement = new WeakMap<Placement, number>();
  private readonly classByKey = new Map<string, number>();
  private readonly idByRules = new WeakMap<RouteRules, number>();
  private nextClass = 0;
  private nextRulesId = 0;

  constructor(ledger: BandwidthLedger, routes: ExplicitRoutes) {
    this.ledger = ledger;
    this.routes = routes;
  }

  /** Moves one LSP off a congested link, to a route with more residual bandwidth. Returns that LSP, if any can move. */
  rerouteOne(congestedLinks: readonly number[], choice: MoveChoice): Allocation | undefined {
    const move = this.findMove(congestedLinks, choice);
    if (!move) return undefined;
    // Lines 17 and 18.
    this.ledger.remove(move.lsp);
    move.lsp.placement = move.placement;
    this.ledger.add(move.lsp);
    return move.lsp;
  }

  /** Lines 3 to 16: tries each LSP that crosses each congested link. */
  private findMove(congestedLinks: readonly number[], choice: MoveChoice): Move | undefined {
    const { ledger } = this;
    let best: Move | undefined;
    for (const congestedLink of congestedLinks.toSorted((a, b) => ledger.residualMbps(a) - ledger.residualMbps(b))) {
      const triedClasses = new Set<number>();
      for (const lsp of ledger.allocationsOn[congestedLink]) {
        if (!lsp.isLsp) continue;
        const lspClass = this.equivalenceClassOf(lsp);
        if (triedClasses.has(lspClass)) continue;
        triedClasses.add(lspClass);

        // Line 8, then lines 9 to 12 and 16, then line 13.
        const toBeatMbps = Math.max(ledger.minResidualMbps(lsp.placement.links), best?.residualMbps ?? -Infinity);
        const move = ledger.without(lsp, () => this.alternateRoute(lsp, congestedLink));
        if (!move || move.residualMbps <= toBeatMbps + MIN_GAIN * lsp.bandwidthMbps) continue;
        if (choice === "first") return move;
        best = move;
      }
    }
    return best;
  }

  /**
   * Lines 10 to 12: the minimum-hop route that avoids the congested link. The LSP's own load must be off the ledger:
   * in make-before-break, the old and the new route share their bandwidth on the links that they have in common.
   */
  private alternateRoute(lsp: Allocation, congestedLink: number): Move | undefined {
    const placement = this.routes.findWithRoom(lsp, (link) => (link === congestedLink ? Infinity : 1));
    if (!placement) return undefined;
    const residualMbps = placement.links.reduce(
      (least, link, at) => Math.min(least, this.ledger.residualMbps(link) - placement.shares[at] * lsp.bandwidthMbps),
      Infinity,
    );
    return { lsp, placement, residualMbps };
  }

  /**
   * LSPs of one class have the same bandwidth, rules and route, and so the same alternate route: only one of them
   * need be tried. Class numbers are never reused, so forgetting the keys can only cost a repeated search.
   */
  private equivalenceClassOf({ bandwidthMbps, maxDelayUs, rules, ignoreSids, placement }: Allocation): number {
    const cached = this.classByPlacement.get(placement);
    if (cached !== undefined) return cached;
    if (this.classByKey.size > MAX_CLASS_KEYS) this.classByKey.clear();
    const key = `${bandwidthMbps} ${maxDelayUs} ${rules && this.idOf(rules)} ${ignoreSids} ${placement.links}`;
    let lspClass = this.classByKey.get(key);
    if (lspClass === undefined) {
      lspClass = this.nextClass++;
      this.classByKey.set(key, lspClass);
    }
    this.classByPlacement.set(placement, lspClass);
    return lspClass;
  }

  private idOf(rules: RouteRules): number {
    if (!this.idByRules.has(rules)) this.idByRules.set(rules, this.nextRulesId++);
    return this.idByRules.get(rules) ?? 0;
  }
}
