import {
  type Demand,
  GetDemandSetResponse,
  GetNetworkResponse,
  LoadRevisionResponse,
  MAX_MESSAGE_BYTES,
  type NetworkVersion,
  type Topology,
} from "#api";
import { SrteError } from "#network";
import type { Patched } from "./catalog.js";
import { withPatches } from "./edits.js";

// Content is stored as the Get response with only its payload set. Protobuf messages merge when they are
// concatenated, so a read puts the names and the revision in front and never has to decode the payload.

/** Room for two names and a revision, so that whatever is stored can be read back. */
const HEADER_BYTES = 4_096;

export function topologyContent(topology: Topology): Uint8Array {
  return readable(GetNetworkResponse.encode({ name: "", revision: 0, topology }).finish());
}

export function demandContent(demands: Demand[]): Uint8Array {
  return readable(GetDemandSetResponse.encode({ ...GetDemandSetResponse.fromPartial({}), demands }).finish());
}

export function topologyOf({ content, patches }: Omit<Patched, "revision">): Topology {
  const { nodes = [], links = [] } = GetNetworkResponse.decode(content).topology ?? {};
  return { nodes, links: withPatches(links, patches) };
}

export function demandsOf({ content, patches }: Omit<Patched, "revision">): Demand[] {
  return withPatches(GetDemandSetResponse.decode(content).demands, patches);
}

export function networkResponse(name: string, revision: number, content: Uint8Array): Uint8Array {
  return Buffer.concat([GetNetworkResponse.encode({ name, revision, topology: undefined }).finish(), content]);
}

export function revisionResponse(version: NetworkVersion, content: Uint8Array): Uint8Array {
  return Buffer.concat([LoadRevisionResponse.encode({ version, topology: new Uint8Array() }).finish(), content]);
}

export function demandSetResponse(network: string, name: string, revision: number, content: Uint8Array): Uint8Array {
  const header = GetDemandSetResponse.fromPartial({ network, name, revision });
  return Buffer.concat([GetDemandSetResponse.encode(header).finish(), content]);
}

function readable(content: Uint8Array): Uint8Array {
  if (content.length <= MAX_MESSAGE_BYTES - HEADER_BYTES) return content;
  throw new SrteError("RESOURCE_EXHAUSTED", `a revision must fit a response of ${MAX_MESSAGE_BYTES / 2 ** 20} MiB`);
}
