import type { ForwardingTable } from "./forwarding-table.js";

/** The cache is emptied rather than grown beyond this many entries of 12 bytes. */
const MAX_ENTRIES = 24_000_000;

/**
 * The share of a node segment's traffic that each link carries: S_{s,t}(e) in Gay, Hartert and Vissicchio (section
 * IV-B), and f_uv(e) in Q-SR (section III-A). The former keep a dense O(m·n²) table. This one is sparse, and is filled
 * on first use.
 *
 * With `at = locate(from, to)`, the entries are `at + 1` up to `links[at]`, in `links` and `shares`. The next `locate`
 * may move them, so read both arrays after each call.
 */
export class SegmentShares {
  links: Int32Array;
  shares: Float64Array;
  readonly table: ForwardingTable;
  private readonly nodeCount: number;
  private readonly maxEntries: number;
  /** At `to * nodeCount + from`: where the segment's entries start, or 0 if they are not cached. */
  private readonly position: Int32Array;
  private used = 1;
  private readonly inflow: Float64Array;
  private readonly waitingHops: Int32Array;

  constructor(table: ForwardingTable, maxEntries: number = MAX_ENTRIES) {
    const { nodeCount, linkCount } = table.graph;
    this.table = table;
    this.nodeCount = nodeCount;
    this.maxEntries = maxEntries;
    this.position = new Int32Array(nodeCount * nodeCount);
    this.links = new Int32Array(Math.min(maxEntries, 16 * nodeCount * nodeCount) + linkCount + 2);
    this.shares = new Float64Array(this.links.length);
    this.inflow = new Float64Array(nodeCount);
    this.waitingHops = new Int32Array(nodeCount);
  }

  /** A segment to an unreachable node has no entries. */
  locate(from: number, to: number): number {
    return this.position[to * this.nodeCount + from] || this.spread(from, to);
  }

  /** O(links of the segment). */
  shareOn(from: number, to: number, link: number): number {
    const at = this.locate(from, to);
    const { links } = this;
    for (let i = at + 1, end = links[at]; i < end; i++) if (links[i] === link) return this.shares[i];
    return 0;
  }

  private spread(from: number, to: number): number {
    const { graph, firstHop, hopLink, hopFanout, hopShare } = this.table;
    if (this.used + graph.linkCount + 1 > this.links.length) this.growOrReset();
    const { links, shares, inflow, waitingHops } = this;
    const row = to * this.nodeCount;
    const at = this.used;
    let end = at + 1;
    // `waitingHops` holds each waiting router's first hop, in ascending order. Traffic only flows to routers with
    // earlier hops, so the last router has received all of its inflow.
    let waiting = 0;
    if (firstHop[row + from] >= 0) {
      waitingHops[waiting++] = firstHop[row + from];
      inflow[from] = 1;
    }
    while (waiting > 0) {
      const first = waitingHops[--waiting];
      const node = graph.from[hopLink[first]];
      const arriving = inflow[node];
      const even = arriving / hopFanout[first];
      inflow[node] = 0;
      for (let hop = first; hop < first + hopFanout[first]; hop++) {
        const share = hopShare ? arriving * hopShare[hop] : even;
        if (share === 0) continue;
        const next = graph.to[hopLink[hop]];
        links[end] = hopLink[hop];
        shares[end++] = share;
        if (next === to) continue;
        if (inflow[next] === 0) {
          const nextHop = firstHop[row + next];
          let slot = waiting++;
          for (; slot > 0 && waitingHops[slot - 1] > nextHop; slot--) waitingHops[slot] = waitingHops[slot - 1];
          waitingHops[slot] = nextHop;
        }
        inflow[next] += share;
      }
    }
    links[at] = end;
    this.used = end;
    this.position[row + from] = at;
    return at;
  }

  private growOrReset(): void {
    const { links, shares } = this;
    if (2 * links.length > this.maxEntries) {
      this.position.fill(0);
      this.used = 1;
      return;
    }
    this.links = new Int32Array(2 * links.length);
    this.links.set(links);
    this.shares = new Float64Array(2 * links.length);
    this.shares.set(shares);
  }
}
