import type { NamedTraffic, Network } from "#network";

/** No analysis knows of areas, so each warns if the network has some. */
export function areasIgnoredNotice({ areaCount }: Network): string[] {
  return areaCount > 1 ? ["the network has areas, but is routed as if it were flat"] : [];
}

export function demandNames({ names }: NamedTraffic, demands: readonly number[]): string[] {
  return demands.map((demand) => names.names[demand]);
}
