import type { LinkSpec, TopologySpec } from "#network";

export interface Walk {
  /** Where each branch ends, with "dropped at …" for one that cannot go on. */
  readonly ends: Set<string>;
  readonly links: Set<string>;
  /** The most of any branch. */
  cost: number;
  delayUs: number;
}

/** MPLS forwarding in one area: each router swaps, pops or drops by its own table. It shares no code with the product. */
export class ForwardingSimulator {
  private readonly topology: TopologySpec;
  private readonly working: readonly LinkSpec[];
  private readonly nodes: ReadonlyMap<string, TopologySpec["nodes"][number]>;
  private readonly leaving = new Map<string, LinkSpec[]>();
  private readonly distances = new Map<string, Map<string, number>>();

  constructor(topology: TopologySpec) {
    this.topology = topology;
    this.working = topology.links.filter(({ down }) => !down);
    this.nodes = new Map(topology.nodes.map((node) => [node.name, node]));
    for (const link of this.working) this.leaving.set(link.from, [...(this.leaving.get(link.from) ?? []), link]);
  }

  walk(headEnd: string, labels: readonly number[]): Walk {
    const walk: Walk = { ends: new Set(), links: new Set(), cost: 0, delayUs: 0 };
    const forward = (at: string, [top, ...rest]: readonly number[], cost: number, delayUs: number): void => {
      const cross = (link: LinkSpec, stack: readonly number[]) => {
        walk.links.add(link.name);
        forward(link.to, stack, cost + link.cost, delayUs + (link.delayUs ?? 0));
      };
      const links = this.leaving.get(at) ?? [];
      const adjacency = links.find(({ adjacencyLabel }) => top !== undefined && adjacencyLabel === top);
      const owner = this.topology.nodes.find(
        ({ sidIndex }) => sidIndex !== undefined && top !== undefined && this.labelAt(at, sidIndex) === top,
      );
      const distance = this.distancesTo(owner?.name ?? at);
      const hops = links.filter(
        (link) => owner && link.cost + (distance.get(link.to) ?? Infinity) === distance.get(at),
      );
      if (adjacency) cross(adjacency, rest);
      else if (owner?.name === at) forward(at, rest, cost, delayUs);
      else if (hops.length > 0)
        for (const link of hops)
          cross(link, link.to === owner?.name ? rest : [this.labelAt(link.to, owner?.sidIndex ?? 0), ...rest]);
      else {
        walk.ends.add(top === undefined ? at : `dropped at ${at}`);
        walk.cost = Math.max(walk.cost, cost);
        walk.delayUs = Math.max(walk.delayUs, delayUs);
      }
    };
    forward(headEnd, labels, 0, 0);
    return walk;
  }

  /** −1 if the router has none. */
  private labelAt(router: string, index: number): number {
    const { sidIndex, labelBlocks } = this.nodes.get(router) ?? {};
    const [{ start, size }] = labelBlocks?.length ? labelBlocks : [{ start: 16_000, size: 8_000 }];
    return sidIndex !== undefined && index < size ? start + index : -1;
  }

  private distancesTo(target: string): Map<string, number> {
    const distance = this.distances.get(target) ?? new Map([[target, 0]]);
    for (let isChanging = !this.distances.has(target); isChanging; ) {
      isChanging = false;
      for (const { from, to, cost } of this.working) {
        const sum = cost + (distance.get(to) ?? Infinity);
        if (sum >= (distance.get(from) ?? Infinity)) continue;
        distance.set(from, sum);
        isChanging = true;
      }
    }
    this.distances.set(target, distance);
    return distance;
  }
}
