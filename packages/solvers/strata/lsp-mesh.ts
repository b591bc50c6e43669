import type { Graph } from "#network";
import type { StratumRouter } from "./stratum-router.js";

export interface MeshLsp {
  readonly demand: number;
  readonly links: readonly number[];
  /** The share that it carries of the demand's traffic in this stratum. */
  readonly share: number;
}

/** By node: its links on the shortest paths to one destination. */
type NextHops = readonly (readonly number[])[];

/** A smaller share of a demand is rounding error. */
const MIN_SHARE = 1e-12;

/**
 * One stratum as a full mesh of MPLS LSPs (the paper's section VIII-B), which loads the links as its metrics do. A
 * demand can have exponentially many equal-cost paths, so its flow is decomposed instead: into at most one LSP for each
 * link that it crosses.
 */
export function* lspMeshOf(router: StratumRouter, metrics: Float64Array): Iterable<MeshLsp> {
  const { graph, traffic, leaving, paths } = router;
  const { distance } = paths;
  paths.setLengths(metrics);
  for (const [destination, demands] of router.demandsTo) {
    paths.run(destination);
    const nextHops = Array.from(distance, (nodeDistance, node) =>
      [...leaving.links.subarray(leaving.start[node], leaving.start[node + 1])].filter(
        (link) => distance[graph.to[link]] + metrics[link] === nodeDistance,
      ),
    );
    for (const demand of demands) {
      const source = traffic.source[demand];
      if (distance[source] === Infinity || traffic.bandwidthMbps[demand] === 0) continue;
      const flow = ecmpFlow(graph, nextHops, distance, source);
      for (const { links, share } of decompose(graph, nextHops, flow, source, destination)) {
        yield { demand, links, share };
      }
    }
  }
}

/** By link: the share of the source's traffic that crosses it. */
function ecmpFlow({ to }: Graph, nextHops: NextHops, distance: Float64Array, source: number): Map<number, number> {
  // A Set's iteration also visits what is added on the way.
  const crossed = new Set([source]);
  for (const node of crossed) for (const link of nextHops[node]) crossed.add(to[link]);

  const inflow = new Map([[source, 1]]);
  const flow = new Map<number, number>();
  for (const node of [...crossed].sort((a, b) => distance[b] - distance[a])) {
    const share = (inflow.get(node) ?? 0) / nextHops[node].length;
    for (const link of nextHops[node]) {
      flow.set(link, share);
      inflow.set(to[link], (inflow.get(to[link]) ?? 0) + share);
    }
  }
  return flow;
}

/** Takes paths out of the flow until none is left. Each follows the fullest next hops, and empties one link or more. */
function* decompose(
  { to }: Graph,
  nextHops: NextHops,
  flow: Map<number, number>,
  source: number,
  destination: number,
): Iterable<Omit<MeshLsp, "demand">> {
  const flowOn = (link: number) => flow.get(link) ?? 0;
  for (;;) {
    const links: number[] = [];
    for (let node = source; node !== destination; ) {
      const fullest = nextHops[node].reduce((best, link) => (flowOn(link) > flowOn(best) ? link : best));
      links.push(fullest);
      node = to[fullest];
    }
    const share = Math.min(...links.map(flowOn));
    if (share < MIN_SHARE) return;
    for (const link of links) flow.set(link, flowOn(link) - share);
    yield { links, share };
  }
}
