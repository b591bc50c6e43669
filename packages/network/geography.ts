export interface Coordinates {
  readonly longitude: number;
  readonly latitude: number;
}

export const EARTH_RADIUS_KM = 6371;
export const RADIANS = Math.PI / 180;

/** Along the great circle. */
export function distanceKm(a: Coordinates, b: Coordinates): number {
  const across = Math.sin(((b.longitude - a.longitude) * RADIANS) / 2) ** 2;
  const along = Math.sin(((b.latitude - a.latitude) * RADIANS) / 2) ** 2;
  const haversine = along + Math.cos(a.latitude * RADIANS) * Math.cos(b.latitude * RADIANS) * across;
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(haversine));
}
