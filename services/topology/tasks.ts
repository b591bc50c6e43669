import {
  createServiceClient,
  decodeRequest,
  GetNetworkResponse,
  PutDemandSetRequest,
  PutNetworkRequest,
  SERVICES,
} from "#api";
import { buildNetwork, buildTraffic, NameIndex, type Network, SrteError } from "#network";
import type { TaskContext } from "#runtime";
import type { CheckedDemandSet, CheckedNetwork } from "./catalog.js";
import { demandContent, topologyContent } from "./content.js";
import { checkDemandSetName, checkName } from "./names.js";

/** Decoding and validation, which take seconds for a million demands. Content is encoded anew, without unknown fields. */
export const topologyTasks = {
  checkNetwork(input: Uint8Array): CheckedNetwork {
    const request = decodeRequest(PutNetworkRequest, input);
    const name = checkName("name", request.name);
    if (!request.topology) throw new SrteError("INVALID_ARGUMENT", "topology: is required");
    const { nodeCount, linkCount } = buildNetwork(request.topology).graph;
    return { name, content: topologyContent(request.topology), summary: { nodeCount, linkCount } };
  },

  readNetwork(content: Uint8Array): Network {
    return buildNetwork(GetNetworkResponse.decode(content).topology ?? { nodes: [], links: [] });
  },

  async checkDemandSet(input: Uint8Array, { bus }: TaskContext): Promise<CheckedDemandSet> {
    const request = decodeRequest(PutDemandSetRequest, input);
    const network = checkName("network", request.network);
    const name = checkDemandSetName("name", request.name);
    const { topology, revision } = await createServiceClient(SERVICES.topology, bus).getNetwork({ name: network });
    const { traffic } = buildTraffic({ nodes: NameIndex.of("nodes", topology?.nodes ?? []) }, request.demands);
    const totalBandwidthMbps = traffic.bandwidthMbps.reduce((sum, bandwidth) => sum + bandwidth, 0);
    return {
      network,
      networkRevision: revision,
      name,
      content: demandContent(request.demands),
      summary: { demandCount: traffic.count, totalBandwidthMbps },
    };
  },
};
