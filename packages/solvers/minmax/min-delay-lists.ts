import { adjacencySegment, type SegmentList } from "#network";
import type { ListRules, SegmentDelays } from "#routing";

interface Layer {
  readonly delayUs: Float64Array;
  /** The last segment of the list to each node and where it starts; −1 where this layer is no faster. */
  readonly previous: Int32Array;
  readonly segment: Int32Array;
}

/**
 * The least delay from one source to every node, by number of segments (Bellman–Ford over segments). It repairs demands
 * whose IGP path is too slow. Unlike `CheapestListSearch` it ignores prices, and serves all destinations at once.
 * Layers cost O(n²) and are made on demand.
 */
export class MinDelayLists {
  readonly source: number;
  private readonly delays: SegmentDelays;
  private readonly rules: ListRules;
  private readonly layers: Layer[];
  /** True once a further segment makes no node faster. */
  private settled = false;

  constructor(delays: SegmentDelays, rules: ListRules, source: number) {
    this.delays = delays;
    this.rules = rules;
    this.source = source;
    const first = this.layerFrom(new Float64Array(delays.table.graph.nodeCount).fill(Infinity));
    first.delayUs[source] = 0;
    first.previous[source] = source;
    this.layers = [first];
  }

  /** A list with the fewest segments that meets the bound, if there is one. */
  within(destination: number, maxDelayUs: number): SegmentList | undefined {
    for (let depth = 1; depth <= this.rules.maxSegments; depth++) {
      if (depth === this.layers.length && !this.settled) this.addLayer();
      if (depth === this.layers.length) return undefined;
      if (this.layers[depth].delayUs[destination] <= maxDelayUs) return this.trace(destination, depth);
    }
    return undefined;
  }

  private layerFrom(delayUs: Float64Array): Layer {
    return { delayUs, previous: new Int32Array(delayUs.length).fill(-1), segment: new Int32Array(delayUs.length) };
  }

  private addLayer(): void {
    const { graph, leaving } = this.delays.table;
    const last = this.layers[this.layers.length - 1];
    const next = this.layerFrom(last.delayUs.slice());
    const improved = Int32Array.from(last.previous.keys()).filter((node) => last.previous[node] >= 0);
    const relax = (via: number, segment: number, end: number, delayUs: number): void => {
      next.delayUs[end] = delayUs;
      next.previous[end] = via;
      next.segment[end] = segment;
    };
    for (let end = 0; end < graph.nodeCount; end++) {
      for (let i = 0; i < improved.length; i++) {
        const delayUs = last.delayUs[improved[i]] + this.delays.delayUs[end * graph.nodeCount + improved[i]];
        if (delayUs < next.delayUs[end]) relax(improved[i], end, end, delayUs);
      }
    }
    for (const link of this.rules.useAdjacency ? leaving.links : []) {
      const delayUs = last.delayUs[graph.from[link]] + graph.delayUs[link];
      if (delayUs < next.delayUs[graph.to[link]])
        relax(graph.from[link], adjacencySegment(link), graph.to[link], delayUs);
    }
    this.settled = next.previous.every((via) => via < 0);
    if (!this.settled) this.layers.push(next);
  }

  private trace(destination: number, depth: number): SegmentList {
    const list: number[] = [];
    for (let at = destination, k = depth; k > 0; k--) {
      const { previous, segment } = this.layers[k];
      if (previous[at] < 0) continue;
      list.push(segment[at]);
      at = previous[at];
    }
    return list.reverse();
  }
}
