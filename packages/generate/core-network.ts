// The core of YARGG, the BEST2COP paper's generator (section 4.2). The paper takes real cities and road distances;
// these cities are random, and their distances are great circles.
import { type Coordinates, distanceKm } from "#network";
import type { Random } from "#routing";
import { zipf } from "./distributions.js";
import { randomPlace } from "./geography.js";

export interface City extends Coordinates {
  readonly population: number;
}

/** Two cities, by their positions in the list. */
interface CityPair {
  readonly a: number;
  readonly b: number;
  readonly km: number;
}

export interface CoreLink extends CityPair {
  readonly cost: number;
}

/** The paper's IGP costs, by the step that adds a link. */
const TREE_COST = 1;
const BICONNECTING_COST = 2;
const SHORTCUT_COST = 5;
/** The paper merges cities that are close together. Here none is placed so close to another. */
const MIN_CITY_DISTANCE_KM = 45;
/** A shortcut is added only where every path of two hops is at least this many times as long. */
const MIN_DETOUR_FACTOR = 2;
/** A city's shortcut goes to one of this many nearest cities. */
const SHORTCUT_CANDIDATES = 6;

/** Step 1: the cities. */
export function placeCities(count: number, random: Random): City[] {
  const cities: City[] = [];
  while (cities.length < count) {
    const place = randomPlace(random);
    if (cities.some((city) => distanceKm(city, place) < MIN_CITY_DISTANCE_KM)) continue;
    cities.push({ ...place, population: zipf(random, 2, 100) });
  }
  return cities;
}

/** Steps 2 to 4: the links between the cities. */
export function connectCities(cities: readonly City[]): CoreLink[] {
  const core = new CityGraph(cities);
  const pairs = cities.flatMap((_, a) => cities.slice(0, a).map((_, b) => ({ a, b, km: core.km(a, b) })));
  addSpanningTree(core, pairs);
  removeArticulationPoints(core, pairs);
  addShortcuts(core);
  return core.links;
}

class CityGraph {
  readonly cities: readonly City[];
  readonly links: CoreLink[] = [];
  /** By city. */
  readonly neighbours: number[][];

  constructor(cities: readonly City[]) {
    this.cities = cities;
    this.neighbours = cities.map(() => []);
  }

  km(a: number, b: number): number {
    return distanceKm(this.cities[a], this.cities[b]);
  }

  connect(a: number, b: number, cost: number): void {
    this.links.push({ a, b, km: this.km(a, b), cost });
    this.neighbours[a].push(b);
    this.neighbours[b].push(a);
  }

  /** One of the connected components that remain when the city is taken out. */
  componentWithout(removed: number): Set<number> {
    const reached = new Set(this.neighbours[removed].slice(0, 1));
    for (const city of reached) for (const next of this.neighbours[city]) if (next !== removed) reached.add(next);
    return reached;
  }
}

/** Step 2, by Kruskal's algorithm: a minimum spanning tree that favours links between large cities. */
function addSpanningTree(core: CityGraph, pairs: readonly CityPair[]): void {
  const { cities } = core;
  const weight = ({ a, b, km }: CityPair) => km / (cities[a].population * cities[b].population) ** 0.15;
  const parent = cities.map((_, city) => city);
  const rootOf = (city: number): number => (parent[city] === city ? city : rootOf(parent[city]));
  for (const { a, b } of pairs.toSorted((p, q) => weight(p) - weight(q))) {
    if (rootOf(a) === rootOf(b)) continue;
    parent[rootOf(a)] = rootOf(b);
    core.connect(a, b, TREE_COST);
  }
}

/** Step 3: where the loss of one city would split the core, the shortest links that hold it together. */
function removeArticulationPoints(core: CityGraph, pairs: readonly CityPair[]): void {
  const shortestFirst = pairs.toSorted((p, q) => p.km - q.km);
  for (const city of core.cities.keys()) {
    for (;;) {
      const component = core.componentWithout(city);
      if (component.size >= core.cities.length - 1) break;
      const bypass = shortestFirst.find(
        ({ a, b }) => a !== city && b !== city && component.has(a) !== component.has(b),
      );
      if (bypass) core.connect(bypass.a, bypass.b, BICONNECTING_COST);
    }
  }
}

/** Step 4: a city with only two links gets a third, to the nearest city that it reaches only by a detour. */
function addShortcuts(core: CityGraph): void {
  const { cities, neighbours } = core;
  const hasShortPath = (a: number, b: number) =>
    neighbours[a].includes(b) ||
    neighbours[a].some(
      (via) => neighbours[via].includes(b) && core.km(a, via) + core.km(via, b) < MIN_DETOUR_FACTOR * core.km(a, b),
    );
  for (const city of cities.keys()) {
    if (neighbours[city].length > 2) continue;
    const byDistance = [...cities.keys()].sort((p, q) => core.km(city, p) - core.km(city, q));
    const target = byDistance.slice(1, 1 + SHORTCUT_CANDIDATES).find((other) => !hasShortPath(city, other));
    if (target !== undefined) core.connect(city, target, SHORTCUT_COST);
  }
}
