import type { Graph, Network } from "#network";
import { isUsable } from "#routing";

/** A risk group is an SRLG: links that share a duct, a card or the like, and so fail together. */
export type FailureKind = "link" | "node" | "risk-group";

export interface Failure {
  readonly kind: FailureKind;
  /** The name of the link, node or SRLG. */
  readonly name: string;
  /** The links that it takes down. */
  readonly links: readonly number[];
}

/**
 * By link: its other direction, or −1 if it has none. A network does not say which of several parallel links belong
 * together, so those that have most in common are paired first, and equal ones in their order.
 */
export function reverseLinks({ graph, riskGroups }: Network): Int32Array {
  const { from, to, linkCount, capacityMbps, cost, delayUs } = graph;
  const srlgs = new Array<string>(linkCount).fill("");
  for (const [group, links] of [...riskGroups.values()].entries()) for (const link of links) srlgs[link] += `${group},`;
  const attributesToMatch = [[srlgs, capacityMbps, cost, delayUs], [srlgs, capacityMbps], [srlgs], [capacityMbps], []];

  const reverse = new Int32Array(linkCount).fill(-1);
  for (const attributes of attributesToMatch) {
    const unpaired = new Map<string, number[]>();
    for (let link = 0; link < linkCount; link++) {
      if (reverse[link] >= 0) continue;
      const values = attributes.map((attribute) => attribute[link]).join(" ");
      const opposite = unpaired.get(`${to[link]} ${from[link]} ${values}`)?.shift();
      if (opposite !== undefined) {
        reverse[link] = opposite;
        reverse[opposite] = link;
        continue;
      }
      const key = `${from[link]} ${to[link]} ${values}`;
      const parallel = unpaired.get(key);
      if (parallel) parallel.push(link);
      else unpaired.set(key, [link]);
    }
  }
  return reverse;
}

/** By node: the links that leave or enter it. */
export function linksAt({ from, to, nodeCount }: Graph): number[][] {
  const links = Array.from({ length: nodeCount }, (): number[] => []);
  for (const link of from.keys()) {
    links[from[link]].push(link);
    if (to[link] !== from[link]) links[to[link]].push(link);
  }
  return links;
}

/** Every failure of one link, node or SRLG, of the given kinds. Links that are down already are left out. */
export function singleFailures(network: Network, kinds: readonly FailureKind[]): Failure[] {
  return [...new Set(kinds)]
    .flatMap((kind) => failuresOfKind(network, kind))
    .map((failure) => ({ ...failure, links: failure.links.filter((link) => isUsable(network.graph, link)) }))
    .filter((failure) => failure.links.length > 0);
}

function failuresOfKind(network: Network, kind: FailureKind): Failure[] {
  switch (kind) {
    case "link":
      return linkFailures(network);
    case "node":
      return linksAt(network.graph).map((links, node) => ({ kind, name: network.nodes.names[node], links }));
    case "risk-group":
      return Array.from(network.riskGroups, ([name, links]) => ({ kind, name, links }));
  }
}

/** A link fails in both directions at once. The failure has the name of the direction that comes first. */
function linkFailures(network: Network): Failure[] {
  const failures: Failure[] = [];
  for (const [link, reverse] of reverseLinks(network).entries()) {
    const name = network.links.names[link];
    if (reverse < 0) failures.push({ kind: "link", name, links: [link] });
    else if (link < reverse) failures.push({ kind: "link", name, links: [link, reverse] });
  }
  return failures;
}
