import fc from "fast-check";
import type { Graph } from "#network";
import { layOutSrGraph, type SegmentRules, SrGraph } from "#routing";
import { graphOf, networks } from "../../routing/networks.fixture.js";
import { FrontSolver } from "./solver.js";

const marks = (length: number, oneIn: number, marked = 1) =>
  fc.option(
    fc
      .array(fc.noBias(fc.nat(oneIn - 1)), { minLength: length, maxLength: length })
      .map((draws) => Uint8Array.from(draws, (draw) => (draw === 0 ? marked : 1 - marked))),
    { nil: undefined, freq: 2 },
  );

/** Small networks with parallel, one-way, broken and zero-delay links, under random constraints. */
export function cases(maxNodes: number) {
  return networks({ maxNodes, maxDemands: 0 }).chain((sketch) =>
    fc.record({
      sketch: fc.constant(sketch),
      graph: fc.constant(graphOf(sketch)),
      rules: fc.record({
        avoided: marks(sketch.links.length, 6),
        withoutAdjacency: marks(sketch.links.length, 3),
        routesByDelay: marks(sketch.nodeCount, 6, 0),
      }),
      source: fc.noBias(fc.nat(sketch.nodeCount - 1)),
      destination: fc.noBias(fc.nat(sketch.nodeCount - 1)),
    }),
  );
}

export function solverFor(graph: Graph, rules: SegmentRules = {}, maxBytes = 2 ** 28): FrontSolver {
  return new FrontSolver(new SrGraph(layOutSrGraph(graph, rules, { maxBytes, shared: false })));
}

/** Each stage offers a slow cheap link and a fast dear one, so the far end has 2^stages points, none dominated. */
export function explodingLinks(stages: number) {
  return Array.from({ length: stages }, (_, from) => [
    { from, to: from + 1, cost: 1, delayUs: 1 + 2 ** from },
    { from, to: from + 1, cost: 1 + 2 ** from, delayUs: 1 },
  ]).flat();
}
