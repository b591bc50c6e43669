import type { Network } from "#network";
import { layOutSrGraph, linkWithoutDelay, type RoutesToAbr, SrGraph } from "#routing";
import { AbrRouting } from "./abr-routing.js";
import { nodeSegmentsOf } from "./stub-area.js";
import { type AreaInventory, inventoryOf, type NodeSegments } from "./summary.js";
import { TableCache } from "./table-cache.js";

const ROW_BYTES = 512 * 2 ** 20;
/** For each of the two kinds of table. */
const TABLE_BYTES = 128 * 2 ** 20;

/** Area 0, with the tables that depend only on it. They are built on first use, and outlive other areas' changes. */
export class Backbone {
  readonly network: Network;
  readonly inventory: AreaInventory;
  readonly rows: SrGraph;
  readonly withoutDelay: string | undefined;
  private readonly abrRouting: AbrRouting;
  private readonly routesToAbrsCache: TableCache<string, RoutesToAbr[]>;
  private readonly nodeSegmentsCache: TableCache<number, NodeSegments>;

  constructor(network: Network) {
    this.network = network;
    this.inventory = inventoryOf(network);
    this.rows = new SrGraph(layOutSrGraph(network.graph, {}, { maxBytes: ROW_BYTES, shared: false }));
    this.withoutDelay = network.links.names[linkWithoutDelay(network.graph)];
    this.abrRouting = new AbrRouting(network.graph, this.rows.data);
    this.routesToAbrsCache = new TableCache(32 * this.nodeCount, TABLE_BYTES);
    this.nodeSegmentsCache = new TableCache(32 * this.nodeCount, TABLE_BYTES);
  }

  get nodeCount(): number {
    return this.network.graph.nodeCount;
  }

  /** The backbone's routes to each of these ABRs, which all lead into one stub area. */
  routesToAbrs(nodes: readonly number[]): RoutesToAbr[] {
    return this.routesToAbrsCache.get(nodes.join(), () => nodes.map((node) => this.abrRouting.towards(node, nodes)));
  }

  nodeSegmentsFrom(source: number): NodeSegments {
    return this.nodeSegmentsCache.get(source, () => nodeSegmentsOf(this.rows, source));
  }

  /** Whether the backbone's distance is at most `cost`. Usually a direct link shows that, and no table is built. */
  isWithin(from: number, to: number, cost: number): boolean {
    const { arcStart, arcEnd, arcCost } = this.rows.data;
    for (let arc = arcStart[from]; arc < arcStart[from + 1]; arc++)
      if (arcEnd[arc] === to && arcCost[arc] <= cost) return true;
    return this.nodeSegmentsFrom(from).cost[to] <= cost;
  }
}
