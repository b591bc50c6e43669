import { extent, mean, range } from "d3";
import type { PageNetwork } from "../report/data.js";
import { type Edge, fillIn, layOut, type Position } from "./force-layout.js";
import { type Geography, geographyOf } from "./geography.js";

/** A router, or an area's bubble. */
export interface MapNode {
  readonly name: string;
  position: Position;
  /** For a bubble. */
  readonly area?: number;
  readonly members?: readonly number[];
  /** Labels go to the weightiest first. */
  weight: number;
}

export const [WIDTH, HEIGHT] = [1000, 660];
const COLLAPSE_FROM = 500;
/** With coordinates for fewer than this share of the mapNodes, the map is laid out freely. */
const LEAST_PLACED = 0.25;
const AREA_RADIUS = 20;

/** Where everything is, in a box of WIDTH by HEIGHT. A large network's stub areas are areaNodes until they are opened. */
export class MapLayout {
  readonly geography: Geography | undefined;
  readonly areaNodes = new Map<number, MapNode>();
  readonly open = new Set<number>();
  private readonly network: PageNetwork;
  private readonly routers: MapNode[];
  /** By node: its one stub area; 0 if it has several, and −1 if it has none. */
  private readonly home: number[];
  private readonly laidOut = new Set<number>();

  constructor(network: PageNetwork) {
    const { nodes, from, to, areas, places } = network;
    this.network = network;
    this.routers = nodes.map((name) => ({ name, position: [0, 0], weight: 0 }));
    this.home = nodes.map(() => -1);
    for (const [link, area] of areas.entries()) {
      for (const node of [from[link], to[link]]) {
        if (area > 0) this.home[node] = this.home[node] < 0 || this.home[node] === area ? area : 0;
        this.routers[node].weight++;
      }
    }
    const collapses = nodes.length >= COLLAPSE_FROM && new Set(areas).size > 1;
    const members = new Map<number, number[]>();
    for (const [node, area] of this.home.entries())
      if (collapses && area > 0 && !members.get(area)?.push(node)) members.set(area, [node]);
    for (const [area, inside] of members)
      this.areaNodes.set(area, { name: `Area ${area}`, position: [0, 0], area, members: inside, weight: 1e6 });

    const mapNodes = this.visibleNodes();
    const placeOf = new Map(this.routers.map((mapNode, node) => [mapNode, places[node]]));
    const placed = mapNodes.map((mapNode): readonly [number, number] | undefined => {
      const known = (mapNode.members?.map((node) => places[node]) ?? [placeOf.get(mapNode)]).filter(
        (place) => place !== null && place !== undefined,
      );
      return known.length > 0 ? [mean(known, ([x]) => x) ?? 0, mean(known, ([, y]) => y) ?? 0] : undefined;
    });
    const known = placed.filter((place) => place !== undefined);
    const edges = this.edgesAmong(mapNodes, (node) => this.mapNodeOf(node));
    const geography = known.length >= LEAST_PLACED * mapNodes.length ? geographyOf(known, WIDTH, HEIGHT) : undefined;
    const positions = geography
      ? fillIn(
          placed.map((place) => place && geography.project(place)),
          edges,
          mapNodes.length > 300 ? 2 : 5,
        )
      : fitted(layOut(mapNodes.length, edges), [WIDTH / 2, HEIGHT / 2], WIDTH, HEIGHT);
    for (const [at, mapNode] of mapNodes.entries()) mapNode.position = positions[at];
    this.geography = geography;
  }

  mapNodeOf(node: number): MapNode {
    return (this.open.has(this.home[node]) ? undefined : this.areaNodes.get(this.home[node])) ?? this.routers[node];
  }

  visibleNodes(): MapNode[] {
    return [...new Set(range(this.routers.length).map((node) => this.mapNodeOf(node)))];
  }

  openAround(node: number): void {
    const { area, members = [], position } = this.mapNodeOf(node);
    if (area === undefined) return;
    this.open.add(area);
    if (this.laidOut.size === this.laidOut.add(area).size) return;
    const mapNodes = members.map((member) => this.routers[member]);
    const positions = fitted(
      layOut(
        mapNodes.length,
        this.edgesAmong(mapNodes, (each) => this.routers[each]),
      ),
      position,
      2 * AREA_RADIUS,
      2 * AREA_RADIUS,
    );
    for (const [at, mapNode] of mapNodes.entries()) mapNode.position = positions[at];
  }

  private edgesAmong(mapNodes: readonly MapNode[], mapNodeOf: (node: number) => MapNode): Edge[] {
    const { from, to } = this.network;
    const index = new Map(mapNodes.map((mapNode, at) => [mapNode, at]));
    const edges = new Map<number, Edge>();
    for (const link of from.keys()) {
      const [a, b] = [index.get(mapNodeOf(from[link])), index.get(mapNodeOf(to[link]))];
      if (a !== undefined && b !== undefined && a !== b)
        edges.set(Math.min(a, b) * mapNodes.length + Math.max(a, b), [a, b]);
    }
    return [...edges.values()];
  }
}

function fitted(positions: readonly Position[], [x, y]: Position, width: number, height: number): Position[] {
  const [[left = 0, right = 0], [top = 0, bottom = 0]] = [0, 1].map((axis) =>
    extent(positions, (position) => position[axis]),
  );
  const scale = Math.min(width / (right - left || 1), height / (bottom - top || 1));
  return positions.map((position) => [
    x + scale * (position[0] - (left + right) / 2),
    y + scale * (position[1] - (top + bottom) / 2),
  ]);
}
