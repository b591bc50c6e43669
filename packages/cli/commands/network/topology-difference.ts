import { isDeepStrictEqual } from "node:util";
import { Link, type LinkChange, Node, type Topology } from "#api";
import type { LinkSpec, NodeSpec, TopologySpec } from "#network";

/** The update that makes a stored topology match a dump of a router's TED. */
export interface Difference {
  readonly changes: LinkChange[];
  readonly putNodes: Node[];
  readonly putLinks: Link[];
  /** The share of the working links that the update takes down. */
  readonly loss: number;
  /** Signs that the IGP had not finished flooding when the dump was taken. */
  readonly inconsistencies: string[];
}

/** The fields that a LinkChange can set. A link that differs in any other is stored whole. */
const LINK_CHANGE_FIELDS = ["down", "cost", "delayUs", "capacityMbps"] as const;

/**
 * Nothing is removed: a link that is missing, or that only one end reports, goes down. Values that routers do not
 * advertise stay as they are stored.
 */
export function differenceBetween(stored: Topology, given: TopologySpec, oneWayNames: ReadonlySet<string>): Difference {
  const dump = underStoredNames(stored, given);
  const oneWay = new Set(dump.links.flatMap(({ name }, at) => (oneWayNames.has(given.links[at].name) ? name : [])));
  const oldNodes = new Map(stored.nodes.map((node) => [node.name, node]));
  const oldLinks = new Map(stored.links.map((link) => [link.name, link]));
  const nodes = dump.nodes.map((node) => mergeNode(node, oldNodes.get(node.name)));
  const links = dump.links.map((link) => mergeLink(link, oldLinks.get(link.name), oneWay.has(link.name)));
  const missing = missingFrom({ nodes, links }, stored);

  const changed = [...links, ...missing.links].filter((link) => !isDeepStrictEqual(link, oldLinks.get(link.name)));
  const changes: LinkChange[] = [];
  const putLinks: Link[] = [];
  for (const link of changed) {
    const change = asLinkChange(link, oldLinks.get(link.name));
    if (change) changes.push(change);
    else putLinks.push(link);
  }
  const wasUp = ({ name }: Link) => oldLinks.get(name)?.down === false;
  const lost = changed.filter((link) => link.down && wasUp(link));
  return {
    changes,
    putLinks,
    putNodes: [...nodes, ...missing.nodes].filter((node) => !isDeepStrictEqual(node, oldNodes.get(node.name))),
    loss: lost.length / Math.max(1, stored.links.filter(wasUp).length),
    inconsistencies: [
      ...links
        .filter((link) => link.down && (wasUp(link) || !oldLinks.has(link.name)))
        .map(({ name }) => `only one end reports ${name}`),
      ...[...new Set(lost.map(({ from }) => from))]
        .filter((from) => !links.some((link) => link.from === from))
        .map((name) => `${name} reports no links`),
      ...nodes
        .filter(({ name, sidIndex }) => sidIndex === undefined && oldNodes.get(name)?.sidIndex !== undefined)
        .map(({ name }) => `${name} has no SID`),
      ...links
        .filter((link) => wasUp(link) && link.adjacencyLabel === undefined && oldLinks.get(link.name)?.adjacencyLabel)
        .map(({ name }) => `${name} has no label`),
    ],
  };
}

function mergeNode(node: NodeSpec, old: Node | undefined): Node {
  const { longitude, latitude, delaySidIndex, address } = old ?? {};
  const labelBlocks = node.labelBlocks?.slice() ?? old?.labelBlocks ?? [];
  // A SID index without its router's SRGB would get the default SRGB, whose labels may be wrong.
  const sidIndex = labelBlocks.length > 0 ? node.sidIndex : undefined;
  return Node.fromPartial({ longitude, latitude, delaySidIndex, address, ...node, labelBlocks, sidIndex });
}

function mergeLink(link: LinkSpec, old: Link | undefined, isOneWay: boolean): Link {
  return Link.fromPartial({
    area: old?.area,
    delayUs: old?.delayUs,
    capacityMbps: old?.capacityMbps,
    ...link,
    riskGroups: link.riskGroups?.slice() ?? old?.riskGroups,
    affinities: link.affinities?.slice(),
    down: isOneWay,
  });
}

/**
 * The stored nodes and links that the dump lacks, with those links down. Router IDs, SID indexes and a router's
 * Adj-SIDs must stay unique, so each loses those that the dump now gives to another.
 */
function missingFrom(dump: Topology, stored: Topology): Topology {
  const adjacencySidKey = ({ from, adjacencyLabel }: Link) => `${adjacencyLabel} ${from}`;
  const nodeNames = new Set(dump.nodes.map(({ name }) => name));
  const linkNames = new Set(dump.links.map(({ name }) => name));
  const addresses = new Set(dump.nodes.map(({ address }) => address));
  const sidIndexes = new Set(dump.nodes.map(({ sidIndex }) => sidIndex));
  const adjacencySids = new Set(dump.links.map(adjacencySidKey));
  return {
    nodes: stored.nodes
      .filter(({ name }) => !nodeNames.has(name))
      .map((node) => ({
        ...node,
        address: addresses.has(node.address) ? undefined : node.address,
        sidIndex: sidIndexes.has(node.sidIndex) ? undefined : node.sidIndex,
      })),
    links: stored.links
      .filter(({ name }) => !linkNames.has(name))
      .map((link) => ({
        ...link,
        down: true,
        adjacencyLabel: adjacencySids.has(adjacencySidKey(link)) ? undefined : link.adjacencyLabel,
      })),
  };
}

/** Undefined if the link is new, or differs in a field that a LinkChange cannot set. */
function asLinkChange(link: Link, old: Link | undefined): LinkChange | undefined {
  const fields = LINK_CHANGE_FIELDS.filter((field) => link[field] !== old?.[field]);
  const change = Object.fromEntries(fields.map((field) => [field, link[field]]));
  return isDeepStrictEqual({ ...old, ...change }, link) ? { name: link.name, ...change } : undefined;
}

/** Matches routers by router ID and keeps their stored names, to which SR Policies and demands refer. */
function underStoredNames(stored: Topology, { nodes, links }: TopologySpec): TopologySpec {
  const byAddress = new Map(stored.nodes.map(({ name, address }) => [address, name]));
  const names = new Map(nodes.map(({ name, address }) => [name, (address && byAddress.get(address)) ?? name]));
  const renamed = (name: string) => names.get(name) ?? name;
  return {
    nodes: nodes.map((node) => ({ ...node, name: renamed(node.name) })),
    links: links.map((link) => {
      const from = renamed(link.from);
      const to = renamed(link.to);
      return { ...link, from, to, name: link.name.replace(`${link.from}-${link.to}`, () => `${from}-${to}`) };
    }),
  };
}
