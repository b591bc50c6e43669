import type { LeastToAbr, Routes } from "./area-graph.js";
import type { BackboneSegments } from "./backbone-segments.js";
import { firstAbrsMet } from "./first-abrs.js";
import type { NonBackboneArea } from "./split-areas.js";

/** The worst branches of a node segment up to one ABR at which it enters its destination's area. */
export interface Ingress {
  /** The ABR's position in the area's `borders`. */
  readonly border: number;
  readonly cost: number;
  readonly delayUs: number;
}

/**
 * The internal routers of one area to which outside traffic enters by the same ABRs. That choice depends only on the
 * differences between the costs that the ABRs advertise for a router (RFC 2328, section 16.2). So the node segments
 * from any one router to all of them are the same up to the area's border.
 */
export class DestinationGroup {
  readonly area: NonBackboneArea;
  /** As the area numbers them. */
  readonly members: readonly number[];
  /** The ABRs that reach the members, as positions in the area's `borders`. The next three have an element for each. */
  private readonly borders: readonly number[];
  private readonly abrs: readonly number[];
  private readonly advertisedCost: readonly number[];
  private readonly toAbrs: readonly Routes[];
  private leastTransits: LeastToAbr[] | undefined;

  static allOf(area: NonBackboneArea, backbone: BackboneSegments): DestinationGroup[] {
    const groups = new Map<string, number[]>();
    for (let node = 0; node < area.internalCount; node++) {
      const costs = area.inward.map(({ cost }) => cost[node]);
      const least = Math.min(...costs);
      if (least === Infinity) continue;
      const key = costs.map((cost) => cost - least).join();
      const group = groups.get(key);
      if (group) group.push(node);
      else groups.set(key, [node]);
    }
    return Array.from(groups.values(), (members) => new DestinationGroup(area, members, backbone));
  }

  private constructor(area: NonBackboneArea, members: readonly number[], backbone: BackboneSegments) {
    const costs = area.inward.map(({ cost }) => cost[members[0]]);
    this.area = area;
    this.members = members;
    this.borders = [...costs.keys()].filter((border) => costs[border] < Infinity);
    this.abrs = this.borders.map((border) => area.abrs[border]);
    this.advertisedCost = this.borders.map((border) => costs[border]);
    this.toAbrs = backbone.towardsEach(this.abrs);
  }

  /** By ABR of the area, and then by ingress ABR: lower bounds on the way from the second, by a member, to the first. */
  get transits(): readonly LeastToAbr[] {
    const { area, members } = this;
    const leastOf = (inward: Float64Array, outward: Float64Array) =>
      members.reduce((least, member) => Math.min(least, inward[member] + outward[member]), Infinity);
    this.leastTransits ??= area.exits.map((exit) => ({
      cost: Float64Array.from(area.inward, ({ worstCost }) => leastOf(worstCost, exit.cost)),
      delayUs: Float64Array.from(area.inward, ({ delayUs }) => leastOf(delayUs, exit.delayUs)),
    }));
    return this.leastTransits;
  }

  /** Where the segments from a backbone router enter the area. Empty if it has no route. */
  ingressesFromBackbone(node: number): Ingress[] {
    const { borders, abrs, toAbrs } = this;
    // An intra-area route is always preferred to an inter-area one (RFC 2328, section 16.2, step 6).
    const own = abrs.indexOf(node);
    return (own >= 0 ? [own] : firstAbrsMet(toAbrs, abrs, node, this.advertisedCost)).map((at) => ({
      border: borders[at],
      cost: toAbrs[at].worstCost[node],
      delayUs: toAbrs[at].delayUs[node],
    }));
  }

  /** The same for an internal router without an intra-area route. Empty too if some ABR on the way has no route. */
  ingressesFromArea({ abrs, borders, outward }: NonBackboneArea, node: number): Ingress[] {
    const advertised = abrs.map((abr) => this.routeCostAt(abr));
    const ingresses: Ingress[] = [];
    for (const at of firstAbrsMet(outward, borders, node, advertised)) {
      if (advertised[at] === Infinity) return [];
      for (const { border, cost, delayUs } of this.ingressesFromBackbone(abrs[at])) {
        ingresses.push({
          border,
          cost: outward[at].worstCost[node] + cost,
          delayUs: outward[at].delayUs[node] + delayUs,
        });
      }
    }
    return ingresses;
  }

  /** The IGP cost of the segment that enters by these ingresses, and ends at a member. */
  costTo(member: number, ingresses: readonly Ingress[]): number {
    let worst = 0;
    for (const { border, cost } of ingresses)
      worst = Math.max(worst, cost + this.area.inward[border].worstCost[member]);
    return worst;
  }

  /** Its delay, which is Infinity if a branch crosses an avoided link. */
  delayUsTo(member: number, ingresses: readonly Ingress[]): number {
    let worst = 0;
    for (const { border, delayUs } of ingresses)
      worst = Math.max(worst, delayUs + this.area.inward[border].delayUs[member]);
    return worst;
  }

  /** The cost of a backbone router's route to the first member, which it advertises if it is an ABR. */
  private routeCostAt(node: number): number {
    const { abrs, toAbrs, advertisedCost } = this;
    const own = abrs.indexOf(node);
    if (own >= 0) return advertisedCost[own];
    return toAbrs.reduce((least, { cost }, at) => Math.min(least, cost[node] + advertisedCost[at]), Infinity);
  }
}
