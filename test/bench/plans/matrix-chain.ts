import type { Route } from "#api";
import { readDemands, readTopology } from "#formats";
import { buildNetwork, type DemandSpec, type SegmentList, type TopologySpec, type Traffic } from "#network";
import type { Dataset } from "../dataset.js";
import { smallNetworks } from "./instances.js";
import { PlainRouting } from "./plain-routing.js";

export interface Matrix {
  readonly name: string;
  readonly demands: readonly DemandSpec[];
  readonly traffic: Traffic;
}

/** A network whose traffic goes through its matrices, and back to the first. */
export interface MatrixChain {
  readonly name: string;
  readonly topology: TopologySpec;
  readonly routing: PlainRouting;
  /** They list the same demands in the same order. */
  readonly matrices: readonly Matrix[];
  numbered(route: Route): [demand: number, list: SegmentList];
}

export function readChains(data: Dataset): Promise<MatrixChain[]> {
  const networks = smallNetworks(data).filter((series) => series.length > 1);
  return Promise.all(
    networks.map(async (series): Promise<MatrixChain> => {
      const { topology, nodes } = await readTopology(series[0].topologyFile);
      const { graph, links } = buildNetwork(topology);
      const matrices = await Promise.all(
        series.map(async ({ matrix, demandsFile }) => {
          const { demands, numbered } = await readDemands(demandsFile, nodes);
          return { name: matrix, demands, ...numbered };
        }),
      );
      return {
        name: series[0].network,
        topology,
        routing: new PlainRouting(graph),
        matrices: [...matrices, matrices[0]],
        numbered: ({ demand, segments }) => [
          matrices[0].names.find(demand) ?? NaN,
          segments.map(({ node, link = "" }) =>
            node === undefined ? ~(links.find(link) ?? NaN) : (nodes.find(node) ?? NaN),
          ),
        ],
      };
    }),
  );
}
