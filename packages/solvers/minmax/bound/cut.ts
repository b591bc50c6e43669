import type { Instance } from "../instance.js";

/** The traffic or the capacity that crosses a cut in each direction, kept up to date as nodes change sides. */
class CrossingSum {
  leaving = 0;
  entering = 0;
  /** Per node: all that it sends, all that it receives, and what it exchanges with the set in both directions. */
  readonly sent: Float64Array;
  readonly received: Float64Array;
  readonly shared: Float64Array;

  constructor(nodeCount: number) {
    this.sent = new Float64Array(nodeCount);
    this.received = new Float64Array(nodeCount);
    this.shared = new Float64Array(nodeCount);
  }

  clear(): void {
    this.leaving = 0;
    this.entering = 0;
    this.shared.fill(0);
  }

  /** `sign` is 1 for a node that joins, −1 for one that leaves. The caller updates `shared`. */
  flip(node: number, sign: number): void {
    this.leaving += sign * (this.sent[node] - this.shared[node]);
    this.entering += sign * (this.received[node] - this.shared[node]);
  }
}

/** A set of nodes, with the traffic and the capacity between it and the rest. A flip is O(n). The sums are inexact. */
export class Cut {
  /** 1 for a node outside, −1 for one inside: the sign of its next flip. */
  readonly sign: Int8Array;
  private readonly instance: Instance;
  private readonly traffic: CrossingSum;
  private readonly capacity: CrossingSum;
  /** At `u * nodeCount + v`: the traffic between u and v, in both directions. */
  private readonly exchangedMbps: Float64Array;
  /** Half the least capacity of any link. A sum below it is rounding error, and means that no link crosses. */
  private readonly leastMbps: number;

  constructor(instance: Instance) {
    const { graph, table } = instance;
    this.instance = instance;
    this.sign = new Int8Array(graph.nodeCount).fill(1);
    this.traffic = new CrossingSum(graph.nodeCount);
    this.capacity = new CrossingSum(graph.nodeCount);
    this.exchangedMbps = new Float64Array(graph.nodeCount * graph.nodeCount);
    this.addTraffic();
    let leastMbps = Infinity;
    for (const link of table.leaving.links) {
      this.capacity.sent[graph.from[link]] += graph.capacityMbps[link];
      this.capacity.received[graph.to[link]] += graph.capacityMbps[link];
      leastMbps = Math.min(leastMbps, graph.capacityMbps[link]);
    }
    this.leastMbps = leastMbps / 2;
  }

  clear(): void {
    this.sign.fill(1);
    this.traffic.clear();
    this.capacity.clear();
  }

  flip(node: number): void {
    const { graph, table } = this.instance;
    const { exchangedMbps, capacity } = this;
    const sign = this.sign[node];
    this.sign[node] = -sign;
    this.traffic.flip(node, sign);
    capacity.flip(node, sign);
    const { shared } = this.traffic;
    for (let other = 0, row = node * graph.nodeCount; other < graph.nodeCount; other++) {
      shared[other] += sign * exchangedMbps[row + other];
    }
    for (let i = table.leaving.start[node]; i < table.leaving.start[node + 1]; i++) {
      capacity.shared[graph.to[table.leaving.links[i]]] += sign * graph.capacityMbps[table.leaving.links[i]];
    }
    for (let i = table.entering.start[node]; i < table.entering.start[node + 1]; i++) {
      capacity.shared[graph.from[table.entering.links[i]]] += sign * graph.capacityMbps[table.entering.links[i]];
    }
  }

  /** Traffic over capacity in the busier direction, if the node were flipped. O(1). */
  utilizationAfter(node: number): number {
    const { traffic, capacity } = this;
    const sign = this.sign[node];
    const leavingMbps = capacity.leaving + sign * (capacity.sent[node] - capacity.shared[node]);
    const enteringMbps = capacity.entering + sign * (capacity.received[node] - capacity.shared[node]);
    const leaving = (traffic.leaving + sign * (traffic.sent[node] - traffic.shared[node])) / leavingMbps;
    const entering = (traffic.entering + sign * (traffic.received[node] - traffic.shared[node])) / enteringMbps;
    return Math.max(leavingMbps > this.leastMbps ? leaving : 0, enteringMbps > this.leastMbps ? entering : 0);
  }

  private addTraffic(): void {
    const { graph, traffic, movable } = this.instance;
    const { exchangedMbps } = this;
    const { sent, received } = this.traffic;
    for (let i = 0; i < movable.length; i++) {
      const source = traffic.source[movable[i]];
      const destination = traffic.destination[movable[i]];
      const rateMbps = traffic.bandwidthMbps[movable[i]];
      exchangedMbps[source * graph.nodeCount + destination] += rateMbps;
      exchangedMbps[destination * graph.nodeCount + source] += rateMbps;
      sent[source] += rateMbps;
      received[destination] += rateMbps;
    }
  }
}
