import { type Door, OUTSIDE, type Region, type Step, type Summary } from "./summary.js";

/** A door in the form that is quick to join to what comes before it. */
export class Pieces {
  readonly door: Door;
  readonly region: Region;
  /** From outside: the border routers that lead in, as positions in the summary's list. Otherwise empty. */
  readonly entrances: readonly number[];
  /** By entrance: how much further than the nearest one it is from the first segment's end. */
  readonly offsets: readonly number[];
  readonly width: number;
  readonly depth: Uint8Array;
  /** From outside, by way of the nearest entrance. */
  readonly cost: Float64Array;
  /** `width` for each piece: by way of each entrance. */
  readonly delayUs: Float64Array;
  /** The pieces that end at node v are `byNode[first[v]]` up to `byNode[first[v + 1]]`. */
  readonly first: Int32Array;
  readonly byNode: Int32Array;

  constructor(door: Door, region: Region, { inward, island }: Summary) {
    const { node, parent, start } = door;
    const count = node.length;
    this.door = door;
    this.region = region;
    this.entrances =
      start === OUTSIDE && count > 0 ? [...inward.keys()].filter((at) => inward[at].cost[node[0]] < Infinity) : [];
    const reaches = this.entrances.map((at) => inward[at]);
    const costs = reaches.map(({ cost }) => cost[node[0]]);
    this.offsets = costs.map((cost) => cost - Math.min(...costs));
    const nearest = reaches[this.offsets.indexOf(0)];
    const width = Math.max(1, reaches.length);
    this.width = width;
    this.depth = new Uint8Array(count);
    this.cost = new Float64Array(count);
    this.delayUs = new Float64Array(count * width);
    this.first = new Int32Array(island.length + 1);
    const head = new Int32Array(count);
    for (let piece = 0; piece < count; piece++) {
      const isFirst = parent[piece] < 0;
      head[piece] = isFirst ? node[piece] : head[parent[piece]];
      this.depth[piece] = isFirst ? +(start === OUTSIDE) : this.depth[parent[piece]] + 1;
      this.cost[piece] = door.cost[piece] + (nearest ? nearest.cost[head[piece]] : 0);
      for (let at = 0; at < width; at++) {
        this.delayUs[piece * width + at] = door.delayUs[piece] + (nearest ? reaches[at].delayUs[head[piece]] : 0);
      }
      this.first[node[piece] + 1]++;
    }
    for (let at = 0; at < island.length; at++) this.first[at + 1] += this.first[at];
    const next = this.first.slice();
    this.byNode = new Int32Array(count);
    for (let piece = 0; piece < count; piece++) this.byNode[next[node[piece]]++] = piece;
  }

  /** `before` has a delay for each entrance, and −Infinity for one that is not used. */
  delayAfter(before: readonly number[], piece: number): number {
    const { delayUs, width } = this;
    let slowest = before[0] + delayUs[piece * width];
    for (let at = 1; at < width; at++) slowest = Math.max(slowest, before[at] + delayUs[piece * width + at]);
    return slowest;
  }

  stepsOf(last: number): Step[] {
    const { door, region, depth } = this;
    const steps: Step[] = [];
    for (let piece = last; piece >= 0 && depth[piece] > 0; piece = door.parent[piece]) {
      steps.unshift({ region, node: door.node[piece], link: door.link[piece] });
    }
    return steps;
  }
}

const prepared = new WeakMap<Summary, Pieces[]>();

export function piecesOf(summary: Summary): Pieces[] {
  const pieces = prepared.get(summary) ?? summary.doors.map((door) => new Pieces(door, summary.region, summary));
  prepared.set(summary, pieces);
  return pieces;
}
