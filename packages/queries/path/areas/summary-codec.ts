import type { AreaSummary, Legs } from "#api";
import { NameIndex, NO_SID } from "#network";
import { NO_LINK, OUTSIDE, type Summary } from "#solvers/areas";

/**
 * In the message, an ABR entry is a `Door`, an intra-area path a "piece", and a strongly connected component an
 * `Island`. Of the area's links, it names only those that are adjacency segments of some intra-area path.
 */
export function toSummaryMessage(summary: Summary): AreaSummary {
  const { inventory, borders, entries } = summary;
  const { sids, msd } = inventory;
  const known = (sid = NO_SID) => (sid === NO_SID ? undefined : sid);
  const legs = ({ cost, delayUs }: Summary["inward"][number]): Legs => ({
    cost: Array.from(cost),
    delayUs: Array.from(delayUs),
  });
  const numbers = new Map([[NO_LINK, 0]]);
  for (const entry of entries) for (const link of entry.link) if (!numbers.has(link)) numbers.set(link, numbers.size);
  return {
    nodes: inventory.nodes.names.map((name, node) => ({
      name,
      sidIndex: known(sids?.index[node]),
      labelBlocks: [...(sids?.srgb[node] ?? [])],
      maxSegments: msd[node] < Infinity ? msd[node] : undefined,
    })),
    borders: borders.map((node, at) => ({
      node,
      inward: legs(summary.inward[at]),
      outward: legs(summary.outward[at]),
      leastDelayUs: [...summary.leastDelayUs[at]],
    })),
    doors: entries.map((entry) => ({
      start: entry.start === OUTSIDE ? undefined : entry.start,
      node: Array.from(entry.node),
      parent: Array.from(entry.parent, (parent) => parent + 1),
      adjacency: Array.from(entry.link, (link) => numbers.get(link) ?? 0),
      ...legs(entry),
    })),
    adjacencies: [...numbers.keys()]
      .slice(1)
      .map((link) => ({ link: inventory.linkNames[link], label: known(sids?.adjacencyLabel[link]) })),
    island: Array.from(summary.component),
    islands: summary.reachableComponents.map((onward) => ({ onward: [...onward] })),
    depthLimit: summary.depthLimit,
    withoutDelay: summary.withoutDelay,
  };
}

export function fromSummaryMessage(area: number, message: AreaSummary): Summary {
  const { nodes, borders, adjacencies } = message;
  const legs = ({ cost, delayUs }: Legs = { cost: [], delayUs: [] }) => ({
    cost: new Float64Array(cost),
    delayUs: new Float64Array(delayUs),
  });
  const sids = {
    index: Int32Array.from(nodes, ({ sidIndex = NO_SID }) => sidIndex),
    delayIndex: new Int32Array(),
    srgb: nodes.map(({ labelBlocks }) => labelBlocks),
    adjacencyLabel: Int32Array.from(adjacencies, ({ label = NO_SID }) => label),
  };
  return {
    area,
    inventory: {
      nodes: NameIndex.trusted(nodes.map(({ name }) => name)),
      linkNames: adjacencies.map(({ link = "" }) => link),
      sids,
      msd: Float64Array.from(nodes, ({ maxSegments = Infinity }) => maxSegments),
    },
    withoutDelay: message.withoutDelay,
    depthLimit: message.depthLimit,
    borders: borders.map(({ node }) => node),
    inward: borders.map(({ inward }) => legs(inward)),
    outward: borders.map(({ outward }) => legs(outward)),
    leastDelayUs: borders.map(({ leastDelayUs }) => leastDelayUs),
    component: new Int32Array(message.island),
    reachableComponents: message.islands.map(({ onward }) => onward),
    entries: message.doors.map((entry) => ({
      start: entry.start ?? OUTSIDE,
      node: new Int32Array(entry.node),
      parent: new Int32Array(entry.parent).map((parent) => parent - 1),
      link: new Int32Array(entry.adjacency).map((adjacency) => adjacency - 1),
      ...legs(entry),
    })),
  };
}
