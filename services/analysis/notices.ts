import { FieldError, type NamedTraffic, type Network } from "#network";
import { partitionAreas } from "#solvers/areas";

/** An analysis takes any design of areas. One that OSPF does not allow loses traffic, and this notice says why. */
export function areaDesignNotice(network: Network): string[] {
  try {
    if (network.areaCount > 1) partitionAreas(network);
    return [];
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    return [`OSPF may not connect all routers, since ${error.problem}`];
  }
}

export function demandNames({ names }: NamedTraffic, demands: readonly number[]): string[] {
  return demands.map((demand) => names.names[demand]);
}
