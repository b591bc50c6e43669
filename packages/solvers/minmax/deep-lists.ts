import { adjacencySegment, type SegmentList } from "#network";
import { type PricedSegments, ShortestPaths } from "#routing";
import type { Instance } from "./instance.js";
import type { SegmentStrain } from "./segment-strain.js";

/** A search gives up after extending this many labels for each node. */
const LABELS_PER_NODE = 8;

interface Label {
  readonly node: number;
  readonly price: number;
  readonly delayUs: number;
  readonly segment: number;
  readonly previous: Label | undefined;
}

export interface DeepAnswer {
  /** Per Mbit/s; Infinity if no list was found. */
  readonly price: number;
  readonly list: SegmentList | undefined;
  /** False if the search gave up, so that a cheaper list may exist. */
  readonly isExact: boolean;
  readonly labelsExtended: number;
}

/**
 * `RestrictedLists` for any depth. Each round adds one segment to the labels of the last, and a node keeps those that
 * no other beats on both price and delay. O(n) a label.
 */
export class DeepLists {
  private readonly instance: Instance;
  private readonly prices: PricedSegments;
  private readonly strain: SegmentStrain;
  private fastest: ShortestPaths | undefined;

  constructor(instance: Instance, prices: PricedSegments, strain: SegmentStrain) {
    this.instance = instance;
    this.prices = prices;
    this.strain = strain;
  }

  cheapest(demand: number, ceiling: number, depth: number): DeepAnswer {
    const { graph, table, traffic, useAdjacency } = this.instance;
    const destination = traffic.destination[demand];
    const maxStrain = ceiling / traffic.bandwidthMbps[demand];
    const maxDelayUs = traffic.maxDelayUs[demand];
    const delays = maxDelayUs === Infinity ? undefined : this.instance.delays;
    const leastDelayUs = delays ? this.leastDelaysTo(destination) : new Float64Array(graph.nodeCount);
    const fronts = Array.from({ length: graph.nodeCount }, (): Label[] => []);
    let found: Label[] = [{ node: traffic.source[demand], price: 0, delayUs: 0, segment: 0, previous: undefined }];
    fronts[found[0].node].push(found[0]);
    let best: Label | undefined;
    let bestPrice = Infinity;

    const extend = (label: Label, segment: number, node: number): void => {
      const price = label.price + this.prices.ofSegment(label.node, segment);
      const delayUs = delays ? label.delayUs + delays.ofSegment(label.node, segment) : 0;
      if (!(price < bestPrice) || delayUs + leastDelayUs[node] > maxDelayUs) return;
      for (const other of fronts[node]) if (other.price <= price && other.delayUs <= delayUs) return;
      if (!this.strain.isWithin(label.node, segment, maxStrain)) return;
      const next = { node, price, delayUs, segment, previous: label };
      if (node !== destination) {
        fronts[node].push(next);
        found.push(next);
        return;
      }
      // Of lists that differ by rounding alone, the first is the shortest.
      if (price * (1 + 1e-6) < bestPrice) best = next;
      bestPrice = price;
    };

    let labelsExtended = 0;
    for (let length = 1; length <= depth && found.length > 0; length++) {
      // Cheap labels first, so that they rule out the most.
      const labels = found.sort((a, b) => a.price - b.price);
      found = [];
      for (const label of labels) extend(label, destination, destination);
      for (const label of labels) {
        if (label.price >= bestPrice) break;
        if (length < depth && ++labelsExtended > LABELS_PER_NODE * graph.nodeCount) {
          return { price: bestPrice, list: listOf(best), isExact: false, labelsExtended };
        }
        for (let node = 0; length < depth && node < graph.nodeCount; node++) extend(label, node, node);
        for (let i = table.leaving.start[label.node]; useAdjacency && i < table.leaving.start[label.node + 1]; i++) {
          extend(label, adjacencySegment(table.leaving.links[i]), graph.to[table.leaving.links[i]]);
        }
      }
    }
    return { price: bestPrice, list: listOf(best), isExact: true, labelsExtended };
  }

  private leastDelaysTo(destination: number): Float64Array {
    const { graph, table } = this.instance;
    this.fastest ??= new ShortestPaths(table.entering, graph.from, graph.delayUs);
    this.fastest.run(destination);
    return this.fastest.distance;
  }
}

function listOf(last: Label | undefined): SegmentList | undefined {
  const list: number[] = [];
  for (let label = last; label?.previous; label = label.previous) list.push(label.segment);
  return last && list.reverse();
}
