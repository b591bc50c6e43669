import type { DemandSpec, LabelBlock, LinkSpec, NodeSpec, TopologySpec } from "#network";
import type { Random } from "#routing";
import { ForwardingSimulator } from "../pcep/forwarding.js";
import { upTo } from "./plain-routing.js";

const IGP_UTILIZATION = 1.3;
const DEMANDS_PER_NODE = 5;
const MSDS = [1, 2, 2, 3, undefined];
/** The default, another start, two blocks, and one that is too small for the higher indexes. */
const SRGBS: readonly LabelBlock[][] = [
  [],
  [],
  [{ start: 20_000, size: 1_000 }],
  [{ start: 16_005, size: 1_000 }],
  [
    { start: 40_000, size: 4 },
    { start: 30_000, size: 1_000 },
  ],
  [{ start: 50_000, size: 10 }],
];

export interface MixedNetwork {
  readonly topology: TopologySpec;
  /** The same demands with two sets of bandwidths. Some have a colour, and some of those share it and their ends. */
  readonly matrices: readonly (readonly DemandSpec[])[];
}

export const pick = <Item>(random: Random, items: readonly Item[]): Item => items[random.below(items.length)];

/** A ring with chords, whose routers differ in MSD and SRGB, and some of whose routers and links lack a SID. */
export function mixedNetwork(random: Random, hasAreas: boolean): MixedNetwork {
  const links: LinkSpec[] = [];
  const join = (a: number, b: number, area: number) => {
    const shared = {
      cost: 1 + random.below(3),
      delayUs: 100 + random.below(5_000),
      capacityMbps: pick(random, [400, 1_000]),
      area,
    };
    for (const [from, to] of [
      [a, b],
      [b, a],
    ]) {
      // Adj-SIDs are local, so different routers use the same ones.
      const label = 100_000 + links.filter((link) => link.from === `r${from}`).length;
      const adjacencyLabel = random.fraction() < 0.25 ? undefined : label;
      links.push({ name: `l${links.length}`, from: `r${from}`, to: `r${to}`, ...shared, adjacencyLabel });
    }
  };
  const addRing = (members: readonly number[], area: number) => {
    for (const [at, member] of members.entries()) {
      join(member, members[(at + 1) % members.length], area);
      const other = pick(random, members);
      if (other !== member && random.fraction() < 0.7) join(member, other, area);
    }
  };
  let nodeCount = hasAreas ? 6 + random.below(3) : 10 + random.below(12);
  addRing(upTo(nodeCount), 0);
  for (const area of hasAreas ? [1, 2, 3] : []) {
    const abr = random.below(4);
    const inner = upTo(2 + random.below(4)).map(() => nodeCount++);
    addRing([abr, ...inner, abr + 1 + random.below(2)], area);
  }
  const nodes = upTo(nodeCount).map(
    (at): NodeSpec => ({
      name: `r${at}`,
      address: `127.1.0.${at + 1}`,
      maxSegments: pick(random, MSDS),
      sidIndex: random.fraction() < 0.15 ? undefined : at,
      labelBlocks: pick(random, SRGBS),
    }),
  );
  const topology = { nodes, links };
  const flows = flowsBetween(random, nodes);
  return { topology, matrices: [0, 1].map(() => withBandwidths(random, topology, flows)) };
}

type Flow = Omit<DemandSpec, "bandwidthMbps">;

function flowsBetween(random: Random, nodes: readonly NodeSpec[]): Flow[] {
  const flows: Flow[] = [];
  while (flows.length < DEMANDS_PER_NODE * nodes.length) {
    const [from, to] = [pick(random, nodes).name, pick(random, nodes).name];
    if (from === to) continue;
    for (const _ of upTo(1 + random.below(3))) {
      flows.push({ name: `d${flows.length}`, from, to, color: pick(random, [undefined, undefined, 100, 100, 1_000]) });
    }
  }
  return flows;
}

function withBandwidths(random: Random, topology: TopologySpec, flows: readonly Flow[]): DemandSpec[] {
  const igp = new ForwardingSimulator(topology);
  const weights = flows.map(() => 0.05 + random.fraction() ** 2);
  const shares = flows.map(({ from, to }) => igp.walkSegments(from, [{ node: to }]).shares);
  const utilizations = topology.links.map(
    ({ name, capacityMbps = NaN }) =>
      weights.reduce((sum, weight, at) => sum + weight * (shares[at].get(name) ?? 0), 0) / capacityMbps,
  );
  const scale = IGP_UTILIZATION / Math.max(...utilizations);
  return flows.map((flow, at) => ({ ...flow, bandwidthMbps: scale * weights[at] }));
}
