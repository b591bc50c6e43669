import type { Network } from "#network";
import { layOutSrGraph, linksLeaving, linkWithoutDelay, ShortestPaths, SrGraph } from "#routing";
import { type Approach, Approaches } from "./routes-to-abr.js";
import { reachOf } from "./stub-area.js";
import { type Reach, type Region, regionOf } from "./summary.js";
import { KeptTables } from "./table-cache.js";

const ROW_BYTES = 512 * 2 ** 20;
/** For each of the two kinds of table. */
const TABLE_BYTES = 128 * 2 ** 20;

/** Area 0, with the tables that depend on nothing else. They are built on first use, and outlive other areas' changes. */
export class Backbone {
  readonly network: Network;
  readonly region: Region;
  readonly rows: SrGraph;
  readonly withoutDelay: string | undefined;
  private readonly approaches: Approaches;
  private readonly forward: ShortestPaths;
  private readonly towards: KeptTables<string, Approach[]>;
  private readonly reaches: KeptTables<number, Reach>;

  /** `avoided` is by link, as in `SegmentRules`. */
  constructor(network: Network, avoided?: Uint8Array) {
    this.network = network;
    this.region = regionOf(network);
    this.rows = new SrGraph(layOutSrGraph(network.graph, { avoided }, { maxBytes: ROW_BYTES, shared: false }));
    this.withoutDelay = network.links.names[linkWithoutDelay(network.graph)];
    this.forward = new ShortestPaths(linksLeaving(network.graph), network.graph.to, network.graph.cost);
    this.approaches = new Approaches(network.graph, this.rows.data);
    this.towards = new KeptTables(32 * this.nodeCount, TABLE_BYTES);
    this.reaches = new KeptTables(32 * this.nodeCount, TABLE_BYTES);
  }

  get nodeCount(): number {
    return this.network.graph.nodeCount;
  }

  /** To each of the nodes, which all take over traffic that passes them. */
  approachesTo(nodes: readonly number[]): Approach[] {
    return this.towards.get(nodes.join(), () => nodes.map((node) => this.approaches.towards(node, nodes)));
  }

  /** Its costs are also those of segments that cross an avoided link, whose delay is Infinity. */
  reachFrom(source: number): Reach {
    return this.reaches.get(source, () => {
      this.forward.run(source);
      return { cost: this.forward.distance.slice(), delayUs: reachOf(this.rows, source).delayUs };
    });
  }

  /** Whether the backbone leads there for no more than this. Mostly a direct link does, which needs no table. */
  isWithin(from: number, to: number, cost: number): boolean {
    const { arcStart, arcEnd, arcCost } = this.rows.data;
    for (let arc = arcStart[from]; arc < arcStart[from + 1]; arc++)
      if (arcEnd[arc] === to && arcCost[arc] <= cost) return true;
    return this.reachFrom(from).cost[to] <= cost;
  }
}
