import type { Random } from "#routing";
import { normal } from "./distributions.js";

export interface Place {
  readonly longitude: number;
  readonly latitude: number;
}

/** About 3,000 by 2,200 km. */
const CONTINENT = { west: -10, east: 30, south: 38, north: 58 };
const EARTH_RADIUS_KM = 6371;
const RADIANS = Math.PI / 180;
/** Light in glass takes 5 µs a kilometre, and ducts are a third longer than the great circle. */
const DELAY_US_PER_KM = 5 * (4 / 3);

export function anywhere(random: Random): Place {
  const { west, east, south, north } = CONTINENT;
  return rounded(west + (east - west) * random.fraction(), south + (north - south) * random.fraction());
}

export function around(centre: Place, spreadKm: number, random: Random): Place {
  const degrees = spreadKm / EARTH_RADIUS_KM / RADIANS;
  const eastwards = (degrees * normal(random)) / Math.cos(centre.latitude * RADIANS);
  return rounded(centre.longitude + eastwards, centre.latitude + degrees * normal(random));
}

/** Along the great circle. */
export function distanceKm(a: Place, b: Place): number {
  const across = Math.sin(((b.longitude - a.longitude) * RADIANS) / 2) ** 2;
  const along = Math.sin(((b.latitude - a.latitude) * RADIANS) / 2) ** 2;
  const haversine = along + Math.cos(a.latitude * RADIANS) * Math.cos(b.latitude * RADIANS) * across;
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(haversine));
}

export function fibreDelayUs(lengthKm: number): number {
  return Math.max(1, Math.round(lengthKm * DELAY_US_PER_KM));
}

function rounded(longitude: number, latitude: number): Place {
  return { longitude: Math.round(longitude * 1e4) / 1e4, latitude: Math.round(latitude * 1e4) / 1e4 };
}
