import { type Coordinates, EARTH_RADIUS_KM, RADIANS } from "#network";
import type { Random } from "#routing";
import { normal } from "./distributions.js";

/** Where generated networks lie, in degrees: about 3,000 by 2,200 km. */
const CONTINENT = { west: -10, east: 30, south: 38, north: 58 };
/** Light in glass takes 5 µs a kilometre, and ducts are a third longer than the great circle. */
const DELAY_US_PER_KM = 5 * (4 / 3);

/** A place anywhere on the continent. */
export function randomPlace(random: Random): Coordinates {
  const { west, east, south, north } = CONTINENT;
  return rounded(west + (east - west) * random.fraction(), south + (north - south) * random.fraction());
}

/** A place whose offsets to the east and north are normal, with a deviation of `spreadKm`. */
export function randomPlaceNear(centre: Coordinates, spreadKm: number, random: Random): Coordinates {
  const degrees = spreadKm / EARTH_RADIUS_KM / RADIANS;
  const eastwards = (degrees * normal(random)) / Math.cos(centre.latitude * RADIANS);
  return rounded(centre.longitude + eastwards, centre.latitude + degrees * normal(random));
}

export function fibreDelayUs(lengthKm: number): number {
  return Math.max(1, Math.round(lengthKm * DELAY_US_PER_KM));
}

/** To about 10 m, which keeps the files short. */
function rounded(longitude: number, latitude: number): Coordinates {
  return { longitude: Math.round(longitude * 1e4) / 1e4, latitude: Math.round(latitude * 1e4) / 1e4 };
}
