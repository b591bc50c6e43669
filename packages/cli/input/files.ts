import { type ReadOptions, readDemands, readTopology, type TopologyFile } from "#formats";
import { type DemandSpec, NameIndex } from "#network";
import type { ReadFlags } from "../flags/input.js";
import { warn } from "../output/terminal.js";
import type { Session } from "../session/session.js";

export function readOptionsOf(flags: ReadFlags): ReadOptions {
  const { directed, costFrom, rateUnit, delayUnit, decimal, encoding } = flags;
  return {
    directed,
    costFrom,
    rateUnit,
    delayUnit,
    decimal,
    encoding,
    referenceBandwidthMbps: flags.referenceBandwidth,
    defaultCapacityMbps: flags.defaultCapacity,
    defaultDelayUs: flags.defaultDelay,
    delayPerKmUs: flags.delayPerKm,
  };
}

export async function loadTopology(path: string, flags: ReadFlags): Promise<TopologyFile> {
  return warnOfNotices(path, await readTopology(path, readOptionsOf(flags), flags.nodeTable));
}

export async function loadDemands(
  path: string,
  network: Pick<TopologyFile, "topology" | "nodes"> | undefined,
  flags: ReadFlags,
): Promise<readonly DemandSpec[]> {
  return warnOfNotices(path, await readDemands(path, network?.nodes, readOptionsOf(flags), network?.topology)).demands;
}

/** Reads demands against a stored network, whose node order gives REPETITA's row numbers their meaning. */
export async function loadDemandsForStored(
  session: Session,
  path: string,
  network: { readonly name: string; readonly revision?: number },
  flags: ReadFlags,
): Promise<{ demands: readonly DemandSpec[]; revision: number }> {
  const stored = await session.call((client, options) => client.topology.getNetwork(network, options));
  const { topology = { nodes: [], links: [] }, revision } = stored;
  const nodes = NameIndex.of("nodes", topology.nodes);
  return { demands: await loadDemands(path, { topology, nodes }, flags), revision };
}

function warnOfNotices<File extends { readonly notices: readonly string[] }>(path: string, file: File): File {
  if (file.notices.length > 0) warn(`${path}: ${file.notices.join("; ")}`);
  return file;
}
