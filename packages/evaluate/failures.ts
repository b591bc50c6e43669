import type { Graph, Network } from "#network";
import { isUsable } from "#routing";

export type FailureKind = "link" | "node" | "risk-group";

export interface Failure {
  readonly kind: FailureKind;
  readonly name: string;
  readonly links: readonly number[];
}

/** By link: the one that runs against it, or −1. Between two nodes, the first one way goes with the first the other way. */
export function reverseLinks({ from, to, nodeCount, linkCount }: Graph): Int32Array {
  const reverse = new Int32Array(linkCount).fill(-1);
  const waiting = new Map<number, number[]>();
  for (let link = 0; link < linkCount; link++) {
    const [own, opposite] = [from[link] * nodeCount + to[link], to[link] * nodeCount + from[link]];
    const other = waiting.get(opposite)?.shift();
    if (other !== undefined) [reverse[link], reverse[other]] = [other, link];
    else if (!waiting.get(own)?.push(link)) waiting.set(own, [link]);
  }
  return reverse;
}

/** By node: the links that leave or enter it. */
export function linksAt({ from, to, nodeCount }: Graph): number[][] {
  const links = Array.from({ length: nodeCount }, (): number[] => []);
  for (const link of from.keys()) for (const node of new Set([from[link], to[link]])) links[node].push(link);
  return links;
}

/** A link fails in both directions. What is down already is left out. */
export function singleFailures({ graph, nodes, links, riskGroups }: Network, kinds: readonly FailureKind[]): Failure[] {
  const groups: Record<FailureKind, () => [string, readonly number[]][]> = {
    link: () =>
      [...reverseLinks(graph)].flatMap((other, link): [string, number[]][] =>
        other >= 0 && other < link ? [] : [[links.names[link], other < 0 ? [link] : [link, other]]],
      ),
    node: () => linksAt(graph).map((each, node) => [nodes.names[node], each]),
    "risk-group": () => [...riskGroups],
  };
  return [...new Set(kinds)]
    .flatMap((kind) =>
      groups[kind]().map(([name, each]) => ({ kind, name, links: each.filter((link) => isUsable(graph, link)) })),
    )
    .filter((failure) => failure.links.length > 0);
}
