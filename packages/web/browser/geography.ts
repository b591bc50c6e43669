import { geoMercator, geoPath, pairs } from "d3";
import { feature, mesh } from "topojson-client";
import atlas from "world-atlas/countries-50m.json" with { type: "json" };
import type { Position } from "./force-layout.js";

type Place = readonly [number, number];
type Atlas = Parameters<typeof mesh>[0];
type Shapes = NonNullable<Parameters<typeof mesh>[1]>;

/** Places closer together than this many degrees are one site, which no map would help with. */
const LEAST_EXTENT = 0.01;
const MAX_LATITUDE = 80;

export interface Geography {
  project(place: Place): Position;
  /** SVG paths. */
  readonly land: string;
  readonly borders: string;
}

/** Fits the places into the box, cutting the globe where they leave the widest gap. */
export function geographyOf(places: readonly Place[], width: number, height: number): Geography | undefined {
  const [longitudes, latitudes] = [0, 1].map((axis) => places.map((place) => place[axis]).sort((a, b) => a - b));
  if (![longitudes, latitudes].some((all) => all[all.length - 1] - all[0] > LEAST_EXTENT)) return undefined;
  const [west, east] = pairs([...longitudes, longitudes[0] + 360]).reduce((widest, gap) =>
    gap[1] - gap[0] > widest[1] - widest[0] ? gap : widest,
  );
  const bounded = ([longitude, latitude]: Place): Position => [
    longitude,
    Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, latitude)),
  ];
  const projection = geoMercator()
    .rotate([180 - (west + east) / 2, 0])
    .fitSize([width, height], { type: "MultiPoint", coordinates: places.map(bounded) });
  const project = (place: Place) => projection(bounded(place)) ?? [0, 0];
  const path = geoPath(
    projection.clipExtent([
      [-1.5 * width, -1.5 * height],
      [2.5 * width, 2.5 * height],
    ]),
  ).digits(2);
  const world = atlas as unknown as Atlas;
  const { land, countries } = world.objects as Record<string, Shapes>;
  return {
    project,
    land: path(feature(world, land)) ?? "",
    borders: path(mesh(world, countries, (a, b) => a !== b)) ?? "",
  };
}
