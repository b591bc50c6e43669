import {
  type Call,
  type Demand,
  decodeRequest,
  PutDemandSetRequest,
  PutNetworkRequest,
  type RouteRules,
  type Topology,
  UpdateDemandSetRequest,
  UpdateNetworkRequest,
} from "#api";
import {
  buildNetwork,
  buildTraffic,
  checkDemandRuleNames,
  checkRouteRuleNames,
  FieldError,
  missingEndpoints,
  NameIndex,
  type Network,
} from "#network";
import type { WorkerPool } from "#runtime";
import { partitionAreas } from "#solvers/areas";
import { splitAreas } from "./area-split.js";
import type { CheckedDemandSet, CheckedNetwork, Patched } from "./catalog.js";
import { demandContent, demandsOf, topologyContent, topologyOf } from "./content-codec.js";
import { editDemands, editTopology, withEntryNames } from "./edits.js";
import { checkName } from "./names.js";

export type TopologyPool = WorkerPool<typeof topologyTasks>;

/** What it takes to check a small update without its content. */
export interface Entries {
  readonly names: readonly string[];
  /** For demands. */
  readonly bandwidthMbps: Float64Array;
}

type Rewrite = Patched & { readonly request: Uint8Array };

/** Demands are checked against the names in the topology, which no patch changes. */
interface DemandJob {
  readonly request: Uint8Array;
  readonly topologyContent: Uint8Array;
}

/** Decoding and validation, which take seconds for a million demands. Content is encoded anew, without unknown fields. */
export const topologyTasks = {
  checkNetwork(input: Uint8Array): CheckedNetwork {
    const request = decodeRequest(PutNetworkRequest, input);
    const name = checkName("name", request.name);
    if (!request.topology) throw new FieldError("topology", "is required");
    return { name, ...checkedTopology(request.topology) };
  },

  checkDemandSet(job: DemandJob): CheckedDemandSet {
    const { demands } = decodeRequest(PutDemandSetRequest, job.request);
    const topology = storedTopology(job);
    const checked = checkedDemands(topology.nodes, demands);
    checkRuleNames(topology, demands);
    return checked;
  },

  checkReactionRules(job: Pick<DemandJob, "topologyContent"> & { readonly rules: RouteRules }): void {
    checkRouteRuleNames(buildNetwork(storedTopology(job)), job.rules, "reaction.rules.");
  },

  rewriteNetwork(job: Rewrite) {
    const topology = editTopology(topologyOf(job), decodeRequest(UpdateNetworkRequest, job.request));
    return withEntryNames({ ...topology }, () => checkedTopology(topology));
  },

  rewriteDemandSet(job: Patched & DemandJob) {
    const request = decodeRequest(UpdateDemandSetRequest, job.request);
    const before = demandsOf(job);
    const topology = storedTopology(job);
    const demands = editDemands(before, request);
    const nodes = [...topology.nodes, ...missingEndpoints(topology.nodes, before)];
    // The rules of the other demands may name what has been removed since they were stored.
    withEntryNames({ demands: request.putDemands }, () => checkRuleNames(topology, request.putDemands));
    return withEntryNames({ demands }, () => checkedDemands(nodes, demands));
  },

  patchNetwork: (stored: Patched): Uint8Array => topologyContent(topologyOf(stored)),

  patchDemandSet: (stored: Patched): Uint8Array => demandContent(demandsOf(stored)),

  readNetwork: (stored: Patched): Network => buildNetwork(topologyOf(stored)),

  splitAreas: (content: Uint8Array) => splitAreas(topologyOf({ content, patches: [] })),

  listLinks(content: Uint8Array): Entries {
    return {
      names: topologyOf({ content, patches: [] }).links.map(({ name }) => name),
      bandwidthMbps: new Float64Array(),
    };
  },

  listDemands(content: Uint8Array): Entries {
    const demands = demandsOf({ content, patches: [] });
    return {
      names: demands.map(({ name }) => name),
      bandwidthMbps: Float64Array.from(demands, (each) => each.bandwidthMbps),
    };
  },
};

/** Patching this much takes about a millisecond, which is less than passing it to a thread and back. */
const MAIN_THREAD_BYTES = 32_768;

/** The content of a revision, with the small updates since its last whole copy. */
export async function applyPatches(
  pool: TopologyPool,
  task: "patchNetwork" | "patchDemandSet",
  stored: Patched,
  call: Call,
  network: string,
): Promise<Uint8Array> {
  if (stored.patches.length === 0) return stored.content;
  if (stored.content.length <= MAIN_THREAD_BYTES) return topologyTasks[task](stored);
  return pool.run(task, stored, call, network);
}

function checkedTopology(topology: Topology) {
  const network = buildNetwork(topology);
  const { nodeCount, linkCount } = network.graph;
  const areaCount = network.areaCount > 1 ? partitionAreas(network).length : undefined;
  return { content: topologyContent(topology), summary: { nodeCount, linkCount, areaCount } };
}

function checkedDemands(nodes: readonly { name: string }[], demands: Demand[]) {
  const { traffic } = buildTraffic({ nodes: NameIndex.of("nodes", nodes) }, demands);
  const totalBandwidthMbps = traffic.bandwidthMbps.reduce((sum, bandwidth) => sum + bandwidth, 0);
  return { content: demandContent(demands), summary: { demandCount: traffic.count, totalBandwidthMbps } };
}

function checkRuleNames(topology: Topology, demands: readonly Demand[]): void {
  if (!demands.some(({ rules }) => rules)) return;
  checkDemandRuleNames(
    buildNetwork(topology),
    demands.map(({ rules }, at) => [at, rules ?? {}]),
  );
}

function storedTopology(job: Pick<DemandJob, "topologyContent">): Topology {
  return topologyOf({ content: job.topologyContent, patches: [] });
}
