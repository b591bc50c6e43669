import { isDeepStrictEqual } from "node:util";
import { Link, type LinkChange, Node, type Topology } from "#api";
import type { TopologySpec } from "#network";

export interface Difference {
  readonly changes: LinkChange[];
  readonly putNodes: Node[];
  readonly putLinks: Link[];
  /** The share of the working links that it takes down. */
  readonly loss: number;
  /** What it would change that the IGP may simply not have flooded yet. */
  readonly inconsistencies: string[];
}

const LINK_CHANGE_FIELDS = ["down", "cost", "delayUs", "capacityMbps"] as const;

/**
 * What turns the stored topology into the dump. Nothing is removed: a link that is missing, or that only one end
 * reports, goes down. What routers do not advertise stays as it is stored.
 */
export function differenceBetween(stored: Topology, given: TopologySpec, oneWayNames: ReadonlySet<string>): Difference {
  const dump = underStoredNames(stored, given);
  const oneWay = new Set(dump.links.flatMap(({ name }, at) => (oneWayNames.has(given.links[at].name) ? name : [])));
  const [oldNodes, oldLinks] = [
    new Map(stored.nodes.map((node) => [node.name, node])),
    new Map(stored.links.map((link) => [link.name, link])),
  ];
  const nodes = dump.nodes.map((node) => {
    const { longitude, latitude, delaySidIndex, address, labelBlocks: known = [] } = oldNodes.get(node.name) ?? {};
    const labelBlocks = node.labelBlocks?.slice() ?? known;
    // Without its block, the labels that a router reads would be a guess.
    const sidIndex = labelBlocks.length > 0 ? node.sidIndex : undefined;
    return Node.fromPartial({ longitude, latitude, delaySidIndex, address, ...node, labelBlocks, sidIndex });
  });
  const links = dump.links.map((link) => {
    const { area, riskGroups, delayUs, capacityMbps } = oldLinks.get(link.name) ?? {};
    return Link.fromPartial({
      area,
      delayUs,
      capacityMbps,
      ...link,
      riskGroups: link.riskGroups?.slice() ?? riskGroups,
      affinities: link.affinities?.slice(),
      down: oneWay.has(link.name),
    });
  });

  // What is gone gives up the numbers that something else has now.
  const claimed = new Set([
    ...nodes.flatMap(({ address, sidIndex }) => [address, sidIndex]),
    ...links.map(({ from, adjacencyLabel }) => `${adjacencyLabel} ${from}`),
  ]);
  const unless = <Value extends string | number | undefined>(value: Value, key: string | Value = value) =>
    claimed.has(key) ? undefined : value;
  const [nodeNames, linkNames] = [nodes, links].map((entries) => new Set(entries.map(({ name }) => name)));
  const goneNodes = stored.nodes
    .filter(({ name }) => !nodeNames.has(name))
    .map((node) => ({ ...node, address: unless(node.address), sidIndex: unless(node.sidIndex) }));
  const goneLinks = stored.links
    .filter(({ name }) => !linkNames.has(name))
    .map((link) => ({
      ...link,
      down: true,
      adjacencyLabel: unless(link.adjacencyLabel, `${link.adjacencyLabel} ${link.from}`),
    }));

  const changed = [...links, ...goneLinks].filter((link) => !isDeepStrictEqual(link, oldLinks.get(link.name)));
  const quickOf = (link: Link): LinkChange | undefined => {
    const old = oldLinks.get(link.name);
    const change = Object.fromEntries(
      LINK_CHANGE_FIELDS.filter((field) => link[field] !== old?.[field]).map((field) => [field, link[field]]),
    );
    return isDeepStrictEqual({ ...old, ...change }, link) ? { name: link.name, ...change } : undefined;
  };
  const wasUp = ({ name }: Link) => oldLinks.get(name)?.down === false;
  const lost = changed.filter((link) => link.down && wasUp(link));
  return {
    changes: changed.flatMap((link) => quickOf(link) ?? []),
    putLinks: changed.filter((link) => !quickOf(link)),
    putNodes: [...nodes, ...goneNodes].filter((node) => !isDeepStrictEqual(node, oldNodes.get(node.name))),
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

/** A router is known by its router id, so a new hostname does not cut it off from its policies and demands. */
function underStoredNames(stored: Topology, { nodes, links }: TopologySpec): TopologySpec {
  const byAddress = new Map(stored.nodes.map(({ name, address }) => [address, name]));
  const names = new Map(nodes.map(({ name, address }) => [name, (address && byAddress.get(address)) ?? name]));
  const renamed = (name: string) => names.get(name) ?? name;
  return {
    nodes: nodes.map((node) => ({ ...node, name: renamed(node.name) })),
    links: links.map((link) => {
      const [from, to] = [renamed(link.from), renamed(link.to)];
      return { ...link, from, to, name: link.name.replace(`${link.from}-${link.to}`, () => `${from}-${to}`) };
    }),
  };
}
