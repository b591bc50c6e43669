import type { AreaLayout, SrGraphData } from "../layout.js";
import type { SegmentTree } from "../segment-tree.js";
import type { AreaGraph, Routes } from "./area-graph.js";
import { BackboneSegments } from "./backbone-segments.js";
import { DestinationGroup, type Ingress } from "./destination-group.js";
import { firstAbrsMet, onlyAbrAt } from "./first-abrs.js";
import { type NonBackboneArea, splitAreas } from "./split-areas.js";

/**
 * The node segments, or the delay segments, of a network with areas, as OSPF routes them (RFC 2328, section 16).
 *
 * An ABR forwards by its own routing table, so a segment is put together from shortest paths inside single areas, each
 * of which ends at the first ABR on its way. A router's row holds only its segments to the backbone and to its own
 * area. Its other segments come by `DestinationGroup`, so that a search can pass over a whole area in one step.
 */
export class AreaSegments {
  readonly groups: readonly DestinationGroup[];
  /** By router: its number in the backbone, or else in its one area. */
  readonly position: Int32Array;
  private readonly nodeArea: Uint32Array;
  private readonly areas: ReadonlyMap<number, NonBackboneArea>;
  private readonly backbone: BackboneSegments;

  constructor(data: SrGraphData, layout: AreaLayout, arcMetric: Float64Array) {
    const { backbone, areas, position } = splitAreas(data, layout, arcMetric);
    this.nodeArea = layout.nodeArea;
    this.areas = areas;
    this.position = position;
    this.backbone = new BackboneSegments(backbone, [...areas.values()]);
    this.groups = [...areas.values()].flatMap((area) => DestinationGroup.allOf(area, this.backbone));
  }

  /** The area of an internal router. Undefined for a router of the backbone. */
  areaOf(node: number): NonBackboneArea | undefined {
    return this.areas.get(this.nodeArea[node]);
  }

  /** Where the segments from a router to a group enter its area. Empty if there are none, or if they are in its row. */
  ingresses(source: number, group: DestinationGroup): Ingress[] {
    const area = this.areaOf(source);
    if (!area) return group.ingressesFromBackbone(this.position[source]);
    return area === group.area ? [] : group.ingressesFromArea(area, this.position[source]);
  }

  /** Fills the tree with a router's row. A segment that need not follow the source's own SPF tree hangs from the root. */
  growRow(source: number, tree: SegmentTree): void {
    const { backbone } = this;
    const area = this.areaOf(source);
    const start = this.position[source];
    tree.plant(source);
    if (!area) {
      const routes = backbone.from(start);
      for (const target of backbone.routedViaAreas.keys()) {
        if (target === start || routes.cost[target] === Infinity) continue;
        tree.add(backbone.links.nodes[target], source, routes.worstCost[target], routes.delayUs[target]);
      }
      addShortestPathTree(tree, backbone.links, routes, (node) => !backbone.routedViaAreas.has(node));
      return;
    }
    this.addSegmentsToBackbone(tree, area, start);
    const routes = area.links.from(start);
    addShortestPathTree(tree, area.links, routes, (node) => node < area.internalCount);
    // Where failures have split the area, its other parts are reached through the backbone.
    if (area.links.nearestFirst.length === area.links.nodes.length) return;
    for (const group of this.groups) {
      const ingresses = group.area === area ? group.ingressesFromArea(area, start) : [];
      for (const member of ingresses.length > 0 ? group.members : []) {
        if (routes.cost[member] < Infinity) continue;
        tree.add(area.links.nodes[member], source, group.costTo(member, ingresses), group.delayUsTo(member, ingresses));
      }
    }
  }

  private addSegmentsToBackbone(tree: SegmentTree, area: NonBackboneArea, start: number): void {
    const { abrs, borders, outward } = area;
    const { nodes } = this.backbone.links;
    const onward = abrs.map((abr) => this.backbone.fromAbr(abr));
    const advertised = new Float64Array(abrs.length);
    for (let target = 0; target < nodes.length; target++) {
      for (let at = 0; at < abrs.length; at++) advertised[at] = onward[at].cost[target];
      // An intra-area route is always preferred to an inter-area one (RFC 2328, section 16.2, step 6).
      const own = abrs.indexOf(target);
      const isInside = own >= 0 && outward[own].cost[start] < Infinity;
      const met = firstAbrsMet(outward, borders, start, isInside ? onlyAbrAt(abrs, own) : advertised);
      let cost = 0;
      let delayUs = met.length > 0 ? 0 : Infinity;
      for (const at of met) {
        // Where the backbone is split, the way to one ABR may pass another that has no route, and drops the traffic.
        const onwardUs = advertised[at] < Infinity ? onward[at].delayUs[target] : Infinity;
        cost = Math.max(cost, outward[at].worstCost[start] + onward[at].worstCost[target]);
        delayUs = Math.max(delayUs, outward[at].delayUs[start] + onwardUs);
      }
      tree.add(nodes[target], area.links.nodes[start], cost, delayUs);
    }
  }
}

/** Adds the routers of the area's last SPF tree whose segments follow it. Each hangs from the nearest such ancestor. */
function addShortestPathTree(
  tree: SegmentTree,
  { nodes, parent, nearestFirst }: AreaGraph,
  { worstCost, delayUs }: Routes,
  followsTree: (node: number) => boolean,
): void {
  for (let rank = 1; rank < nearestFirst.length; rank++) {
    const node = nearestFirst[rank];
    if (!followsTree(node)) continue;
    let ancestor = parent[node];
    while (ancestor !== nearestFirst[0] && !followsTree(ancestor)) ancestor = parent[ancestor];
    tree.add(nodes[node], nodes[ancestor], worstCost[node], delayUs[node]);
  }
}
