import { mean, range } from "d3";
import type { Coordinates, PageNetwork } from "../report/data.js";
import { completeLayout, forceLayout } from "./force-layout.js";
import { type Geography, geographyOf } from "./geography.js";
import { fitIntoBox, type Position } from "./geometry.js";
import type { Edge } from "./pivot-mds.js";

/** What the map shows as one point: a router, or a collapsed area. */
export interface MapNode {
  readonly name: string;
  position: Position;
  /** For a collapsed area: its number, and the routers that it stands for. */
  readonly area?: number;
  readonly members?: readonly number[];
  /** Where labels compete for room, the higher priority wins. A router's is its number of links. */
  labelPriority: number;
}

/** The box in which positions are given. The map scales it to the screen. */
const WIDTH = 1000;
const HEIGHT = 660;
const MIN_NODES_TO_COLLAPSE = 500;
/** If a smaller share of the map nodes has coordinates, the map ignores them and shows no geography. */
const MIN_SHARE_WITH_COORDINATES = 0.25;
const EXPANDED_AREA_SIZE = 40;
const AREA_LABEL_PRIORITY = 1e6;

/** Stand-ins for a router's area. No area is collapsed under either: 0 is the backbone's number. */
const BACKBONE_ONLY = -1;
const SEVERAL_AREAS = 0;

/** The position of everything on the map. In a large network, each area but the backbone starts as a single node. */
export class MapLayout {
  readonly geography: Geography | undefined;
  private readonly network: PageNetwork;
  private readonly routers: MapNode[];
  /** By router: the one non-backbone area that it has links in, or else BACKBONE_ONLY or SEVERAL_AREAS. */
  private readonly areaOf: number[];
  /** By area: the map node that stands for it while it is collapsed. */
  private readonly areaNodes = new Map<number, MapNode>();
  private readonly expandedAreas = new Set<number>();
  /** An area's routers get their positions when it is first expanded. */
  private readonly laidOutAreas = new Set<number>();

  constructor(network: PageNetwork) {
    const { nodes, from, to, areas } = network;
    this.network = network;
    this.routers = nodes.map((name) => ({ name, position: [0, 0], labelPriority: 0 }));
    this.areaOf = nodes.map(() => BACKBONE_ONLY);
    for (const [link, area] of areas.entries()) {
      for (const node of [from[link], to[link]]) {
        this.routers[node].labelPriority++;
        if (area <= 0 || this.areaOf[node] === area) continue;
        this.areaOf[node] = this.areaOf[node] === BACKBONE_ONLY ? area : SEVERAL_AREAS;
      }
    }
    if (nodes.length >= MIN_NODES_TO_COLLAPSE && new Set(areas).size > 1) this.createAreaNodes();
    this.geography = this.placeVisibleNodes();
  }

  get hasCollapsibleAreas(): boolean {
    return this.areaNodes.size > 0;
  }

  /** The router's own map node, or that of its area while the area is collapsed. */
  mapNodeOf(node: number): MapNode {
    const area = this.areaOf[node];
    if (this.expandedAreas.has(area)) return this.routers[node];
    return this.areaNodes.get(area) ?? this.routers[node];
  }

  visibleNodes(): MapNode[] {
    return [...new Set(range(this.routers.length).map((node) => this.mapNodeOf(node)))];
  }

  /** Shows a collapsed area's routers in its place, and returns them. */
  expand({ area, members = [], position }: MapNode): MapNode[] {
    if (area === undefined) return [];
    const routers = members.map((member) => this.routers[member]);
    this.expandedAreas.add(area);
    if (this.laidOutAreas.has(area)) return routers;
    this.laidOutAreas.add(area);
    const shape = forceLayout(routers.length, this.edgesAmong(routers));
    setPositions(routers, fitIntoBox(shape, position, EXPANDED_AREA_SIZE, EXPANDED_AREA_SIZE));
    return routers;
  }

  collapseAll(): void {
    this.expandedAreas.clear();
  }

  private createAreaNodes(): void {
    const membersByArea = new Map<number, number[]>();
    for (const [node, area] of this.areaOf.entries()) {
      if (area === BACKBONE_ONLY || area === SEVERAL_AREAS) continue;
      const members = membersByArea.get(area);
      if (members) members.push(node);
      else membersByArea.set(area, [node]);
    }
    for (const [area, members] of membersByArea) {
      const name = `Area ${area}`;
      this.areaNodes.set(area, { name, position: [0, 0], area, members, labelPriority: AREA_LABEL_PRIORITY });
    }
  }

  /** Places the nodes by their coordinates if enough have some, and then returns the geography behind them. */
  private placeVisibleNodes(): Geography | undefined {
    const mapNodes = this.visibleNodes();
    const edges = this.edgesAmong(mapNodes);
    const indexOfRouter = new Map(this.routers.map((router, node) => [router, node]));
    const places = mapNodes.map((mapNode) => this.centreOf(mapNode.members ?? [indexOfRouter.get(mapNode) ?? 0]));
    const knownPlaces = places.filter((place) => place !== undefined);
    const hasEnoughPlaces = knownPlaces.length >= MIN_SHARE_WITH_COORDINATES * mapNodes.length;
    const geography = hasEnoughPlaces ? geographyOf(knownPlaces, WIDTH, HEIGHT) : undefined;
    if (geography) {
      const projected = places.map((place) => place && geography.project(place));
      const spacing = mapNodes.length > 300 ? 2 : 5;
      setPositions(mapNodes, completeLayout(projected, edges, spacing));
    } else {
      setPositions(mapNodes, fitIntoBox(forceLayout(mapNodes.length, edges), [WIDTH / 2, HEIGHT / 2], WIDTH, HEIGHT));
    }
    return geography;
  }

  /** The mean of the routers' coordinates. Undefined if none has any. */
  private centreOf(nodes: readonly number[]): Coordinates | undefined {
    const places = nodes
      .map((node) => this.network.places[node])
      .filter((place) => place !== null && place !== undefined);
    if (places.length === 0) return undefined;
    return [mean(places, ([longitude]) => longitude) ?? 0, mean(places, ([, latitude]) => latitude) ?? 0];
  }

  /** One edge for each linked pair of these visible nodes, by their positions in the list. */
  private edgesAmong(mapNodes: readonly MapNode[]): Edge[] {
    const { from, to } = this.network;
    const indexOf = new Map(mapNodes.map((mapNode, at) => [mapNode, at]));
    const edges = new Map<number, Edge>();
    for (const link of from.keys()) {
      const a = indexOf.get(this.mapNodeOf(from[link]));
      const b = indexOf.get(this.mapNodeOf(to[link]));
      if (a === undefined || b === undefined || a === b) continue;
      edges.set(Math.min(a, b) * mapNodes.length + Math.max(a, b), [a, b]);
    }
    return [...edges.values()];
  }
}

function setPositions(mapNodes: readonly MapNode[], positions: readonly Position[]): void {
  for (const [at, mapNode] of mapNodes.entries()) mapNode.position = positions[at];
}
