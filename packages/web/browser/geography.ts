import { ascending, geoMercator, geoPath, pairs } from "d3";
import { feature, mesh } from "topojson-client";
import worldJson from "world-atlas/countries-50m.json" with { type: "json" };
import type { Coordinates } from "../report/data.js";
import type { Position } from "./geometry.js";

type TopoJson = Parameters<typeof mesh>[0];
type TopoJsonObject = NonNullable<Parameters<typeof mesh>[1]>;

/** Places that all lie within this many degrees are one site, which a world map would not help to show. */
const MIN_EXTENT_DEGREES = 0.01;
/** The Mercator projection grows without bound towards the poles. */
const MAX_LATITUDE = 80;

/** The world map behind a network. */
export interface Geography {
  project(place: Coordinates): Position;
  /** Both are SVG paths. */
  readonly land: string;
  readonly borders: string;
}

/** A Mercator map that fits the places into the box. Undefined if they are all one site. */
export function geographyOf(places: readonly Coordinates[], width: number, height: number): Geography | undefined {
  const longitudes = places.map(([longitude]) => longitude).sort(ascending);
  const latitudes = places.map(([, latitude]) => latitude).sort(ascending);
  const isSpreadOut = (sorted: number[]) => sorted[sorted.length - 1] - sorted[0] > MIN_EXTENT_DEGREES;
  if (!isSpreadOut(longitudes) && !isSpreadOut(latitudes)) return undefined;

  // The globe is cut in the widest gap between the places, so that a network across the Pacific stays in one piece.
  const [gapWest, gapEast] = pairs([...longitudes, longitudes[0] + 360]).reduce((widest, gap) =>
    gap[1] - gap[0] > widest[1] - widest[0] ? gap : widest,
  );
  const projection = geoMercator()
    .rotate([180 - (gapWest + gapEast) / 2, 0])
    .fitSize([width, height], { type: "MultiPoint", coordinates: places.map(awayFromPoles) })
    .clipExtent([
      [-1.5 * width, -1.5 * height],
      [2.5 * width, 2.5 * height],
    ]);
  const path = geoPath(projection).digits(2);
  const world = worldJson as unknown as TopoJson;
  const { land, countries } = world.objects as Record<string, TopoJsonObject>;
  return {
    project: (place) => projection(awayFromPoles(place)) ?? [0, 0],
    land: path(feature(world, land)) ?? "",
    borders: path(mesh(world, countries, (a, b) => a !== b)) ?? "",
  };
}

function awayFromPoles([longitude, latitude]: Coordinates): [number, number] {
  return [longitude, Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, latitude))];
}
