import fc from "fast-check";
import { type Graph, type SegmentList, type Traffic, withAreas } from "#network";

export interface LinkSketch {
  readonly from: number;
  readonly to: number;
  readonly cost?: number;
  readonly delayUs?: number;
  readonly capacityMbps?: number;
  readonly up?: boolean;
  readonly area?: number;
}

export interface DemandSketch {
  readonly from: number;
  readonly to: number;
  readonly mbps: number;
  readonly maxDelayUs?: number;
}

/** Plain data, so that a counterexample prints in a form that can be pasted into a test. */
export interface Sketch {
  readonly nodeCount: number;
  readonly links: readonly LinkSketch[];
  readonly demands?: readonly DemandSketch[];
}

export function graphOf({ nodeCount, links }: Sketch): Graph {
  const graph = {
    nodeCount,
    linkCount: links.length,
    from: Int32Array.from(links, (link) => link.from),
    to: Int32Array.from(links, (link) => link.to),
    cost: Int32Array.from(links, (link) => link.cost ?? 1),
    delayUs: Float64Array.from(links, (link) => link.delayUs ?? 1),
    capacityMbps: Float64Array.from(links, (link) => link.capacityMbps ?? 100),
    up: Uint8Array.from(links, (link) => Number(link.up ?? true)),
  };
  return withAreas(
    graph,
    Uint32Array.from(links, (link) => link.area ?? 0),
  );
}

export function trafficOf({ demands = [] }: Sketch): Traffic {
  return {
    count: demands.length,
    source: Int32Array.from(demands, (demand) => demand.from),
    destination: Int32Array.from(demands, (demand) => demand.to),
    bandwidthMbps: Float64Array.from(demands, (demand) => demand.mbps),
    maxDelayUs: Float64Array.from(demands, (demand) => demand.maxDelayUs ?? Infinity),
  };
}

export interface Ranges {
  readonly maxNodes?: number;
  readonly maxDemands?: number;
  readonly capacities?: readonly number[];
  readonly rates?: readonly number[];
}

/** Values come from short lists, so that ties, parallel links and duplicate demands are common. */
export function networks({
  maxNodes = 6,
  maxDemands = 5,
  capacities = [100, 100, 100, 40, 250, 1, 10_000],
  rates = [10, 10, 30, 55, 70, 33.3, 0, 0.01, 5000],
}: Ranges = {}): fc.Arbitrary<Sketch> {
  return fc.integer({ min: 0, max: maxNodes - 1 }).chain((fewer) => {
    // fast-check favours small numbers, and the larger networks have more to get wrong.
    const nodeCount = maxNodes - fewer;
    const node = fc.noBias(fc.nat(nodeCount - 1));
    const link = fc.record(
      {
        from: node,
        to: node,
        cost: fc.constantFrom(1, 1, 1, 1, 2, 2, 3, 16_777_215),
        delayUs: fc.constantFrom(0, 1, 2, 5, 20),
        capacityMbps: fc.constantFrom(...capacities),
        up: fc.nat(9).map((draw) => draw < 9),
      },
      { noNullPrototype: true },
    );
    const oneOrBothWays = fc
      .tuple(link, fc.nat(2))
      .map(([each, draw]) => (draw === 0 ? [each] : [each, { ...each, from: each.to, to: each.from }]));
    const demand = fc.record(
      {
        from: node,
        to: node,
        mbps: fc.constantFrom(...rates),
        maxDelayUs: fc.constantFrom(Infinity, Infinity, Infinity, Infinity, Infinity, 0, 3, 7, 22),
      },
      { noNullPrototype: true },
    );
    const usuallyMany = <T>(item: fc.Arbitrary<T>, maxLength: number): fc.Arbitrary<T[]> =>
      fc.oneof(
        { withCrossShrink: true },
        { weight: 1, arbitrary: fc.array(item, { maxLength }) },
        { weight: 4, arbitrary: fc.array(item, { minLength: Math.ceil(0.7 * maxLength), maxLength, size: "max" }) },
      );
    return fc.record(
      {
        nodeCount: fc.constant(nodeCount),
        links: usuallyMany(oneOrBothWays, 2 * nodeCount + 1).map((groups) => groups.flat()),
        demands: usuallyMany(demand, maxDemands),
      },
      { noNullPrototype: true },
    );
  });
}

/**
 * Puts the links into areas. Each node draws an area, and most links take the higher one of their ends. Split areas,
 * split backbones and designs that OSPF does not allow are all common.
 */
export function inAreas<Each extends Sketch>(sketches: fc.Arbitrary<Each>): fc.Arbitrary<Each> {
  const draws = (...values: number[]) =>
    fc.array(fc.noBias(fc.constantFrom(...values)), { minLength: 23, maxLength: 23 });
  return fc.tuple(sketches, draws(0, 0, 0, 1, 1, 2), draws(0, 0, 0, 0, 0, 1, 2)).map(([sketch, byNode, byPair]) => ({
    ...sketch,
    links: sketch.links.map((link) => ({
      ...link,
      area: Math.max(byNode[link.from % 23], byNode[link.to % 23]) || byPair[((link.from + 1) * (link.to + 1)) % 23],
    })),
  }));
}

/** Lists of the network's nodes and links, of which many cannot be followed. */
export function anyLists({ nodeCount, links }: Sketch): fc.Arbitrary<SegmentList> {
  const node = fc.nat(nodeCount - 1);
  return fc.array(fc.oneof(node, fc.integer({ min: -links.length, max: nodeCount - 1 })), { maxLength: 3 });
}
