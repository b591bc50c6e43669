import type { LabelBlock, LinkSpec, NodeSpec, TopologySpec } from "#network";
import { OspfTables } from "./ospf-tables.js";

const DEFAULT_SRGB: readonly LabelBlock[] = [{ start: 16_000, size: 8_000 }];
const NO_LABEL = -1;

export interface Walk {
  /** Where each branch ends, with "dropped at …" for one that cannot go on. */
  readonly ends: Set<string>;
  readonly links: Set<string>;
  /** By link: the share of the traffic that crosses it, when each router splits evenly over its next hops. */
  readonly shares: Map<string, number>;
  /** The most of any branch. */
  cost: number;
  delayUs: number;
}

/** A node segment or an adjacency segment, by name. */
export interface NamedSegment {
  readonly node?: string | undefined;
  readonly link?: string | undefined;
}

/** What a router does with the top of a stack: the links that it sends the packet on, each with the stack that goes along. */
type Lookup<Entry> = (router: string, stack: readonly Entry[]) => "pop" | (readonly [LinkSpec, readonly Entry[]])[];

/** MPLS forwarding: each router swaps, pops or drops by its own table. It shares no code with the product. */
export class ForwardingSimulator {
  private readonly topology: TopologySpec;
  private readonly nodes: ReadonlyMap<string, NodeSpec>;
  private readonly leaving = new Map<string, LinkSpec[]>();
  private readonly tables: OspfTables;

  constructor(topology: TopologySpec) {
    this.topology = topology;
    this.nodes = new Map(topology.nodes.map((node) => [node.name, node]));
    this.tables = new OspfTables(topology.links);
    for (const link of topology.links.filter(({ down }) => !down)) {
      this.leaving.set(link.from, [...(this.leaving.get(link.from) ?? []), link]);
    }
  }

  walk(headEnd: string, labels: readonly number[]): Walk {
    return follow(headEnd, labels, (router, [top, ...rest]) => {
      const adjacency = this.leaving.get(router)?.find(({ adjacencyLabel }) => adjacencyLabel === top);
      if (adjacency) return [[adjacency, rest]];
      const owner = this.topology.nodes.find(({ sidIndex }) => this.labelAt(router, sidIndex) === top);
      if (!owner || top === NO_LABEL) return [];
      if (owner.name === router) return "pop";
      return this.tables
        .nextHops(router, owner.name)
        .map((link) => [link, link.to === owner.name ? rest : [this.labelAt(link.to, owner.sidIndex), ...rest]]);
    });
  }

  /** Where segments would lead if every router had their labels. One node segment is the IGP's path. */
  walkSegments(headEnd: string, segments: readonly NamedSegment[]): Walk {
    return follow(headEnd, segments, (router, stack) => {
      const [{ node, link }, ...rest] = stack;
      if (node === router) return "pop";
      if (node !== undefined) return this.tables.nextHops(router, node).map((hop) => [hop, stack]);
      return (this.leaving.get(router) ?? []).filter(({ name }) => name === link).map((hop) => [hop, rest]);
    });
  }

  private labelAt(router: string, index: number | undefined): number {
    const { sidIndex, labelBlocks = [] } = this.nodes.get(router) ?? {};
    if (index === undefined) return NO_LABEL;
    let offset = index;
    for (const { start, size } of labelBlocks.length === 0 && sidIndex !== undefined ? DEFAULT_SRGB : labelBlocks) {
      if (offset < size) return start + offset;
      offset -= size;
    }
    return NO_LABEL;
  }
}

function follow<Entry>(headEnd: string, imposed: readonly Entry[], lookUp: Lookup<Entry>): Walk {
  const walk: Walk = { ends: new Set(), links: new Set(), shares: new Map(), cost: 0, delayUs: 0 };
  const forward = (router: string, stack: readonly Entry[], share: number, cost: number, delayUs: number): void => {
    const hops = stack.length === 0 ? [] : lookUp(router, stack);
    if (hops === "pop") {
      forward(router, stack.slice(1), share, cost, delayUs);
    } else if (hops.length === 0) {
      walk.ends.add(stack.length === 0 ? router : `dropped at ${router}`);
      walk.cost = Math.max(walk.cost, cost);
      walk.delayUs = Math.max(walk.delayUs, delayUs);
    } else {
      for (const [link, onward] of hops) {
        walk.links.add(link.name);
        walk.shares.set(link.name, (walk.shares.get(link.name) ?? 0) + share / hops.length);
        forward(link.to, onward, share / hops.length, cost + link.cost, delayUs + (link.delayUs ?? 0));
      }
    }
  };
  forward(headEnd, imposed, 1, 0, 0);
  return walk;
}
