import { adjacencySegment, type RouteRules, type Segment, type SegmentList } from "#network";
import type { AllowedSegments, SegmentDelays } from "#routing";

/** The fastest list of some length to one node: its delay, its last segment, and the node where that starts. */
interface Arrival {
  readonly delayUs: number;
  readonly segment: Segment;
  readonly previous: Arrival | undefined;
  readonly node: number;
}

/**
 * The least delay from one source to every waypoint, by number of segments (Bellman–Ford over allowed segments). It
 * repairs demands that may not follow their IGP path. Unlike `CheapestListSearch` it ignores prices, and serves all
 * destinations at once. Layers after the first cost O(n²), and are made on demand.
 */
export class MinDelayLists {
  readonly source: number;
  readonly own: RouteRules | undefined;
  private readonly delays: SegmentDelays;
  private readonly allowed: AllowedSegments;
  /** Layer k holds, by node, the lists of k segments that are faster than all shorter ones. */
  private readonly layers: Map<number, Arrival>[];
  private readonly leastDelayUs: Float64Array;

  constructor(delays: SegmentDelays, allowed: AllowedSegments, source: number, own?: RouteRules) {
    this.delays = delays;
    this.allowed = allowed;
    this.source = source;
    this.own = own;
    this.layers = [new Map([[source, { delayUs: 0, segment: source, previous: undefined, node: source }]])];
    this.leastDelayUs = new Float64Array(allowed.table.graph.nodeCount).fill(Infinity);
    this.leastDelayUs[source] = 0;
  }

  /** The fastest of the policies with the fewest segments that meet the bound, if there is one. */
  within(destination: number, maxDelayUs: number): SegmentList | undefined {
    for (let length = 0; length < this.allowed.depth(this.source, destination); length++) {
      if (length === this.layers.length) this.addLayer();
      if (this.layers[length].size === 0) return undefined;
      const arrival = this.extend(this.layers[length], destination, Infinity);
      if (arrival && arrival.delayUs <= maxDelayUs) return listOf(arrival);
    }
    return undefined;
  }

  /** The least delay of any policy to the destination, or Infinity. */
  leastTo(destination: number): number {
    let leastUs = Infinity;
    for (let list = this.within(destination, leastUs); list; list = this.within(destination, leastUs - 1)) {
      leastUs = this.delays.ofList(this.source, list);
    }
    return leastUs;
  }

  private addLayer(): void {
    const { leastDelayUs } = this;
    const last = this.layers[this.layers.length - 1];
    const next = new Map<number, Arrival>();
    for (let node = 0; node < leastDelayUs.length; node++) {
      const arrival = this.allowed.isWaypoint(node, this.own) ? this.extend(last, node, leastDelayUs[node]) : undefined;
      if (!arrival) continue;
      next.set(node, arrival);
      leastDelayUs[node] = arrival.delayUs;
    }
    this.layers.push(next);
  }

  /** The fastest way to reach the node from the layer by one more segment, if it is faster than `toBeatUs`. */
  private extend(layer: ReadonlyMap<number, Arrival>, node: number, toBeatUs: number): Arrival | undefined {
    const { graph, entering } = this.allowed.table;
    let best: Arrival | undefined;
    const offer = (previous: Arrival, segment: Segment): void => {
      const delayUs = previous.delayUs + this.delays.ofSegment(previous.node, segment);
      if (delayUs >= (best?.delayUs ?? toBeatUs) || !this.allowed.allowsSegment(previous.node, segment, this.own))
        return;
      best = { delayUs, segment, previous, node };
    };
    for (const previous of layer.values()) offer(previous, node);
    for (let i = entering.start[node]; i < entering.start[node + 1]; i++) {
      const previous = layer.get(graph.from[entering.links[i]]);
      if (previous) offer(previous, adjacencySegment(entering.links[i]));
    }
    return best;
  }
}

function listOf(last: Arrival): SegmentList {
  const list: Segment[] = [];
  for (let arrival = last; arrival.previous; arrival = arrival.previous) list.push(arrival.segment);
  return list.reverse();
}
