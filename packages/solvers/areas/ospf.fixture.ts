import type { Rules, Walk } from "../dclc/brute-force.fixture.js";

// OSPF's routing between areas (RFC 2328, section 16), with a table for each router and forwarding hop by hop.
// It imports only types, so it shares no fault with the product.

export interface AreaLink {
  name: string;
  from: string;
  to: string;
  cost: number;
  delayUs: number;
  area: number;
  down?: boolean;
}

export class Ospf {
  readonly names: string[];
  readonly links: AreaLink[];
  private readonly distances = new Map<string, number>();

  constructor({ nodes, links }: { nodes: { name: string }[]; links: AreaLink[] }) {
    this.names = nodes.map(({ name }) => name);
    this.links = links;
  }

  areasOf(node: string): number[] {
    return [...new Set(this.links.filter(({ from, to }) => from === node || to === node).map(({ area }) => area))];
  }

  /** Every branch that traffic takes, as links. None if any of it is dropped on the way. */
  branches(from: string, to: string): AreaLink[][] {
    if (from === to) return [[]];
    const onward = this.route(from, to).hops.map((link) => this.branches(link.to, to).map((rest) => [link, ...rest]));
    return onward.some((each) => each.length === 0) ? [] : onward.flat();
  }

  /** By node, every segment from it that the rules allow, numbered as the flat solver does. */
  edges({ avoided, withoutAdjacency, routesByDelay }: Rules = {}): Walk[][] {
    const { names } = this;
    const walk = (segment: number, to: string, branches: AreaLink[][]): Walk[] => {
      const numbered = branches.map((branch) => branch.map(({ name }) => this.links.findIndex((l) => l.name === name)));
      const links = [...new Set(numbered.flat())].sort((a, b) => a - b);
      if (links.length === 0 || links.some((link) => avoided?.[link])) return [];
      const worst = (field) =>
        Math.max(...numbered.map((branch) => branch.reduce((sum, link) => sum + this.links[link][field], 0)));
      return [{ at: names.indexOf(to), cost: worst("cost"), delayUs: worst("delayUs"), segments: [segment], links }];
    };
    const byDelay = routesByDelay && this.flexAlgo(routesByDelay);
    return names.map((from) => [
      ...names.flatMap((to, node) => walk(node, to, this.branches(from, to))),
      ...names.flatMap((to, node) => walk(names.length + node, to, byDelay?.branches(from, to) ?? [])),
      ...this.leaving(from)
        .filter((link) => !withoutAdjacency?.[this.links.indexOf(link)])
        .flatMap((link) => walk(-1 - this.links.indexOf(link), link.to, [[link]])),
    ]);
  }

  /** The same areas, with only these routers, and delay as the metric. */
  private flexAlgo(members: Uint8Array): Ospf {
    const isLeftOut = (node: string) => !members[this.names.indexOf(node)];
    const links = this.links.map((link) => ({
      ...link,
      cost: Math.max(1, link.delayUs),
      down: link.down || isLeftOut(link.from) || isLeftOut(link.to),
    }));
    return new Ospf({ nodes: this.names.map((name) => ({ name })), links });
  }

  private route(from: string, to: string): { metric: number; hops: AreaLink[] } {
    const own = this.areasOf(from);
    const theirs = this.areasOf(to);
    const shared = own.filter((area) => theirs.includes(area)).map((area) => ({ area, target: to, advertisedCost: 0 }));
    const inside = this.best(from, shared);
    if (inside.metric < Infinity) return inside;
    const bordersOf = (area) =>
      this.names.filter((node) => [area, 0].every((each) => this.areasOf(node).includes(each)));
    if (!own.includes(0)) {
      return this.best(
        from,
        own.flatMap((area) =>
          bordersOf(area).map((target) => ({ area, target, advertisedCost: this.route(target, to).metric })),
        ),
      );
    }
    const stubs = theirs.includes(0) ? [] : theirs;
    return this.best(
      from,
      stubs.flatMap((area) =>
        bordersOf(area).map((target) => ({ area: 0, target, advertisedCost: this.distance(area, target, to) })),
      ),
    );
  }

  private best(from: string, options: { area: number; target: string; advertisedCost: number }[]) {
    const metric = Math.min(
      ...options.map(({ area, target, advertisedCost }) => this.distance(area, from, target) + advertisedCost),
    );
    const isOnTheWay = (link) =>
      options.some(
        ({ area, target, advertisedCost }) =>
          link.area === area && link.cost + this.distance(area, link.to, target) + advertisedCost === metric,
      );
    return { metric, hops: metric < Infinity ? this.leaving(from).filter(isOnTheWay) : [] };
  }

  private distance(area: number, from: string, to: string): number {
    const key = (node) => `${area} ${from} ${node}`;
    if (!this.distances.has(key(from))) {
      this.distances.set(key(from), 0);
      for (const _ of this.names) {
        for (const link of this.links.filter((each) => each.area === area && !each.down)) {
          const [near, far] = [link.from, link.to].map((node) => this.distances.get(key(node)) ?? Infinity);
          this.distances.set(key(link.to), Math.min(far, near + link.cost));
        }
      }
    }
    return this.distances.get(key(to)) ?? Infinity;
  }

  private leaving(node: string): AreaLink[] {
    return this.links.filter(({ from, to, down }) => from === node && to !== node && !down);
  }
}

/** By node, the sorted triples of cost, delay and segments that no other beats. Every label tries every edge. */
export function frontsOver(edges: Walk[][], source: number, maxSegments: number): number[][][] {
  const fronts = edges.map((_, node) => (node === source ? [[0, 0, 0]] : []));
  for (let depth = 0; depth < maxSegments; depth++) {
    const found = fronts.flatMap((front, node) =>
      front
        .filter((point) => point[2] === depth)
        .flatMap(([cost, delayUs]) =>
          edges[node].map((edge) => ({ at: edge.at, point: [cost + edge.cost, delayUs + edge.delayUs, depth + 1] })),
        ),
    );
    for (const { at, point } of found.sort((a, b) => a.point[0] - b.point[0] || a.point[1] - b.point[1])) {
      if (!fronts[at].some((other) => other[0] <= point[0] && other[1] <= point[1])) fronts[at].push(point);
    }
  }
  return fronts.map((front) => front.sort((a, b) => a[0] - b[0] || a[1] - b[1]));
}
