import { type BandwidthLedger, type LinkLists, linksEntering, linksLeaving } from "#routing";

/** An arc with less than this share of its link's capacity counts as saturated. */
const SATURATED = 1e-9;

/**
 * The critical links of MIRA, the Minimum Interference Routing Algorithm (the paper's section II and reference 9).
 * A link is critical for an ingress-egress pair if it lies in one of the pair's minimum cuts, taken on the residual
 * bandwidths: loading it lowers the pair's maximum flow.
 *
 * An arc of the residual graph is a number: `link` goes along the link, and `~link`, which is negative, goes against
 * it and cancels flow.
 */
export class CriticalLinks {
  private readonly ledger: BandwidthLedger;
  private readonly leaving: LinkLists;
  private readonly entering: LinkLists;
  private readonly flowMbps: Float64Array;
  /** By node: the arc by which the last search reached it. */
  private readonly parentArc: Int32Array;
  private readonly isReached: Uint8Array;

  constructor(ledger: BandwidthLedger) {
    const { graph } = ledger;
    this.ledger = ledger;
    this.leaving = linksLeaving(graph);
    this.entering = linksEntering(graph);
    this.flowMbps = new Float64Array(graph.linkCount);
    this.parentArc = new Int32Array(graph.nodeCount);
    this.isReached = new Uint8Array(graph.nodeCount);
  }

  /** A link is in some minimum cut if a maximum flow saturates it and no residual path leads around it. */
  between(ingress: number, egress: number): number[] {
    const { from, to } = this.ledger.graph;
    this.findMaximumFlow(ingress, egress);
    return [...this.leaving.links].filter((link) => {
      const isSaturatedByFlow = this.arcCapacityMbps(~link) > 0 && this.arcCapacityMbps(link) === 0;
      return isSaturatedByFlow && this.findResidualPath(from[link], to[link]) === undefined;
    });
  }

  /** Edmonds and Karp's algorithm. It leaves the flow in `flowMbps`. */
  private findMaximumFlow(ingress: number, egress: number): void {
    const { flowMbps } = this;
    flowMbps.fill(0);
    if (ingress === egress) return;
    for (;;) {
      const path = this.findResidualPath(ingress, egress);
      if (!path) return;
      const mbps = Math.min(...path.map((arc) => this.arcCapacityMbps(arc)));
      for (const arc of path) {
        if (arc < 0) flowMbps[~arc] -= mbps;
        else flowMbps[arc] += mbps;
      }
    }
  }

  private arcCapacityMbps(arc: number): number {
    const link = arc < 0 ? ~arc : arc;
    const mbps = arc < 0 ? this.flowMbps[link] : this.ledger.residualMbps(link) - this.flowMbps[link];
    return mbps > SATURATED * this.ledger.graph.capacityMbps[link] ? mbps : 0;
  }

  /** Breadth-first search over arcs that are not saturated. Returns the path's arcs, last first. */
  private findResidualPath(source: number, destination: number): number[] | undefined {
    const { leaving, entering, parentArc, isReached } = this;
    const { from, to } = this.ledger.graph;
    const queue = [source];
    const visit = (node: number, arc: number): void => {
      if (isReached[node] || this.arcCapacityMbps(arc) === 0) return;
      isReached[node] = 1;
      parentArc[node] = arc;
      queue.push(node);
    };
    isReached.fill(0);
    isReached[source] = 1;
    for (const node of queue) {
      if (isReached[destination]) return this.arcsBack(destination, source);
      for (let i = leaving.start[node]; i < leaving.start[node + 1]; i++) visit(to[leaving.links[i]], leaving.links[i]);
      for (let i = entering.start[node]; i < entering.start[node + 1]; i++)
        visit(from[entering.links[i]], ~entering.links[i]);
    }
    return undefined;
  }

  private arcsBack(destination: number, source: number): number[] {
    const { from, to } = this.ledger.graph;
    const arcs: number[] = [];
    for (let node = destination; node !== source; ) {
      const arc = this.parentArc[node];
      arcs.push(arc);
      node = arc < 0 ? to[~arc] : from[arc];
    }
    return arcs;
  }
}
