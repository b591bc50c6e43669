import { FieldError, type Network, quote, type SrteError } from "#network";

export const BACKBONE = 0;

/** One area, as indexes into the whole network. */
export interface Part {
  readonly area: number;
  readonly nodes: readonly number[];
  readonly links: readonly number[];
  /** Positions in `nodes` of its border routers; none for the backbone. */
  readonly borders: readonly number[];
}

/**
 * The backbone, then the stub areas by number. A router without links counts as the backbone's. Links that are down
 * count too: a failure changes routes, but never makes the design invalid.
 */
export function partitionAreas(network: Network): Part[] {
  const { graph, areas } = network;
  const name = (node: number) => quote(network.nodes.names[node]);
  const linksOf = new Map<number, number[]>([[BACKBONE, []]]);
  for (let link = 0; link < graph.linkCount; link++) {
    const links = linksOf.get(areas[link]);
    if (links) links.push(link);
    else linksOf.set(areas[link], [link]);
  }
  const home = new Float64Array(graph.nodeCount).fill(-1);
  const parts = [...linksOf]
    .sort(([a], [b]) => a - b)
    .map(([area, links]) => {
      const members = new Set<number>();
      for (const link of links) members.add(graph.from[link]).add(graph.to[link]);
      const nodes = [...members].sort((a, b) => a - b);
      const borders = area === BACKBONE ? [] : [...nodes.keys()].filter((at) => home[nodes[at]] === BACKBONE);
      for (const node of nodes) {
        if (home[node] > BACKBONE)
          throw refuse(
            `the router ${name(node)} is in areas ${home[node]} and ${area}, but has no link in the backbone`,
          );
        if (home[node] < 0) home[node] = area;
      }
      return { area, nodes, links, borders };
    });

  const [backbone, ...stubs] = parts;
  const cutOff = stubs.find(({ borders }) => borders.length === 0);
  if (cutOff) throw refuse(`area ${cutOff.area} has no border router: none of its routers has a link in area 0`);
  const apart = apartFromFirst(network, backbone);
  if (apart !== undefined)
    throw refuse(`the backbone is split: no links of area 0 join ${name(backbone.nodes[0])} and ${name(apart)}`);
  for (let node = 0; node < graph.nodeCount; node++) if (home[node] < 0) backbone.nodes.push(node);
  return parts;
}

function apartFromFirst({ graph }: Network, { nodes, links }: Part): number | undefined {
  const neighbours = new Map(nodes.map((node): [number, number[]] => [node, []]));
  for (const link of links) {
    neighbours.get(graph.from[link])?.push(graph.to[link]);
    neighbours.get(graph.to[link])?.push(graph.from[link]);
  }
  const joined = new Set(nodes.slice(0, 1));
  for (const node of joined) for (const next of neighbours.get(node) ?? []) joined.add(next);
  return nodes.find((node) => !joined.has(node));
}

function refuse(problem: string): SrteError {
  return new FieldError("links", problem);
}
