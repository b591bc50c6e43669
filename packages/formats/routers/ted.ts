import { assemble, type LinkEntry, type NodeEntry } from "../assembly.js";
import type { Draft, Parsed } from "../format.js";
import { counted, listed, noticeIf } from "../notices.js";

/** Bounds the search for a link's reverse, which is quadratic in the number of parallel links. */
const MAX_REVERSE_CANDIDATES = 64;

export interface Adjacency extends Omit<LinkEntry, "ways" | "name" | "to"> {
  /** Undefined for one that leaves the network. */
  readonly to: string | undefined;
  /** The interface addresses at the local and the remote end. */
  readonly address: string | undefined;
  readonly remoteAddress: string | undefined;
}

export interface TedDraft extends Parsed<Draft> {
  /** Links that only one of their ends reports, as while the IGP is still flooding. */
  readonly oneWay: readonly string[];
}

/**
 * Makes a topology from a router's traffic-engineering database (TED). A link's name includes its local address, so it
 * stays the same when parallel links come and go.
 */
export function draftOfTed(
  nodes: readonly NodeEntry[],
  all: readonly Adjacency[],
  notices: readonly string[],
): TedDraft {
  const names = new Map(nodes.map(({ id, name }) => [id, name || id]));
  const inside = all.filter(({ from, to }) => names.has(from) && to !== undefined && names.has(to));
  const between = byEnds(inside);
  const oneWay: string[] = [];
  let borrowed = 0;
  const links = inside.map(({ address, remoteAddress, to = "", ...values }): LinkEntry => {
    const name = `${names.get(values.from)}-${names.get(to)}${address ? `/${address}` : ""}`;
    const back = between.get(pairKey(to, values.from)) ?? [];
    const isReverse = (other: Adjacency) =>
      (remoteAddress && other.address === remoteAddress) || (address && other.remoteAddress === address);
    const reverse = back.slice(0, MAX_REVERSE_CANDIDATES).find(isReverse) ?? back[0];
    if (!reverse) oneWay.push(name);
    const lacks = (["delayUs", "capacityMbps"] as const).filter(
      (field) => values[field] === undefined && reverse?.[field] !== undefined,
    );
    if (lacks.length > 0) borrowed++;
    return { ...values, ...Object.fromEntries(lacks.map((field) => [field, reverse[field]])), name, to, ways: "one" };
  });
  const outside = all.length - inside.length;
  const parsed = assemble(nodes, links, [
    ...notices,
    ...noticeIf(borrowed, `the delay or capacity of ${counted(borrowed, "link")} is that of the other direction`),
    ...noticeIf(oneWay.length, `links that go one way only, so the dump may be incomplete: ${listed(oneWay)}`),
    ...noticeIf(outside, `${counted(outside, "edge")} without a known router at both ends left out`),
  ]);
  return { ...parsed, oneWay };
}

export function pairKey(from: string, to: string | undefined): string {
  return JSON.stringify([from, to]);
}

export function byEnds(adjacencies: readonly Adjacency[]): Map<string, Adjacency[]> {
  const groups = new Map<string, Adjacency[]>();
  for (const each of adjacencies) {
    const key = pairKey(each.from, each.to);
    const group = groups.get(key);
    if (group) group.push(each);
    else groups.set(key, [each]);
  }
  return groups;
}

export function isIpv4(address: string | undefined): address is string {
  return /^\d+\.\d+\.\d+\.\d+$/.test(address ?? "");
}
