import { distanceKm, type Place } from "#network";
import type { Random } from "#routing";
import { zipf } from "./distributions.js";
import { anywhere } from "./geography.js";

export interface City extends Place {
  readonly population: number;
}

export interface CoreLink {
  readonly a: number;
  readonly b: number;
  readonly km: number;
  readonly cost: number;
}

const [TREE_COST, BICONNECTING_COST, SHORTCUT_COST] = [1, 2, 5];
/** Cities closer than this would be one. */
const LEAST_KM = 45;
/** A shortcut must save this much on the way round. Each city gets at most one. */
const DETOUR_FACTOR = 2;
const NEIGHBOURS = 6;

export function placeCities(count: number, random: Random): City[] {
  const cities: City[] = [];
  while (cities.length < count) {
    const place = anywhere(random);
    if (cities.some((city) => distanceKm(city, place) < LEAST_KM)) continue;
    cities.push({ ...place, population: zipf(random, 2, 100) });
  }
  return cities;
}

/** A spanning tree that favours large cities, made biconnected by the shortest coreLinks, and then given shortcuts. */
export function connectCities(cities: readonly City[]): CoreLink[] {
  const km = (a: number, b: number) => distanceKm(cities[a], cities[b]);
  const coreLinks: CoreLink[] = [];
  const neighbours = cities.map((): number[] => []);
  const add = (a: number, b: number, cost: number): void => {
    coreLinks.push({ a, b, km: km(a, b), cost });
    neighbours[a].push(b);
    neighbours[b].push(a);
  };
  const pairs = cities.flatMap((_, a) => cities.slice(0, a).map((_, b) => ({ a, b, km: km(a, b) })));

  const weight = ({ a, b, km }: (typeof pairs)[number]) => km / (cities[a].population * cities[b].population) ** 0.15;
  const island = cities.map((_, city) => city);
  const islandOf = (city: number): number => (island[city] === city ? city : islandOf(island[city]));
  for (const { a, b } of pairs.toSorted((p, q) => weight(p) - weight(q))) {
    if (islandOf(a) === islandOf(b)) continue;
    island[islandOf(a)] = islandOf(b);
    add(a, b, TREE_COST);
  }

  pairs.sort((p, q) => p.km - q.km);
  for (const cut of cities.keys()) {
    for (;;) {
      const side = reachedWithout(neighbours, cut);
      if (side.size >= cities.length - 1) break;
      const bridge = pairs.find(({ a, b }) => a !== cut && b !== cut && side.has(a) !== side.has(b));
      if (bridge) add(bridge.a, bridge.b, BICONNECTING_COST);
    }
  }

  for (const a of cities.keys()) {
    const nearest = [...cities.keys()].sort((p, q) => km(a, p) - km(a, q)).slice(1, 1 + NEIGHBOURS);
    const isNear = (b: number) =>
      neighbours[a].some(
        (via) => via === b || (neighbours[via].includes(b) && km(a, via) + km(via, b) < DETOUR_FACTOR * km(a, b)),
      );
    const far = nearest.find((b) => !isNear(b));
    if (far !== undefined && neighbours[a].length <= 2) add(a, far, SHORTCUT_COST);
  }
  return coreLinks;
}

/** One of the parts that remain without the city. */
function reachedWithout(neighbours: readonly (readonly number[])[], cut: number): Set<number> {
  const reached = new Set(neighbours[cut].slice(0, 1));
  for (const city of reached) for (const next of neighbours[city]) if (next !== cut) reached.add(next);
  return reached;
}
