import type { AreaSummary, Legs } from "#api";
import { NameIndex, NO_SID } from "#network";
import { NO_LINK, OUTSIDE, type Summary } from "#solvers/areas";

/** Of the area's links it names only those that are adjacency segments in some piece. */
export function toSummaryMessage(summary: Summary): AreaSummary {
  const { region, borders, doors } = summary;
  const { sids, maxSegments } = region;
  const known = (sid = NO_SID) => (sid === NO_SID ? undefined : sid);
  const legs = ({ cost, delayUs }: Summary["inward"][number]): Legs => ({
    cost: Array.from(cost),
    delayUs: Array.from(delayUs),
  });
  const numbers = new Map([[NO_LINK, 0]]);
  for (const door of doors) for (const link of door.link) if (!numbers.has(link)) numbers.set(link, numbers.size);
  return {
    nodes: region.nodes.names.map((name, node) => ({
      name,
      sidIndex: known(sids?.index[node]),
      labelBlocks: [...(sids?.blocks[node] ?? [])],
      maxSegments: maxSegments[node] < Infinity ? maxSegments[node] : undefined,
    })),
    borders: borders.map((node, at) => ({
      ...{ node, inward: legs(summary.inward[at]), outward: legs(summary.outward[at]) },
      leastDelayUs: [...summary.leastDelayUs[at]],
    })),
    doors: doors.map((door) => ({
      start: door.start === OUTSIDE ? undefined : door.start,
      node: Array.from(door.node),
      parent: Array.from(door.parent, (parent) => parent + 1),
      adjacency: Array.from(door.link, (link) => numbers.get(link) ?? 0),
      ...legs(door),
    })),
    adjacencies: [...numbers.keys()]
      .slice(1)
      .map((link) => ({ link: region.linkNames[link], label: known(sids?.adjacencyLabel[link]) })),
    island: Array.from(summary.island),
    islands: summary.onward.map((onward) => ({ onward: [...onward] })),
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
    blocks: nodes.map(({ labelBlocks }) => labelBlocks),
    adjacencyLabel: Int32Array.from(adjacencies, ({ label = NO_SID }) => label),
  };
  return {
    area,
    region: {
      nodes: NameIndex.trusted(nodes.map(({ name }) => name)),
      linkNames: adjacencies.map(({ link = "" }) => link),
      sids,
      maxSegments: Float64Array.from(nodes, ({ maxSegments = Infinity }) => maxSegments),
    },
    withoutDelay: message.withoutDelay,
    depthLimit: message.depthLimit,
    borders: borders.map(({ node }) => node),
    inward: borders.map(({ inward }) => legs(inward)),
    outward: borders.map(({ outward }) => legs(outward)),
    leastDelayUs: borders.map(({ leastDelayUs }) => leastDelayUs),
    island: new Int32Array(message.island),
    onward: message.islands.map(({ onward }) => onward),
    doors: message.doors.map((door) => ({
      start: door.start ?? OUTSIDE,
      node: new Int32Array(door.node),
      parent: new Int32Array(door.parent).map((parent) => parent - 1),
      link: new Int32Array(door.adjacency).map((adjacency) => adjacency - 1),
      ...legs(door),
    })),
  };
}
