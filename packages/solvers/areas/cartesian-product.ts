import type { Bounds, FrontTable } from "#solvers/dclc";
import type { IntraAreaPaths } from "./intra-area-paths.js";
import type { UpstreamPath } from "./upstream-paths.js";

/** Fronts whose points are each an upstream path followed by an intra-area path, both given by index. */
export interface ProductTable extends FrontTable {
  readonly upstream: Int32Array;
  readonly path: Int32Array;
}

/**
 * The pairs of an upstream path and an intra-area path to one node, cheapest first. Nodes whose intra-area paths have
 * the same costs share one order, which saves most of the sorting.
 */
interface CostOrder {
  readonly upstream: Int32Array;
  /** A position among the intra-area paths to the node. */
  readonly slot: Int32Array;
  readonly cost: Float64Array;
}

const DEPTH_COUNT = 256;
/** A point takes five cells: its cost, delay, depth, upstream path and intra-area path. */
const POINT_CELLS = 5;

/**
 * The Cartesian product of the paper's section 3.4.2: it joins the paths that lead to an area with the paths inside it,
 * and keeps the non-dominated pairs. Its buffers are reused.
 *
 * The paper then merges the two segments that meet at an ABR. No such correction is needed here, because a summary
 * already has the paths that start with a segment across the border.
 */
export class CartesianProduct {
  private count = 0;
  private points = new Float64Array(POINT_CELLS * 4_096);
  /** By depth: the least delay of a point so far with no more segments. */
  private readonly fastest = new Float64Array(DEPTH_COUNT);
  /** By depth: the fastest pair of the present cost. */
  private readonly tiedDelayUs = new Float64Array(DEPTH_COUNT).fill(Infinity);
  private readonly tiedPair = new Int32Array(DEPTH_COUNT);

  /** Computes the fronts of the `wanted` nodes, which must be in ascending order. Other nodes get no points. */
  join(upstreams: readonly UpstreamPath[], nodeCount: number, wanted: readonly number[], bounds: Bounds): ProductTable {
    const entries = [...new Set(upstreams.map(({ paths }) => paths))];
    const orders = new Map<number, { signature: number[]; order: CostOrder }>();
    const first = new Int32Array(nodeCount + 1);
    const slots: number[] = [];
    const signature: number[] = [];
    this.count = 0;
    for (const node of wanted) {
      slots.length = 0;
      signature.length = 0;
      let hash = 0;
      for (let entry = 0; entry < entries.length; entry++) {
        const paths = entries[entry];
        for (let at = paths.first[node]; at < paths.first[node + 1]; at++) {
          slots.push(paths.byNode[at]);
          signature.push(entry, paths.cost[paths.byNode[at]]);
          hash = (Math.imul(hash, 31) + entry + 7 * paths.cost[paths.byNode[at]]) | 0;
        }
      }
      let known = orders.get(hash);
      if (known?.signature.length !== signature.length || known.signature.some((each, at) => each !== signature[at])) {
        known = { signature: signature.slice(), order: costOrderOf(upstreams, entries, signature, bounds.maxCost) };
        orders.set(hash, known);
      }
      this.sweep(upstreams, known.order, slots, bounds);
      first[node + 1] = this.count;
    }
    for (let node = 1; node <= nodeCount; node++) first[node] = Math.max(first[node], first[node - 1]);
    return this.pack(first);
  }

  /** In order of cost, a pair is on the front if it is faster than every point so far that has no more segments. */
  private sweep(
    upstreams: readonly UpstreamPath[],
    order: CostOrder,
    slots: readonly number[],
    { maxSegments, maxDelayUs }: Bounds,
  ): void {
    const { fastest, tiedDelayUs, tiedPair } = this;
    const { upstream: upstreamOf, slot, cost } = order;
    // Delays are whole microseconds, so being under `maxDelayUs + 1` is being within the bound.
    for (let depth = 0; depth <= maxSegments; depth++) fastest[depth] = maxDelayUs + 1;
    // The range of depths that have an entry in `tiedDelayUs`. They are flushed when the cost rises.
    let least = DEPTH_COUNT;
    let most = -1;
    for (let pair = 0; pair < cost.length; pair++) {
      const upstream = upstreams[upstreamOf[pair]];
      const path = slots[slot[pair]];
      const depth = upstream.depth + upstream.paths.depth[path];
      const delayUs = upstream.paths.delayAfter(upstream.delayUs, path);
      if (depth <= maxSegments && delayUs < fastest[depth] && delayUs < tiedDelayUs[depth]) {
        tiedDelayUs[depth] = delayUs;
        tiedPair[depth] = pair;
        if (depth < least) least = depth;
        if (depth > most) most = depth;
      }
      if (most < 0 || (pair + 1 < cost.length && cost[pair + 1] === cost[pair])) continue;
      for (; least <= most; least++) {
        const tiedUs = tiedDelayUs[least];
        tiedDelayUs[least] = Infinity;
        if (!(tiedUs < fastest[least])) continue;
        for (let deeper = least; deeper <= maxSegments && fastest[deeper] > tiedUs; deeper++) fastest[deeper] = tiedUs;
        this.add(cost[pair], tiedUs, least, upstreamOf[tiedPair[least]], slots[slot[tiedPair[least]]]);
      }
      least = DEPTH_COUNT;
      most = -1;
    }
  }

  private add(cost: number, delayUs: number, depth: number, upstream: number, path: number): void {
    const at = POINT_CELLS * this.count++;
    if (at === this.points.length) {
      const points = new Float64Array(2 * at);
      points.set(this.points);
      this.points = points;
    }
    const { points } = this;
    points[at] = cost;
    points[at + 1] = delayUs;
    points[at + 2] = depth;
    points[at + 3] = upstream;
    points[at + 4] = path;
  }

  private pack(first: Int32Array): ProductTable {
    const { count, points } = this;
    const cost = new Float64Array(count);
    const delayUs = new Float64Array(count);
    const depth = new Uint8Array(count);
    const upstream = new Int32Array(count);
    const path = new Int32Array(count);
    for (let point = 0, at = 0; point < count; point++, at += POINT_CELLS) {
      cost[point] = points[at];
      delayUs[point] = points[at + 1];
      depth[point] = points[at + 2];
      upstream[point] = points[at + 3];
      path[point] = points[at + 4];
    }
    return { first, cost, delayUs, depth, upstream, path };
  }
}

/** `signature` has two numbers for each intra-area path to a node: its position in `entries`, and its cost. */
function costOrderOf(
  upstreams: readonly UpstreamPath[],
  entries: readonly IntraAreaPaths[],
  signature: readonly number[],
  maxCost: number,
): CostOrder {
  const pairs: { upstream: number; slot: number; cost: number }[] = [];
  for (let slot = 0; 2 * slot < signature.length; slot++) {
    for (let upstream = 0; upstream < upstreams.length; upstream++) {
      const cost = upstreams[upstream].cost + signature[2 * slot + 1];
      if (upstreams[upstream].paths === entries[signature[2 * slot]] && cost <= maxCost)
        pairs.push({ upstream, slot, cost });
    }
  }
  pairs.sort((a, b) => a.cost - b.cost);
  const order = {
    upstream: new Int32Array(pairs.length),
    slot: new Int32Array(pairs.length),
    cost: new Float64Array(pairs.length),
  };
  pairs.forEach(({ upstream, slot, cost }, pair) => {
    order.upstream[pair] = upstream;
    order.slot[pair] = slot;
    order.cost[pair] = cost;
  });
  return order;
}
