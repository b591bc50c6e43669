import { DeleteNetworkResponse, GetNetworkResponse, ListNetworksResponse, PutNetworkResponse } from "#api";
import { type DemandSpec, SrteError } from "#network";
import type { RevisionFlags, ServerFlags } from "../../flags/common.js";
import { loadDemands, loadTopology } from "../../input/files.js";
import { describeStoredDemands } from "../../output/describe.js";
import { count, decimal, delay, moreRows, rate, SHOWN_ROWS, table } from "../../output/display.js";
import { printResponse, warn } from "../../output/terminal.js";
import { callOnce, type Session, withSession } from "../../session/session.js";
import type { DeleteNetworkFlags, PutNetworkFlags } from "./flags.js";

export async function putNetwork(name: string, flags: PutNetworkFlags): Promise<undefined> {
  // Both files are checked before either is stored.
  const file = await loadTopology(flags.topology, flags);
  const { topology } = file;
  const demands = flags.demands === undefined ? undefined : await loadDemands(flags.demands, file, flags);
  const { stored, alsoStored } = await withSession(flags, async (session) => {
    const stored = await session.call((client, options) => client.topology.putNetwork({ name, topology }, options));
    return { stored, alsoStored: demands === undefined ? [] : [await putDefaultSet(session, stored, demands)] };
  });
  const size = `${count(topology.nodes.length, "node")}, ${count(topology.links.length, "link")}`;
  await printResponse(flags, PutNetworkResponse, stored, ({ revision }) => [
    `Stored network ${name}, revision ${revision}: ${size}`,
    ...alsoStored,
  ]);
}

async function putDefaultSet(session: Session, network: PutNetworkResponse, demands: readonly DemandSpec[]) {
  try {
    const stored = await session.call((client, options) =>
      client.topology.putDemandSet({ network: network.name, demands }, options),
    );
    return describeStoredDemands(stored, demands.length);
  } catch (caught) {
    if (!(caught instanceof SrteError)) throw caught;
    const problem = `the topology was stored as revision ${network.revision}, but storing the demands failed`;
    throw new SrteError(caught.code, `${problem}: ${caught.message}`, { cause: caught });
  }
}

export async function getNetwork(name: string, flags: RevisionFlags): Promise<undefined> {
  const request = { name, revision: flags.revision };
  const response = await callOnce(flags, (client, options) => client.topology.getNetwork(request, options));
  await printResponse(flags, GetNetworkResponse, response, describeNetwork);
}

export async function listNetworks(flags: ServerFlags): Promise<undefined> {
  const response = await callOnce(flags, (client, options) => client.topology.listNetworks({}, options));
  await printResponse(flags, ListNetworksResponse, response, ({ networks }) =>
    table("lrrr", [
      ["NETWORK", "REVISION", "NODES", "LINKS"],
      ...networks.map((each) => [each.name, String(each.revision), decimal(each.nodeCount), decimal(each.linkCount)]),
    ]),
  );
  for (const problem of response.unreadable) warn(`a network is left out: ${problem}`);
}

export async function deleteNetwork(name: string, flags: DeleteNetworkFlags): Promise<undefined> {
  const response = await callOnce(flags, (client, options) =>
    client.topology.deleteNetwork({ name, force: flags.force }, options),
  );
  await printResponse(flags, DeleteNetworkResponse, response, () => [`Deleted network ${name}`]);
}

function describeNetwork({ name, revision, topology }: GetNetworkResponse): string[] {
  const { nodes = [], links = [] } = topology ?? {};
  const rows = links
    .slice(0, SHOWN_ROWS)
    .map((link) => [
      link.down ? `${link.name} (down)` : link.name,
      link.from,
      link.to,
      decimal(link.cost),
      delay(link.delayUs),
      rate(link.capacityMbps),
    ]);
  return [
    `Network ${name}, revision ${revision}: ${count(nodes.length, "node")}, ${count(links.length, "link")}`,
    "",
    ...table("lllrrr", [["LINK", "FROM", "TO", "COST", "DELAY", "CAPACITY"], ...rows]),
    ...moreRows(links.length, "--json lists all"),
  ];
}
