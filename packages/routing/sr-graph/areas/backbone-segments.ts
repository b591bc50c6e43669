import type { AreaGraph, Routes } from "./area-graph.js";
import { firstAbrsMet, NO_BRANCH, onlyAbrAt } from "./first-abrs.js";
import type { NonBackboneArea } from "./split-areas.js";

/** The node segments between backbone routers, as the backbone numbers them. Its tables are built on first use. */
export class BackboneSegments {
  readonly links: AreaGraph;
  /**
   * By destination, the segments to it from every backbone router. It has only the ABRs to which a segment may leave
   * the backbone, because another ABR has an intra-area route in some other area that is as cheap.
   */
  readonly routedViaAreas = new Map<number, Routes>();
  private readonly towardsAbrs = new Map<string, Routes[]>();
  private readonly fromAbrs = new Map<number, Routes>();

  constructor(links: AreaGraph, areas: readonly NonBackboneArea[]) {
    this.links = links;
    const areasAt = new Map<number, NonBackboneArea[]>();
    const targets = new Map<number, Routes>();
    for (const area of areas) {
      const { abrs, borders, inward } = area;
      for (const [at, inBackbone] of this.towardsEach(abrs).entries()) {
        areasAt.set(abrs[at], [...(areasAt.get(abrs[at]) ?? []), area]);
        const isShortcut = ({ cost }: Routes, other: number) =>
          other !== at && cost[borders[at]] < Infinity && cost[borders[at]] <= inBackbone.cost[abrs[other]];
        if (inward.some(isShortcut)) targets.set(abrs[at], inBackbone);
      }
    }
    for (const [target, { cost }] of targets) {
      this.routedViaAreas.set(target, this.routesViaAreas(target, cost, areasAt.get(target) ?? []));
    }
  }

  /** The backbone's own routes to these ABRs, as in `AreaGraph`. */
  towardsEach(abrs: readonly number[]): readonly Routes[] {
    const key = abrs.join();
    const routes = this.towardsAbrs.get(key) ?? this.links.towardsEach(abrs);
    this.towardsAbrs.set(key, routes);
    return routes;
  }

  /** The segments from a router. It leaves the backbone's own shortest-path tree in `links`. */
  from(source: number): Routes {
    const routes = this.links.from(source);
    for (const [target, { cost, worstCost, delayUs }] of this.routedViaAreas) {
      routes.cost[target] = cost[source];
      routes.worstCost[target] = worstCost[source];
      routes.delayUs[target] = delayUs[source];
    }
    return routes;
  }

  /** As `from`, but kept, since every segment out of the ABR's areas continues with one of these. */
  fromAbr(abr: number): Routes {
    const routes = this.fromAbrs.get(abr) ?? this.from(abr);
    this.fromAbrs.set(abr, routes);
    return routes;
  }

  /**
   * Another ABR has an intra-area route in each area that it shares with the target (RFC 2328, section 16.1). It takes
   * the cheapest, and all that tie. `inBackbone` has each router's distance to the target inside the backbone.
   */
  private routesViaAreas(target: number, inBackbone: Float64Array, shared: readonly NonBackboneArea[]): Routes {
    const { graph, metric, leaving } = this.links;
    const cost = inBackbone.slice();
    for (const { abrs, borders, inward } of shared) {
      const border = borders[abrs.indexOf(target)];
      for (const [at, abr] of abrs.entries()) cost[abr] = Math.min(cost[abr], inward[at].cost[border]);
    }
    const worstCost = new Float64Array(cost.length);
    const delayUs = new Float64Array(cost.length).fill(NO_BRANCH);
    const addBranch = (node: number, next: number, costToNext: number, delayToNextUs: number): void => {
      worstCost[node] = Math.max(worstCost[node], costToNext + worstCost[next]);
      delayUs[node] = Math.max(delayUs[node], delayToNextUs + delayUs[next]);
    };
    delayUs[target] = 0;
    const senders = [...cost.keys()].filter((node) => node !== target && cost[node] < Infinity);
    for (const node of senders.sort((a, b) => cost[a] - cost[b])) {
      for (let i = leaving.start[node]; i < leaving.start[node + 1]; i++) {
        const link = leaving.links[i];
        if (metric[link] + inBackbone[graph.to[link]] !== cost[node]) continue;
        addBranch(node, graph.to[link], graph.cost[link], graph.delayUs[link]);
      }
      for (const { abrs, borders, outward } of shared) {
        if (!abrs.includes(node)) continue;
        const start = borders[abrs.indexOf(node)];
        const targetAt = abrs.indexOf(target);
        if (outward[targetAt].cost[start] !== cost[node]) continue;
        for (const at of firstAbrsMet(outward, borders, start, onlyAbrAt(abrs, targetAt))) {
          if (abrs[at] !== node) addBranch(node, abrs[at], outward[at].worstCost[start], outward[at].delayUs[start]);
        }
      }
    }
    return { cost, worstCost, delayUs };
  }
}
