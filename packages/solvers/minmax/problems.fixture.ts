import fc from "fast-check";
import type { SegmentList } from "#network";
import { anyLists, graphOf, networks, type Ranges, type Sketch, trafficOf } from "../../routing/networks.fixture.js";
import { upTo } from "../../routing/oracle.fixture.js";
import type { Problem } from "./problem.js";
import { type RulesSketch, rulesOf } from "./rules.fixture.js";

export interface ProblemSketch extends Sketch {
  readonly maxSegments?: number;
  readonly useAdjacency?: boolean;
  readonly rules?: RulesSketch;
  readonly installed?: Iterable<readonly [number, SegmentList]>;
}

export function problemOf(sketch: ProblemSketch): Problem {
  const { maxSegments = 2, useAdjacency = true, installed = [] } = sketch;
  const initialRoutes = new Map(installed);
  const traffic = trafficOf(sketch);
  return { ...rulesOf(sketch), graph: graphOf(sketch), traffic, initialRoutes, maxSegments, useAdjacency };
}

/** Random networks often leave a demand no choice. A two-way ring gives each at least two. */
function connected(sketch: Sketch): Sketch {
  const { nodeCount, links } = sketch;
  const ring = upTo(nodeCount).flatMap((from) =>
    [1, nodeCount - 1].map((step) => ({
      ...links[(from + step) % links.length],
      from,
      to: (from + step) % nodeCount,
      up: true,
    })),
  );
  return { ...sketch, links: [...ring, ...links.slice(0, nodeCount + 2)] };
}

/** Small enough for brute force by default. Half start from installed routes, both valid and not. */
export function problems(ranges: Ranges = {}): fc.Arbitrary<ProblemSketch> {
  const sketches = networks(ranges);
  return fc.oneof(sketches, sketches.map(connected)).chain((sketch) => {
    const routes = sketch.demands.map(({ to }, demand) =>
      fc
        .oneof(
          fc.constant([to]),
          fc.nat(sketch.nodeCount - 1).map((via) => [via, to]),
          anyLists(sketch).map((list) => [...list, to]),
          anyLists(sketch),
        )
        .map((list) => [demand, list] as const),
    );
    return fc
      .record({
        maxSegments: fc.constantFrom(2, 2, 1, 3, 4),
        useAdjacency: fc.boolean(),
        installed: fc.oneof({ withCrossShrink: true }, fc.constant([]), fc.tuple(...routes)),
      })
      .map((rules) => ({ ...sketch, ...rules }));
  });
}

/** A congested ring with chords and a demand between all pairs: enough that no search is over at once. */
export function backbone(nodeCount: number, seed = 1): ProblemSketch {
  let state = seed;
  const below = (count: number): number => {
    state = (state * 48_271) % 2_147_483_647;
    return state % count;
  };
  const nodes = upTo(nodeCount);
  const cables = nodes.flatMap((from) =>
    [1, 2 + below(nodeCount - 3)].map((step) => ({
      from,
      to: (from + step) % nodeCount,
      cost: 1 + below(4),
      delayUs: 1 + below(9),
      capacityMbps: [400, 1000][below(2)],
    })),
  );
  return {
    nodeCount,
    links: cables.flatMap((link) => [link, { ...link, from: link.to, to: link.from }]),
    demands: nodes.flatMap((from) =>
      nodes.filter((to) => to !== from).map((to) => ({ from, to, mbps: (1 + below(20)) ** 2 / 2 })),
    ),
  };
}
