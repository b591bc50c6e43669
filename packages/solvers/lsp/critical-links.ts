import { type Ledger, type LinkLists, linksEntering, linksLeaving } from "#routing";

/** Room under this share of a link's capacity counts as none. */
const NO_ROOM = 1e-9;

/** MIRA's critical links: those that lie in some minimum cut between two nodes, on the residual capacities. */
export class CriticalLinks {
  private readonly ledger: Ledger;
  private readonly leaving: LinkLists;
  private readonly entering: LinkLists;
  private readonly flow: Float64Array;
  /** By node, after a search: the link that led there, complemented if it was taken backwards. */
  private readonly cameBy: Int32Array;
  private readonly isReached: Uint8Array;

  constructor(ledger: Ledger) {
    const { graph } = ledger;
    this.ledger = ledger;
    this.leaving = linksLeaving(graph);
    this.entering = linksEntering(graph);
    this.flow = new Float64Array(graph.linkCount);
    this.cameBy = new Int32Array(graph.nodeCount);
    this.isReached = new Uint8Array(graph.nodeCount);
  }

  /** By Edmonds and Karp's maximum flow. A full link is in a minimum cut if the flow cannot be led round it. */
  between(source: number, destination: number): number[] {
    const { flow, cameBy, ledger } = this;
    const { from, to } = ledger.graph;
    flow.fill(0);
    while (source !== destination && this.reaches(source, destination)) {
      const path: number[] = [];
      for (let node = destination; node !== source; node = cameBy[node] < 0 ? to[~cameBy[node]] : from[cameBy[node]])
        path.push(cameBy[node]);
      const mbps = Math.min(...path.map((step) => this.room(step)));
      for (const step of path) flow[step < 0 ? ~step : step] += step < 0 ? -mbps : mbps;
    }
    return [...this.leaving.links].filter(
      (link) => this.room(~link) > 0 && this.room(link) === 0 && !this.reaches(from[link], to[link]),
    );
  }

  private room(step: number): number {
    const link = step < 0 ? ~step : step;
    const mbps = step < 0 ? this.flow[link] : this.ledger.residualMbps(link) - this.flow[link];
    return mbps > NO_ROOM * this.ledger.graph.capacityMbps[link] ? mbps : 0;
  }

  private reaches(source: number, destination: number): boolean {
    const { leaving, entering, cameBy, isReached } = this;
    const { from, to } = this.ledger.graph;
    const queue = [source];
    const visit = (node: number, step: number): void => {
      if (isReached[node] || this.room(step) === 0) return;
      isReached[node] = 1;
      cameBy[node] = step;
      queue.push(node);
    };
    isReached.fill(0)[source] = 1;
    for (const node of queue) {
      if (isReached[destination]) return true;
      for (let i = leaving.start[node]; i < leaving.start[node + 1]; i++) visit(to[leaving.links[i]], leaving.links[i]);
      for (let i = entering.start[node]; i < entering.start[node + 1]; i++)
        visit(from[entering.links[i]], ~entering.links[i]);
    }
    return false;
  }
}
