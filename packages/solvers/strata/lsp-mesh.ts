import type { StratumRouter } from "./stratum-router.js";

export interface MeshLsp {
  readonly demand: number;
  readonly links: readonly number[];
  /** Of the demand's traffic in this stratum. */
  readonly share: number;
}

const NOTHING = 1e-12;

/**
 * LSPs that load the links as the metrics do. Equal-cost branches multiply, so a demand's flow is peeled into paths
 * instead of listing them all: there are then no more than it has links.
 */
export function* lspMeshOf(router: StratumRouter, metric: Float64Array): Iterable<MeshLsp> {
  const { graph, traffic, leaving, paths } = router;
  const { distance } = paths;
  paths.setLengths(metric);
  for (const [destination, demands] of router.demandsTo) {
    paths.run(destination);
    const hopsOf = Array.from(distance, (left, node) =>
      [...leaving.links.subarray(leaving.start[node], leaving.start[node + 1])].filter(
        (link) => distance[graph.to[link]] + metric[link] === left,
      ),
    );
    for (const demand of demands) {
      const source = traffic.source[demand];
      if (distance[source] === Infinity || traffic.bandwidthMbps[demand] === 0) continue;
      const nodes = new Set([source]);
      for (const node of nodes) for (const link of hopsOf[node]) nodes.add(graph.to[link]);
      const [inflow, flow] = [new Map([[source, 1]]), new Map<number, number>()];
      for (const node of [...nodes].sort((a, b) => distance[b] - distance[a])) {
        const share = (inflow.get(node) ?? 0) / hopsOf[node].length;
        for (const link of hopsOf[node]) {
          flow.set(link, share);
          inflow.set(graph.to[link], (inflow.get(graph.to[link]) ?? 0) + share);
        }
      }
      const on = (link: number) => flow.get(link) ?? 0;
      for (;;) {
        const links: number[] = [];
        for (let node = source; node !== destination; node = graph.to[links[links.length - 1]]) {
          links.push(hopsOf[node].reduce((best, link) => (on(link) > on(best) ? link : best)));
        }
        const share = Math.min(...links.map(on));
        if (share < NOTHING) break;
        for (const link of links) flow.set(link, on(link) - share);
        yield { demand, links, share };
      }
    }
  }
}
