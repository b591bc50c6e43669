import type { Bounds, FrontTable } from "#solvers/dclc";
import type { Pieces } from "./intra-area-paths.js";
import type { Entry } from "./upstream-paths.js";

/** A front's points, each an entry followed by a piece. */
export interface Product extends FrontTable {
  readonly entry: Int32Array;
  readonly piece: Int32Array;
}

/** The pairs of an entry and one of a node's pieces, cheapest first. Nodes whose pieces cost the same share one. */
interface Order {
  readonly entry: Int32Array;
  /** A position among the node's pieces. */
  readonly slot: Int32Array;
  readonly cost: Float64Array;
}

const DEPTHS = 256;

/** Joins what leads to an area with the pieces inside it: the paper's Cartesian product. Its buffers are reused. */
export class Joiner {
  private count = 0;
  private points = new Float64Array(5 * 4_096);
  /** By depth: the least delay of a point so far with no more segments. */
  private readonly fastest = new Float64Array(DEPTHS);
  /** By depth: the fastest pair of the present cost. */
  private readonly tiedDelayUs = new Float64Array(DEPTHS).fill(Infinity);
  private readonly tiedPair = new Int32Array(DEPTHS);

  /** `wanted` are nodes, in ascending order. The others get no points. */
  join(entries: readonly Entry[], nodeCount: number, wanted: readonly number[], bounds: Bounds): Product {
    const doors = [...new Set(entries.map(({ pieces }) => pieces))];
    const orders = new Map<number, { signature: number[]; order: Order }>();
    const first = new Int32Array(nodeCount + 1);
    const [slots, signature]: number[][] = [[], []];
    this.count = 0;
    for (const node of wanted) {
      slots.length = signature.length = 0;
      let hash = 0;
      for (let door = 0; door < doors.length; door++) {
        const pieces = doors[door];
        for (let at = pieces.first[node]; at < pieces.first[node + 1]; at++) {
          slots.push(pieces.byNode[at]);
          signature.push(door, pieces.cost[pieces.byNode[at]]);
          hash = (Math.imul(hash, 31) + door + 7 * pieces.cost[pieces.byNode[at]]) | 0;
        }
      }
      let known = orders.get(hash);
      if (known?.signature.length !== signature.length || known.signature.some((each, at) => each !== signature[at])) {
        known = { signature: signature.slice(), order: orderOf(entries, doors, signature, bounds.maxCost) };
        orders.set(hash, known);
      }
      this.sweep(entries, known.order, slots, bounds);
      first[node + 1] = this.count;
    }
    for (let node = 1; node <= nodeCount; node++) first[node] = Math.max(first[node], first[node - 1]);
    return this.pack(first);
  }

  /** In order of cost, a pair is on the front if it is faster than every point so far that has no more segments. */
  private sweep(
    entries: readonly Entry[],
    order: Order,
    slots: readonly number[],
    { maxSegments, maxDelayUs }: Bounds,
  ): void {
    const { fastest, tiedDelayUs, tiedPair } = this;
    const { entry: entryOf, slot, cost } = order;
    // Delays are whole numbers.
    for (let depth = 0; depth <= maxSegments; depth++) fastest[depth] = maxDelayUs + 1;
    let least = DEPTHS;
    let most = -1;
    for (let pair = 0; pair < cost.length; pair++) {
      const entry = entries[entryOf[pair]];
      const piece = slots[slot[pair]];
      const depth = entry.depth + entry.pieces.depth[piece];
      const delayUs = entry.pieces.delayAfter(entry.delayUs, piece);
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
        this.add(cost[pair], tiedUs, least, entryOf[tiedPair[least]], slots[slot[tiedPair[least]]]);
      }
      least = DEPTHS;
      most = -1;
    }
  }

  private add(cost: number, delayUs: number, depth: number, entry: number, piece: number): void {
    const at = 5 * this.count++;
    if (at === this.points.length) {
      const points = new Float64Array(2 * at);
      points.set(this.points);
      this.points = points;
    }
    const { points } = this;
    points[at] = cost;
    points[at + 1] = delayUs;
    points[at + 2] = depth;
    points[at + 3] = entry;
    points[at + 4] = piece;
  }

  private pack(first: Int32Array): Product {
    const { count, points } = this;
    const [cost, delayUs] = [new Float64Array(count), new Float64Array(count)];
    const [depth, entry, piece] = [new Uint8Array(count), new Int32Array(count), new Int32Array(count)];
    for (let point = 0, at = 0; point < count; point++, at += 5) {
      cost[point] = points[at];
      delayUs[point] = points[at + 1];
      depth[point] = points[at + 2];
      entry[point] = points[at + 3];
      piece[point] = points[at + 4];
    }
    return { first, cost, delayUs, depth, entry, piece };
  }
}

/** `signature` has a door and a cost for each of a node's pieces. */
function orderOf(
  entries: readonly Entry[],
  doors: readonly Pieces[],
  signature: readonly number[],
  maxCost: number,
): Order {
  const pairs: { entry: number; slot: number; cost: number }[] = [];
  for (let slot = 0; 2 * slot < signature.length; slot++) {
    for (let entry = 0; entry < entries.length; entry++) {
      const cost = entries[entry].cost + signature[2 * slot + 1];
      if (entries[entry].pieces === doors[signature[2 * slot]] && cost <= maxCost) pairs.push({ entry, slot, cost });
    }
  }
  pairs.sort((a, b) => a.cost - b.cost);
  const order = {
    entry: new Int32Array(pairs.length),
    slot: new Int32Array(pairs.length),
    cost: new Float64Array(pairs.length),
  };
  pairs.forEach(({ entry, slot, cost }, pair) => {
    order.entry[pair] = entry;
    order.slot[pair] = slot;
    order.cost[pair] = cost;
  });
  return order;
}
