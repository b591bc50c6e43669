import type { Segment } from "#network";
import type { ListQuery } from "#routing";
import type { Instance } from "./instance.js";

/** A search for more than two segments gives up after visiting this many labels for each node. */
const LABELS_PER_NODE = 8;

/** One demand's constraints, for `CheapestListSearch`. The object is reused, so that pricing allocates nothing. */
export class DemandQuery implements ListQuery {
  source = 0;
  destination = 0;
  maxSegments = 0;
  maxDelayUs = Infinity;
  avoided: Uint8Array | undefined;
  waypoints: Uint8Array | undefined;
  readonly useAdjacency: boolean;
  readonly maxLabels: number;
  private readonly instance: Instance;
  private maxUtilizationPerMbps = Infinity;
  /** Caches `utilizationPerMbpsOf` at `to * nodeCount + from`. Zero until it is first needed. */
  private utilizationPerMbps: Float32Array | undefined;

  constructor(instance: Instance) {
    this.instance = instance;
    this.useAdjacency = instance.useAdjacency;
    this.maxLabels = LABELS_PER_NODE * instance.graph.nodeCount;
  }

  /** A segment is refused if the demand alone would take one of its links above the utilization `cutoff`. */
  select(demand: number, maxSegments: number, cutoff: number): void {
    const { traffic, lists } = this.instance;
    const own = lists.ownRules.get(demand);
    this.avoided = own?.avoided;
    this.waypoints = own?.waypoints;
    this.source = traffic.source[demand];
    this.destination = traffic.destination[demand];
    this.maxSegments = maxSegments;
    this.maxDelayUs = traffic.maxDelayUs[demand];
    this.maxUtilizationPerMbps = cutoff / traffic.bandwidthMbps[demand];
  }

  allows(from: number, segment: Segment): boolean {
    if (this.maxUtilizationPerMbps === Infinity) return true;
    return this.utilizationPerMbpsOf(from, segment) <= this.maxUtilizationPerMbps;
  }

  /** The utilization that 1 Mbit/s on the segment causes on its worst link, rounded down. */
  utilizationPerMbpsOf(from: number, segment: Segment): number {
    const { inverseCapacity, shares, graph } = this.instance;
    if (segment < 0) return inverseCapacity[~segment];
    this.utilizationPerMbps ??= new Float32Array(graph.nodeCount * graph.nodeCount);
    const cell = segment * graph.nodeCount + from;
    if (this.utilizationPerMbps[cell] === 0) {
      const at = shares.locate(from, segment);
      let worst = 0;
      for (let i = at + 1; i < shares.links[at]; i++) {
        worst = Math.max(worst, shares.shares[i] * inverseCapacity[shares.links[i]]);
      }
      this.utilizationPerMbps[cell] = worst * (1 - 2 ** -23);
    }
    return this.utilizationPerMbps[cell];
  }
}
