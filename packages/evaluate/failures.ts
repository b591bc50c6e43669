import type { Graph, Network } from "#network";
import { isUsable } from "#routing";

export type FailureKind = "link" | "node" | "risk-group";

export interface Failure {
  readonly kind: FailureKind;
  readonly name: string;
  readonly links: readonly number[];
}

/** By link: the one that runs against it, or −1. Parallel links go with those most like them, and then in order. */
export function reverseLinks({ graph, riskGroups }: Network): Int32Array {
  const { from, to, linkCount, capacityMbps, cost, delayUs } = graph;
  const risks = new Array<string>(linkCount).fill("");
  for (const [group, links] of [...riskGroups.values()].entries()) for (const link of links) risks[link] += `${group},`;
  const traits = [risks, capacityMbps, cost, delayUs];
  const reverse = new Int32Array(linkCount).fill(-1);
  for (const alike of [traits, [risks, capacityMbps], [risks], [capacityMbps], []]) {
    const waiting = new Map<string, number[]>();
    for (let link = 0; link < linkCount; link++) {
      if (reverse[link] >= 0) continue;
      const kind = alike.map((trait) => trait[link]).join(" ");
      const [own, opposite] = [`${from[link]} ${to[link]} ${kind}`, `${to[link]} ${from[link]} ${kind}`];
      const other = waiting.get(opposite)?.shift();
      if (other !== undefined) [reverse[link], reverse[other]] = [other, link];
      else if (!waiting.get(own)?.push(link)) waiting.set(own, [link]);
    }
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
export function singleFailures(network: Network, kinds: readonly FailureKind[]): Failure[] {
  const { graph, nodes, links, riskGroups } = network;
  const groups: Record<FailureKind, () => [string, readonly number[]][]> = {
    link: () =>
      [...reverseLinks(network)].flatMap((other, link): [string, number[]][] =>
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
