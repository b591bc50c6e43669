import { firstAbrsMet, onlyAbrAt, type RoutesToAbr } from "#routing";
import type { Backbone } from "./backbone.js";
import type { Summary } from "./summary.js";

/** A stub area's summary, tied to the backbone. */
export interface AttachedStub {
  readonly summary: Summary;
  /** The area's ABRs as the backbone numbers them, in the order of `summary.borders`. */
  readonly abrs: readonly number[];
}

/** A router of a multi-area network. Without `stub`, `node` is a backbone node; an ABR is always given that way. */
export interface RouterRef {
  readonly stub: AttachedStub | undefined;
  readonly node: number;
}

/** The node segment to one backbone router, from one other. */
export interface SegmentRoute {
  /**
   * The cost in the first router's routing table, which an ABR advertises in its summary-LSA (RFC 2328, section
   * 12.4.3).
   */
  readonly metric: number;
  /**
   * The cost and delay of the worst branches that traffic really takes. An ABR on the way may leave the advertised
   * route.
   */
  readonly cost: number;
  readonly delayUs: number;
}

const NO_ROUTE: SegmentRoute = { metric: Infinity, cost: Infinity, delayUs: Infinity };

/** The backbone and the area summaries of one revision, with OSPF's routing between them. Building it is O(areas). */
export class InterAreaGraph {
  readonly backbone: Backbone;
  readonly stubs: ReadonlyMap<number, AttachedStub>;
  /** By backbone node: the stub areas that it is an ABR of. */
  readonly stubsAt: readonly (readonly AttachedStub[] | undefined)[];
  /**
   * The ABRs to which a node segment may leave the backbone, because another ABR has an intra-area route through a stub
   * area that is as cheap. Segments to them must be looked up by `between`.
   */
  readonly abrsRoutedViaAreas: ReadonlySet<number>;
  private readonly abrsWithoutSummary: ReadonlySet<number>;
  private readonly routesViaAreas = new Map<number, SegmentRoute[]>();

  /** Traffic to an ABR may go through its stub area, so no node segment may end at an ABR whose area has no summary. */
  constructor(backbone: Backbone, summaries: Iterable<Summary>, bordersOfMissing: Iterable<string> = []) {
    const { nodes } = backbone.inventory;
    const stubs = new Map<number, AttachedStub>();
    const stubsAt = new Array<AttachedStub[] | undefined>(backbone.nodeCount).fill(undefined);
    const abrOf = (name: string) => nodes.require("summary", "border router", name);
    this.abrsWithoutSummary = new Set(Array.from(bordersOfMissing, abrOf));
    const abrsRoutedViaAreas = new Set(this.abrsWithoutSummary);
    for (const summary of summaries) {
      const { borders, outward, inventory } = summary;
      const stub = { summary, abrs: borders.map((node) => abrOf(inventory.nodes.names[node])) };
      stubs.set(summary.area, stub);
      stub.abrs.forEach((abr, at) => {
        stubsAt[abr] = [...(stubsAt[abr] ?? []), stub];
        const isShortcut = (border: number, other: number) =>
          other !== at &&
          outward[at].cost[border] < Infinity &&
          !backbone.isWithin(stub.abrs[other], abr, outward[at].cost[border] - 1);
        if (borders.some(isShortcut)) abrsRoutedViaAreas.add(abr);
      });
    }
    this.backbone = backbone;
    this.stubs = stubs;
    this.stubsAt = stubsAt;
    this.abrsRoutedViaAreas = abrsRoutedViaAreas;
  }

  /** The node segment between two backbone routers. */
  between(from: number, to: number): SegmentRoute {
    if (from === to) return { metric: 0, cost: 0, delayUs: 0 };
    if (this.abrsWithoutSummary.has(to)) return NO_ROUTE;
    if (!this.abrsRoutedViaAreas.has(to)) {
      const { cost, delayUs } = this.backbone.nodeSegmentsFrom(from);
      return { metric: cost[to], cost: cost[to], delayUs: delayUs[to] };
    }
    const table = this.routesViaAreas.get(to) ?? this.routesViaAreasTo(to);
    this.routesViaAreas.set(to, table);
    return table[from];
  }

  /** The node segment from a stub area's internal router to a backbone router. */
  outOf({ summary, abrs }: AttachedStub, node: number, to: number): Omit<SegmentRoute, "metric"> {
    const { outward, borders } = summary;
    const own = abrs.indexOf(to);
    const isInside = own >= 0 && outward[own].cost[node] < Infinity;
    const rest = abrs.map((abr) => this.between(abr, to));
    // An intra-area route is always preferred to an inter-area one (RFC 2328, section 16.2, step 6).
    const onward = isInside ? onlyAbrAt(abrs, own) : rest.map(({ metric }) => metric);
    return worstOf(firstAbrsMet(outward, borders, node, onward).map((at) => concatenate(outward[at], node, rest[at])));
  }

  /**
   * By backbone node, the node segment to an ABR. Another ABR has an intra-area route in each area that the two share
   * (RFC 2328, section 16.1); it takes the cheapest, and all that tie.
   */
  private routesViaAreasTo(target: number): SegmentRoute[] {
    const { backbone } = this;
    const { arcStart, arcEnd, arcCost, arcDelayUs } = backbone.rows.data;
    const [{ cost: inBackbone }] = backbone.routesToAbrs([target]);
    const shared = (this.stubsAt[target] ?? []).map((stub) => ({ ...stub, targetAt: stub.abrs.indexOf(target) }));
    const metric = inBackbone.slice();
    for (const { summary, abrs, targetAt } of shared) {
      for (const [at, abr] of abrs.entries())
        metric[abr] = Math.min(metric[abr], summary.outward[targetAt].cost[summary.borders[at]]);
    }
    const table = new Array<SegmentRoute>(metric.length).fill(NO_ROUTE);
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
      for (const { summary, abrs, targetAt } of shared.filter(({ abrs }) => abrs.includes(node))) {
        const { outward, borders } = summary;
        const start = borders[abrs.indexOf(node)];
        if (outward[targetAt].cost[start] !== metric[node]) continue;
        const met = firstAbrsMet(outward, borders, start, onlyAbrAt(abrs, targetAt));
        for (const at of met) if (abrs[at] !== node) branches.push(concatenate(outward[at], start, table[abrs[at]]));
      }
      table[node] = { metric: metric[node], ...worstOf(branches) };
    }
    return table;
  }
}

function concatenate(toAbr: RoutesToAbr, node: number, rest: SegmentRoute): Omit<SegmentRoute, "metric"> {
  return { cost: toAbr.cost[node] + rest.cost, delayUs: toAbr.delayUs[node] + rest.delayUs };
}

function worstOf(branches: readonly Omit<SegmentRoute, "metric">[]): Omit<SegmentRoute, "metric"> {
  if (branches.length <= 1) return branches[0] ?? NO_ROUTE;
  return {
    cost: Math.max(...branches.map(({ cost }) => cost)),
    delayUs: Math.max(...branches.map(({ delayUs }) => delayUs)),
  };
}
