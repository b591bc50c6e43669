import type { Call, GetSrGraphRequest, SrEdge } from "#api";
import type { Network } from "#network";
import { requireDelays, writeSegment } from "#queries/path";
import { delayRouters, layOutSrGraph, SrGraph } from "#routing";
import { Pacer } from "#runtime";

/** Builds each row when the reader is ready for it, and keeps none. */
export async function* srGraphRows(
  network: Network,
  request: GetSrGraphRequest,
  call: Call,
): AsyncIterable<{ from: string; edges: SrEdge[] }> {
  const { graph, nodes, sids } = network;
  const named = request.from.map((name, at) => nodes.require(`from[${at}]`, "node", name));
  if (request.delaySegments) requireDelays(network, "delaySegments");
  const rules = { routesByDelay: request.delaySegments ? delayRouters(graph, sids) : undefined };
  const rows = new SrGraph(layOutSrGraph(graph, rules, { maxBytes: 0, shared: false }));
  const pacer = new Pacer(call);
  for (const source of named.length > 0 ? named : nodes.names.keys()) {
    if (pacer.isDue()) await pacer.pause();
    const edges = rows.edgesFrom(source).map(({ to, segment, cost, delayUs }) => ({
      to: nodes.names[to],
      segment: writeSegment(network, source, segment),
      cost,
      delayUs: rows.data.hasDelays ? delayUs : undefined,
    }));
    yield { from: nodes.names[source], edges };
  }
}
