import type { Cell, DemandSpec, LinkSpec, NodeSpec } from "#network";

/** By header: the cell of an entry. The readers know these headers, and take them for the same fields. */
export type Columns<Entry> = Readonly<Record<string, (entry: Entry) => Cell>>;

function list(names: readonly string[] = []): Cell {
  if (names.length === 0) return undefined;
  const isPlain = names.every((name) => /^\w[\w.-]*$/.test(name) && !/^(?:na|null|none|nan|unknown)$/i.test(name));
  return isPlain ? names.join("|") : JSON.stringify(names);
}

export const NODE_COLUMNS: Columns<NodeSpec> = {
  name: (node) => node.name,
  longitude: (node) => node.longitude,
  latitude: (node) => node.latitude,
  address: (node) => node.address,
  sidIndex: (node) => node.sidIndex,
  delaySidIndex: (node) => node.delaySidIndex,
  labelBlocks: (node) =>
    node.labelBlocks?.map(({ start, size }) => `${start}-${start + size - 1}`).join("|") || undefined,
  maxSegments: (node) => node.maxSegments,
};

export const LINK_COLUMNS: Columns<LinkSpec> = {
  name: (link) => link.name,
  cost: (link) => link.cost,
  delayUs: (link) => link.delayUs,
  capacityMbps: (link) => link.capacityMbps,
  area: (link) => link.area || undefined,
  adjacencyLabel: (link) => link.adjacencyLabel,
  riskGroups: (link) => list(link.riskGroups),
  affinities: (link) => list(link.affinities),
  down: (link) => link.down || undefined,
};

export const DEMAND_COLUMNS: Columns<DemandSpec> = {
  name: (demand) => demand.name,
  from: (demand) => demand.from,
  to: (demand) => demand.to,
  bandwidthMbps: (demand) => demand.bandwidthMbps,
  maxDelayUs: (demand) => demand.maxDelayUs,
  color: (demand) => demand.color,
  waypoints: ({ rules }) => list(rules?.waypoints),
  maxStretch: ({ rules }) => rules?.maxStretch,
  excludeLinks: ({ rules }) => list(rules?.constraints?.excludeLinks),
  excludeNodes: ({ rules }) => list(rules?.constraints?.excludeNodes),
  excludeRiskGroups: ({ rules }) => list(rules?.constraints?.excludeRiskGroups),
  excludeAny: ({ rules }) => list(rules?.constraints?.excludeAny),
  includeAny: ({ rules }) => list(rules?.constraints?.includeAny),
  includeAll: ({ rules }) => list(rules?.constraints?.includeAll),
  minCapacityMbps: ({ rules }) => rules?.constraints?.minCapacityMbps,
};
