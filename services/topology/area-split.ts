import { createHash } from "node:crypto";
import { GetAreaResponse, type Topology } from "#api";
import { buildNetwork } from "#network";
import { partitionAreas } from "#solvers/areas";

export interface AreaContent {
  readonly area: number;
  readonly borders: string[];
  /** A GetAreaResponse with only its topology and border routers. */
  readonly content: Uint8Array;
  readonly digest: string;
}

/** A topology cut into areas, as plain data. */
export interface AreaSplit {
  readonly areas: readonly AreaContent[];
  readonly linkNames: readonly string[];
  readonly linkAreas: Uint32Array;
}

export function splitAreas(topology: Topology): AreaSplit {
  const network = buildNetwork(topology);
  const areas = partitionAreas(network).map((part) => {
    const nodes = part.nodes.map((node) => topology.nodes[node]);
    const borders = part.borders.map((at) => nodes[at].name);
    const own = { nodes, links: part.links.map((link) => topology.links[link]) };
    const content = GetAreaResponse.encode({ revision: 0, digest: "", borders, topology: own }).finish();
    return { area: part.area, borders, content, digest: digestOf(content) };
  });
  return { areas, linkNames: network.links.names, linkAreas: network.areas };
}

export function digestOf(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("base64url").slice(0, 22);
}
