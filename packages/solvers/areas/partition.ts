import { BACKBONE, FieldError, type Network, quote, type SrteError } from "#network";

/** One area, as indexes into the whole network. */
export interface AreaMembers {
  readonly area: number;
  readonly nodes: readonly number[];
  readonly links: readonly number[];
  /** The positions in `nodes` of the area's ABRs; none for the backbone. */
  readonly borders: readonly number[];
}

/**
 * Splits a network into the backbone and then the stub areas by number. It refuses a split backbone, and any router of
 * several areas that is not on the backbone (RFC 2328, section 3.3); virtual links are not modelled.
 *
 * A router without links counts as the backbone's. Links that are down count too: a failure changes routes, but never
 * makes the design invalid.
 */
export function partitionAreas(network: Network): AreaMembers[] {
  const { graph, areas } = network;
  const name = (node: number) => quote(network.nodes.names[node]);
  const linksOf = new Map<number, number[]>([[BACKBONE, []]]);
  for (let link = 0; link < graph.linkCount; link++) {
    const links = linksOf.get(areas[link]);
    if (links) links.push(link);
    else linksOf.set(areas[link], [link]);
  }
  const firstArea = new Float64Array(graph.nodeCount).fill(-1);
  const parts = [...linksOf]
    .sort(([a], [b]) => a - b)
    .map(([area, links]) => {
      const members = new Set<number>();
      for (const link of links) members.add(graph.from[link]).add(graph.to[link]);
      const nodes = [...members].sort((a, b) => a - b);
      const borders = area === BACKBONE ? [] : [...nodes.keys()].filter((at) => firstArea[nodes[at]] === BACKBONE);
      for (const node of nodes) {
        if (firstArea[node] > BACKBONE)
          throw invalidDesign(
            `the router ${name(node)} is in areas ${firstArea[node]} and ${area}, but has no link in the backbone`,
          );
        if (firstArea[node] < 0) firstArea[node] = area;
      }
      return { area, nodes, links, borders };
    });

  const [backbone, ...stubs] = parts;
  const withoutAbr = stubs.find(({ borders }) => borders.length === 0);
  if (withoutAbr)
    throw invalidDesign(`area ${withoutAbr.area} has no border router: none of its routers has a link in area 0`);
  const disconnected = findDisconnectedRouter(network, backbone);
  if (disconnected !== undefined)
    throw invalidDesign(
      `the backbone is split: no links of area 0 join ${name(backbone.nodes[0])} and ${name(disconnected)}`,
    );
  for (let node = 0; node < graph.nodeCount; node++) if (firstArea[node] < 0) backbone.nodes.push(node);
  return parts;
}

function findDisconnectedRouter({ graph }: Network, { nodes, links }: AreaMembers): number | undefined {
  const neighbours = new Map(nodes.map((node): [number, number[]] => [node, []]));
  for (const link of links) {
    neighbours.get(graph.from[link])?.push(graph.to[link]);
    neighbours.get(graph.to[link])?.push(graph.from[link]);
  }
  const joined = new Set(nodes.slice(0, 1));
  for (const node of joined) for (const next of neighbours.get(node) ?? []) joined.add(next);
  return nodes.find((node) => !joined.has(node));
}

function invalidDesign(problem: string): SrteError {
  return new FieldError("links", problem);
}
