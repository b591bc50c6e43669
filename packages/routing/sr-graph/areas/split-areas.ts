import { BACKBONE } from "#network";
import type { AreaLayout, SrGraphData } from "../layout.js";
import { AreaGraph, type LeastToAbr, type Routes } from "./area-graph.js";

/** An area other than the backbone. Its ABRs come after its internal routers, and its tables have an element for each. */
export class NonBackboneArea {
  readonly links: AreaGraph;
  readonly internalCount: number;
  /** The ABRs as this area numbers them. */
  readonly borders: readonly number[];
  /** The ABRs as the backbone numbers them. */
  readonly abrs: readonly number[];
  readonly inward: readonly Routes[];
  private outwardRoutes: Routes[] | undefined;
  private leastOutward: LeastToAbr[] | undefined;

  constructor(links: AreaGraph, abrs: readonly number[]) {
    this.links = links;
    this.abrs = abrs;
    this.internalCount = links.nodes.length - abrs.length;
    this.borders = abrs.map((_, at) => this.internalCount + at);
    this.inward = this.borders.map((border) => links.from(border));
  }

  /** The ABR at this position in `borders`, as the whole network numbers it. */
  routerAt(border: number): number {
    return this.links.nodes[this.internalCount + border];
  }

  get outward(): readonly Routes[] {
    this.outwardRoutes ??= this.links.towardsEach(this.borders);
    return this.outwardRoutes;
  }

  get exits(): readonly LeastToAbr[] {
    this.leastOutward ??= this.links.leastTowardsEach(this.borders);
    return this.leastOutward;
  }
}

export interface SplitNetwork {
  readonly backbone: AreaGraph;
  /** By the area's number. */
  readonly areas: ReadonlyMap<number, NonBackboneArea>;
  /** By router: its number in the backbone, or else in its one area. */
  readonly position: Int32Array;
}

/** Splits an SR graph's arcs by area. A backbone router counts as an ABR only of areas in which it has a working link. */
export function splitAreas(
  { nodeCount, arcStart, arcEnd, arcCost, arcDelayUs }: SrGraphData,
  { nodeArea, arcArea }: AreaLayout,
  arcMetric: Float64Array,
): SplitNetwork {
  const members = new Map<number, { nodes: number[]; arcs: number[] }>();
  const membersOf = (area: number) => {
    const found = members.get(area) ?? { nodes: [], arcs: [] };
    members.set(area, found);
    return found;
  };
  const position = new Int32Array(nodeCount);
  const arcFrom = new Int32Array(arcEnd.length);
  for (let node = 0; node < nodeCount; node++) {
    position[node] = membersOf(nodeArea[node]).nodes.push(node) - 1;
    arcFrom.fill(node, arcStart[node], arcStart[node + 1]);
  }
  for (let arc = 0; arc < arcEnd.length; arc++) membersOf(arcArea[arc]).arcs.push(arc);

  /** Also adds the area's ABRs to its `nodes`. */
  const linksOf = (area: number): AreaGraph => {
    const { nodes, arcs } = membersOf(area);
    const firstBorder = nodes.length;
    const numberOf = (node: number): number => {
      if (nodeArea[node] === area) return position[node];
      const border = nodes.indexOf(node, firstBorder);
      return border < 0 ? nodes.push(node) - 1 : border;
    };
    const ints = () => new Int32Array(arcs.length);
    const floats = () => new Float64Array(arcs.length);
    const links = { from: ints(), to: ints(), cost: ints(), delayUs: floats(), capacityMbps: floats() };
    const metric = floats();
    arcs.forEach((arc, link) => {
      links.from[link] = numberOf(arcFrom[arc]);
      links.to[link] = numberOf(arcEnd[arc]);
      links.cost[link] = arcCost[arc];
      links.delayUs[link] = arcDelayUs[arc];
      metric[link] = arcMetric[arc];
    });
    const up = new Uint8Array(arcs.length).fill(1);
    return new AreaGraph(nodes, { ...links, nodeCount: nodes.length, linkCount: arcs.length, up }, metric);
  };

  const areas = new Map<number, NonBackboneArea>();
  for (const [area, { nodes }] of members) {
    if (area === BACKBONE) continue;
    const internalCount = nodes.length;
    const links = linksOf(area);
    const abrs = links.nodes.slice(internalCount).map((node) => position[node]);
    areas.set(area, new NonBackboneArea(links, abrs));
  }
  return { backbone: linksOf(BACKBONE), areas, position };
}
