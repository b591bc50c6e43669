import type { Backbone } from "./backbone.js";
import { type Approach, firstMet } from "./routes-to-abr.js";
import type { Summary } from "./summary.js";

/** A stub area's summary, tied to the backbone. */
export interface Stub {
  readonly summary: Summary;
  /** Its border routers, as the backbone numbers them. */
  readonly gates: readonly number[];
}

/** A router. Without a stub area, `node` is the backbone's; a border router is always given that way. */
export interface Place {
  readonly stub: Stub | undefined;
  readonly node: number;
}

/** The node segment to one backbone router, from one other. */
export interface Crossing {
  /** What the start's routing table says, and advertises. */
  readonly metric: number;
  /** What the traffic really meets, on the worst branches. */
  readonly cost: number;
  readonly delayUs: number;
}

const NO_ROUTE: Crossing = { metric: Infinity, cost: Infinity, delayUs: Infinity };

/** The backbone and the summaries of one revision: the routing model between areas. Making one is O(areas). */
export class Atlas {
  readonly backbone: Backbone;
  readonly stubs: ReadonlyMap<number, Stub>;
  /** By backbone node: the areas that it is a border router of. */
  readonly stubsAt: readonly (readonly Stub[] | undefined)[];
  /** Border routers whose node segments do not simply follow the backbone, and are looked up by `between`. */
  readonly irregular: ReadonlySet<number>;
  private readonly unknown: ReadonlySet<number>;
  private readonly diverted = new Map<number, Crossing[]>();

  /** Traffic to a border router may go through its area, so those of areas without a summary end no node segment. */
  constructor(backbone: Backbone, summaries: Iterable<Summary>, bordersOfMissing: Iterable<string> = []) {
    const { nodes } = backbone.region;
    const stubs = new Map<number, Stub>();
    const stubsAt = new Array<Stub[] | undefined>(backbone.nodeCount).fill(undefined);
    const gateOf = (name: string) => nodes.require("summary", "border router", name);
    this.unknown = new Set(Array.from(bordersOfMissing, gateOf));
    const irregular = new Set(this.unknown);
    for (const summary of summaries) {
      const { borders, outward, region } = summary;
      const stub = { summary, gates: borders.map((node) => gateOf(region.nodes.names[node])) };
      stubs.set(summary.area, stub);
      stub.gates.forEach((gate, at) => {
        stubsAt[gate] = [...(stubsAt[gate] ?? []), stub];
        const isShortcut = (border: number, other: number) =>
          other !== at &&
          outward[at].cost[border] < Infinity &&
          !backbone.isWithin(stub.gates[other], gate, outward[at].cost[border] - 1);
        if (borders.some(isShortcut)) irregular.add(gate);
      });
    }
    this.backbone = backbone;
    this.stubs = stubs;
    this.stubsAt = stubsAt;
    this.irregular = irregular;
  }

  /** Between two backbone routers. */
  between(from: number, to: number): Crossing {
    if (from === to) return { metric: 0, cost: 0, delayUs: 0 };
    if (this.unknown.has(to)) return NO_ROUTE;
    if (!this.irregular.has(to)) {
      const { cost, delayUs } = this.backbone.reachFrom(from);
      return { metric: cost[to], cost: cost[to], delayUs: delayUs[to] };
    }
    const table = this.diverted.get(to) ?? this.divertedTo(to);
    this.diverted.set(to, table);
    return table[from];
  }

  /** From inside a stub area to a backbone router. */
  outOf({ summary, gates }: Stub, node: number, to: number): Omit<Crossing, "metric"> {
    const { outward, borders } = summary;
    const own = gates.indexOf(to);
    const isInside = own >= 0 && outward[own].cost[node] < Infinity;
    const rest = gates.map((gate) => this.between(gate, to));
    const onward = rest.map(({ metric }, at) => (!isInside ? metric : at === own ? 0 : Infinity));
    return worstOf(firstMet(outward, borders, node, onward).map((at) => after(outward[at], node, rest[at])));
  }

  /** By node. A border router takes the cheapest of the areas that it shares with the target, and all that tie. */
  private divertedTo(target: number): Crossing[] {
    const { backbone } = this;
    const { arcStart, arcEnd, arcCost, arcDelayUs } = backbone.rows.data;
    const [{ cost: inBackbone }] = backbone.approachesTo([target]);
    const shared = (this.stubsAt[target] ?? []).map((stub) => ({ ...stub, aim: stub.gates.indexOf(target) }));
    const metric = inBackbone.slice();
    for (const { summary, gates, aim } of shared) {
      for (const [at, gate] of gates.entries())
        metric[gate] = Math.min(metric[gate], summary.outward[aim].cost[summary.borders[at]]);
    }
    const table = new Array<Crossing>(metric.length).fill(NO_ROUTE);
    table[target] = { metric: 0, cost: 0, delayUs: 0 };
    const nearestFirst = [...metric.keys()]
      .filter((node) => node !== target && metric[node] < Infinity)
      .sort((a, b) => metric[a] - metric[b]);
    for (const node of nearestFirst) {
      const branches = [];
      for (let arc = arcStart[node]; arc < arcStart[node + 1]; arc++) {
        const { cost, delayUs } = table[arcEnd[arc]];
        if (arcCost[arc] + inBackbone[arcEnd[arc]] === metric[node])
          branches.push({ cost: arcCost[arc] + cost, delayUs: arcDelayUs[arc] + delayUs });
      }
      for (const { summary, gates, aim } of shared.filter(({ gates }) => gates.includes(node))) {
        const { outward, borders } = summary;
        const start = borders[gates.indexOf(node)];
        if (outward[aim].cost[start] !== metric[node]) continue;
        const met = firstMet(
          outward,
          borders,
          start,
          gates.map((_, at) => (at === aim ? 0 : Infinity)),
        );
        for (const at of met) if (gates[at] !== node) branches.push(after(outward[at], start, table[gates[at]]));
      }
      table[node] = { metric: metric[node], ...worstOf(branches) };
    }
    return table;
  }
}

function after(leg: Approach, node: number, rest: Crossing): Omit<Crossing, "metric"> {
  return { cost: leg.cost[node] + rest.cost, delayUs: leg.delayUs[node] + rest.delayUs };
}

function worstOf(branches: readonly Omit<Crossing, "metric">[]): Omit<Crossing, "metric"> {
  if (branches.length <= 1) return branches[0] ?? NO_ROUTE;
  return {
    cost: Math.max(...branches.map(({ cost }) => cost)),
    delayUs: Math.max(...branches.map(({ delayUs }) => delayUs)),
  };
}
