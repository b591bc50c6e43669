import { readDemands, readTopology, type TopologyFile } from "#formats";
import { type DemandSpec, NameIndex } from "#network";
import type { Session } from "./session.js";
import { warn } from "./terminal.js";

export async function loadTopology(path: string): Promise<TopologyFile> {
  return announce(path, await readTopology(path));
}

export async function loadDemands(path: string, nodes: NameIndex): Promise<readonly DemandSpec[]> {
  return announce(path, await readDemands(path, nodes)).demands;
}

/** Reads demands against a stored network, whose node order gives REPETITA's row numbers their meaning. */
export async function loadDemandsForStored(
  session: Session,
  path: string,
  network: { readonly name: string; readonly revision?: number },
): Promise<{ demands: readonly DemandSpec[]; revision: number }> {
  const { topology, revision } = await session.call((client, options) => client.topology.getNetwork(network, options));
  return { demands: await loadDemands(path, NameIndex.of("nodes", topology?.nodes ?? [])), revision };
}

function announce<File extends { readonly notices: readonly string[] }>(path: string, file: File): File {
  for (const notice of file.notices) warn(`${path}: ${notice}`);
  return file;
}
