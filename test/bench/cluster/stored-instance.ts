import type { SrteClient } from "#api";
import { readDemands, readTopology } from "#formats";
import { firstMatrices } from "../dataset.js";
import type { Context } from "../section.js";

export const NETWORK = "bench";

/** UsCarrier's first matrix, or the largest generated one. */
export async function readInstance({ data }: Context) {
  const instance = firstMatrices(data, ["UsCarrier"]).at(-1);
  if (!instance) return undefined;
  const { topology, nodes } = await readTopology(instance.topologyFile);
  const { demands } = await readDemands(instance.demandsFile, nodes);
  const store = async (client: SrteClient) => {
    await client.topology.putNetwork({ name: NETWORK, topology });
    await client.topology.putDemandSet({ network: NETWORK, demands });
  };
  return { name: instance.network, topology, demands, store };
}
