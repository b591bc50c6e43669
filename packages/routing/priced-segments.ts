import { adjacencySegment, type SegmentList, segmentEnd } from "#network";
import type { AllowedSegments } from "./allowed-segments.js";
import type { ForwardingTable } from "./forwarding-table.js";
import { type KernelKind, loadKernel, type PriceKernel } from "./price-kernel.js";

/** The most pairs that one `runQueries` takes. */
export const QUERY_BATCH = 1024;

/** Prices within this factor count as equal. The shorter list then wins, and a node segment beats an adjacency. */
export const PRICE_TIE = 1 + 1e-6;

/**
 * Given a price per link and per Mbit/s, finds the cheapest allowed segment list between any two nodes. For lists under
 * a delay bound or one demand's own rules, see `CheapestListSearch`.
 *
 * This is Algorithm 4 of Q-SR (section VI) for all pairs at once. The matrix of node segments is its all-pair
 * flow-splitting cost c(u, v), and each min-plus step is one layer of its auxiliary graph.
 *
 * Prices are 32-bit floats. Keep each between 1e-20 and 1e20, or zero: smaller ones are slow.
 */
export class PricedSegments {
  /** By link. Call `reprice` after changing it. */
  readonly linkPrice: Float32Array;
  /** By slot: the least prices that `runQueries` found. */
  readonly queryPrices: Float32Array;
  /** An upper bound on the relative error of any list's price. */
  readonly roundingError: number;
  private readonly table: ForwardingTable;
  private readonly allowed: AllowedSegments;
  /** The links whose adjacency segments are allowed. */
  private readonly adjacencies: Int32Array;
  private readonly kernel: PriceKernel;
  private readonly floats: Float32Array;
  private readonly queries: Uint32Array;
  /** By slot: the source and the destination. They are kept only under restricting rules. */
  private readonly queryEnds = new Int32Array(2 * QUERY_BATCH);
  private readonly width: number;
  // Offsets into `floats`. Matrices have `width` rows of `width` cells.
  private readonly hops: number;
  /** Row t: the node segment from each node to t. */
  private readonly nodeSegments: number;
  /** Row t: the cheapest allowed segment from each node to t. */
  private readonly toNode: number;
  /** Row s: the cheapest allowed segment from s to each waypoint. */
  private readonly fromNode: number;
  /** Row s: the cheapest list of up to `depth` − 1 segments from s. */
  private readonly deep: number;
  /** Row k: the cheapest list of up to k segments from the source last passed to `fillLayers`. */
  private readonly layers: number;
  private readonly maxDepth: number;
  private depth = 2;

  constructor(allowed: AllowedSegments, kind: KernelKind = "simd") {
    const { table, rules } = allowed;
    const { nodeCount, linkCount } = table.graph;
    this.table = table;
    this.allowed = allowed;
    this.adjacencies = table.leaving.links.filter((link) =>
      allowed.allowsSegment(table.graph.from[link], adjacencySegment(link)),
    );
    // A cheapest list never stops at a node twice.
    this.maxDepth = Math.max(1, Math.min(rules.maxSegments, nodeCount - 1));
    this.width = 8 * Math.ceil(Math.max(nodeCount, 1) / 8);
    let cells = 0;
    const reserve = (count: number): number => {
      const at = cells;
      cells += 16 * Math.ceil(count / 16);
      return at;
    };
    const matrix = this.width * this.width;
    const linkPrice = reserve(linkCount);
    const queries = reserve(2 * QUERY_BATCH);
    const queryPrices = reserve(QUERY_BATCH);
    this.hops = reserve(3 * table.hopStart[nodeCount]);
    this.nodeSegments = reserve(matrix);
    this.toNode = this.adjacencies.length > 0 || allowed.nodeSegmentFaults ? reserve(matrix) : this.nodeSegments;
    this.fromNode = reserve(matrix);
    this.deep = reserve(this.maxDepth > 2 ? matrix : 0);
    this.layers = reserve((this.maxDepth + 1) * this.width);
    const { kernel, buffer } = loadKernel(4 * cells, kind);
    this.kernel = kernel;
    this.floats = new Float32Array(buffer);
    this.linkPrice = new Float32Array(buffer, 4 * linkPrice, linkCount);
    this.queries = new Uint32Array(buffer, 4 * queries, 2 * QUERY_BATCH);
    this.queryPrices = new Float32Array(buffer, 4 * queryPrices, QUERY_BATCH);
    this.floats.fill(Infinity, this.nodeSegments, this.nodeSegments + matrix);
    let roundings = 0;
    const words = new Uint32Array(buffer);
    const perNode = new Int32Array(nodeCount);
    for (let destination = 0; destination < nodeCount; destination++) {
      roundings = Math.max(roundings, this.packHops(destination, words, perNode));
    }
    this.roundingError = (roundings + this.maxDepth + 2) * 2 ** -24;
  }

  /**
   * Recomputes the prices of lists of up to `depth` segments from `linkPrice`. O(hops), and up to O(n³) for each
   * segment beyond two. Returns false, and leaves no usable prices, if `shouldStop` interrupts it.
   */
  reprice(depth: number, shouldStop?: () => boolean): boolean {
    const { kernel, width, hops, nodeSegments } = this;
    const { graph, hopStart } = this.table;
    this.depth = Math.min(depth, this.maxDepth);
    for (let destination = 0; destination < graph.nodeCount; destination++) {
      const row = nodeSegments + destination * width;
      const first = hops + 3 * hopStart[destination];
      const end = hops + 3 * hopStart[destination + 1];
      this.clearRow(destination, row);
      kernel.fillRow(4 * first, 4 * end, this.linkPrice.byteOffset, 4 * row);
    }
    if (this.toNode !== nodeSegments) this.fillAllowedSegments();
    kernel.transpose(4 * this.toNode, 4 * this.fromNode, 4 * width);
    if (this.allowed.rules.waypoints) this.keepWaypoints(this.allowed.rules.waypoints);
    for (let source = 0; this.depth > 2 && source < graph.nodeCount; source++) {
      if (source % 8 === 7 && shouldStop?.()) return false;
      const top = this.layers + this.fillLayers(source) * width;
      this.floats.copyWithin(this.deep + source * width, top, top + width);
    }
    return true;
  }

  ofSegment(from: number, segment: number): number {
    return segment < 0 ? this.linkPrice[~segment] : this.floats[this.nodeSegments + segment * this.width + from];
  }

  ofList(source: number, list: SegmentList): number {
    let price = 0;
    let at = source;
    for (let i = 0; i < list.length; i++) {
      price += this.ofSegment(at, list[i]);
      at = segmentEnd(this.table.graph, list[i]);
    }
    return price;
  }

  /** Puts a pair of nodes into a slot of the next `runQueries`. */
  setQuery(slot: number, source: number, destination: number): void {
    // A query adds a row of lists that leave room for one more segment to a row of last segments. At depth 1 the first
    // offset is instead the column of the source within the second row.
    const heads = this.depth === 2 ? this.fromNode : this.deep;
    const head = this.depth === 1 ? source : heads + source * this.width;
    this.queries[2 * slot] = 4 * head;
    this.queries[2 * slot + 1] = 4 * (this.toNode + destination * this.width);
    if (!this.allowed.isRestricted) return;
    this.queryEnds[2 * slot] = source;
    this.queryEnds[2 * slot + 1] = destination;
  }

  /** Finds the price of the cheapest list for each of the first `count` slots. O(count · n). */
  runQueries(count: number): void {
    const { queries, queryPrices, queryEnds, floats } = this;
    if (this.depth > 1) this.kernel.leastSums(queries.byteOffset, count, queryPrices.byteOffset, 4 * this.width);
    for (let slot = 0; this.depth === 1 && slot < count; slot++) {
      queryPrices[slot] = floats[(queries[2 * slot] + queries[2 * slot + 1]) / 4];
    }
    for (let slot = 0; this.allowed.isRestricted && slot < count; slot++) {
      const source = queryEnds[2 * slot];
      const destination = queryEnds[2 * slot + 1];
      const depth = this.allowed.depth(source, destination);
      if (depth < 2)
        queryPrices[slot] = depth === 1 ? floats[this.toNode + destination * this.width + source] : Infinity;
      queryPrices[slot] = Math.min(queryPrices[slot], this.igpPrice(source, destination));
    }
  }

  /** The price of one pair's cheapest list. It overwrites the first slot. */
  cheapestPrice(source: number, destination: number): number {
    this.setQuery(0, source, destination);
    this.runQueries(1);
    return this.queryPrices[0];
  }

  /** The shortest of the cheapest lists. The nodes must differ, and `cheapestPrice` be finite. */
  cheapestList(source: number, destination: number): SegmentList {
    if (!this.allowed.isRestricted) return this.cheapestPolicy(source, destination, this.depth);
    if (this.igpPrice(source, destination) <= PRICE_TIE * this.cheapestPrice(source, destination)) return [destination];
    return this.cheapestPolicy(source, destination, Math.min(this.depth, this.allowed.depth(source, destination)));
  }

  /** The IGP path needs no labels, so it may be allowed where the same segment in a policy is not. */
  private igpPrice(source: number, destination: number): number {
    return this.allowed.allowsIgpPath(source, destination) ? this.ofSegment(source, destination) : Infinity;
  }

  private cheapestPolicy(source: number, destination: number, depth: number): SegmentList {
    const { floats, kernel, width } = this;
    if (depth === 2) return this.cheapestPair(source, destination);
    const top = depth > 2 ? this.fillLayers(source) : 0;
    const layer = (k: number): number => (k === 1 ? this.fromNode + source * width : this.layers + k * width);
    const list: number[] = [];
    let at = destination;
    for (let k = top; k > 0; k--) {
      const last = this.toNode + at * width;
      const via = kernel.leastSumAt(4 * layer(k), 4 * last, 4 * width);
      if (via === source || floats[layer(k) + at] <= PRICE_TIE * (floats[layer(k) + via] + floats[last + via]))
        continue;
      list.push(this.cheapestSegment(via, at));
      at = via;
    }
    list.push(this.cheapestSegment(source, at));
    return list.reverse();
  }

  private cheapestPair(source: number, destination: number): SegmentList {
    const { floats, width } = this;
    const first = this.fromNode + source * width;
    const last = this.toNode + destination * width;
    const via = this.kernel.leastSumAt(4 * first, 4 * last, 4 * width);
    if (floats[last + source] <= PRICE_TIE * (floats[first + via] + floats[last + via])) {
      return [this.cheapestSegment(source, destination)];
    }
    return [this.cheapestSegment(source, via), this.cheapestSegment(via, destination)];
  }

  private cheapestSegment(from: number, to: number): number {
    if (this.adjacencies.length === 0) return to;
    const { allowed } = this;
    const price = this.floats[this.toNode + to * this.width + from];
    if (this.ofSegment(from, to) <= PRICE_TIE * price && allowed.allowsSegment(from, to)) return to;
    const { leaving, graph } = this.table;
    for (let i = leaving.start[from]; i < leaving.start[from + 1]; i++) {
      const link = leaving.links[i];
      const isCheapest = graph.to[link] === to && this.linkPrice[link] === price;
      if (isCheapest && allowed.allowsSegment(from, adjacencySegment(link))) return adjacencySegment(link);
    }
    return to;
  }

  /** Returns the last layer that it filled: one below the depth, or less if more segments lower no price. */
  private fillLayers(source: number): number {
    const { floats, width, layers } = this;
    const first = this.fromNode + source * width;
    floats.fill(Infinity, layers, layers + width);
    floats[layers + source] = 0;
    floats.copyWithin(layers + width, first, first + width);
    const depth = Math.min(this.depth, this.allowed.rules.msd?.[source] ?? Infinity);
    let top = 1;
    for (; top < depth - 1; top++) {
      const row = 4 * (layers + top * width);
      const extended = this.kernel.extend(row - 4 * width, row, row + 4 * width, 4 * this.fromNode, 4 * width);
      if (extended === 0) break;
    }
    return top;
  }

  /** Zeroes the prices of the nodes that reach the destination. The others stay at Infinity. */
  private clearRow(destination: number, row: number): void {
    const { floats, table } = this;
    const { nodeCount } = table.graph;
    if (table.reachedBy[destination] === nodeCount) floats.fill(0, row, row + nodeCount);
    else for (let node = 0; node < nodeCount; node++) if (table.reaches(node, destination)) floats[row + node] = 0;
  }

  private fillAllowedSegments(): void {
    const { floats, linkPrice, width, toNode, adjacencies } = this;
    const { from, to, nodeCount } = this.table.graph;
    const faults = this.allowed.nodeSegmentFaults;
    floats.copyWithin(toNode, this.nodeSegments, this.nodeSegments + width * width);
    for (let end = 0; faults && end < nodeCount; end++) {
      for (let node = 0; node < nodeCount; node++) {
        if (faults[end * nodeCount + node] !== 0) floats[toNode + end * width + node] = Infinity;
      }
    }
    for (let i = 0; i < adjacencies.length; i++) {
      const link = adjacencies[i];
      const cell = toNode + to[link] * width + from[link];
      if (linkPrice[link] < floats[cell]) floats[cell] = linkPrice[link];
    }
  }

  /** A row's own node stays, since it stands for the list with no segment yet. */
  private keepWaypoints(waypoints: Uint8Array): void {
    const { floats, fromNode, width } = this;
    for (let source = 0; source < waypoints.length; source++) {
      for (let node = 0; node < waypoints.length; node++) {
        if (waypoints[node] === 0 && node !== source) floats[fromNode + source * width + node] = Infinity;
      }
    }
  }

  /** Lays out the hops as the kernel reads them. Returns the most roundings behind any one price. */
  private packHops(destination: number, words: Uint32Array, roundings: Int32Array): number {
    const { graph, hopStart, hopLink, hopFanout, hopShare } = this.table;
    let most = 0;
    roundings.fill(0);
    for (let hop = hopStart[destination]; hop < hopStart[destination + 1]; hop++) {
      const link = hopLink[hop];
      const node = graph.from[link];
      const at = this.hops + 3 * hop;
      words[at] = node | (graph.to[link] << 16);
      words[at + 1] = link;
      this.floats[at + 2] = hopShare ? hopShare[hop] : 1 / hopFanout[hop];
      roundings[node] = Math.max(roundings[node], roundings[graph.to[link]] + hopFanout[hop] + 2);
      most = Math.max(most, roundings[node]);
    }
    return most;
  }
}
